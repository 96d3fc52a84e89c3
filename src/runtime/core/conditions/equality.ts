import { FALSE, TRUE, UNKNOWN } from './tree'
import type { Truth } from './tree'
import { ID, OTHER, isList, isText, keyOf, kindOf, mayBeDateTime } from '../base/values'

/** Extra arguments are passed on to `test`, which spares each check a closure. */
type Combine = <T, A, B>(list: readonly T[], test: (item: T, a: A, b: B) => Truth, a?: A, b?: B) => Truth

const combine = (neutral: Truth): Combine => (list, test, a, b) => {
  let result = neutral
  for (let i = 0; i < list.length; i++) {
    const truth = test(list[i]!, a!, b!)
    if (truth === UNKNOWN) result = truth
    else if (truth !== neutral) return truth
  }
  return result
}

/** Kleene's `or` over a list. */
export const anyOf: Combine = combine(FALSE)

/** Kleene's `and` over a list. */
export const allOf: Combine = combine(TRUE)

/** An id compares with text and with ids only. */
const clashOf = (kind: number): number => kind === ID ? OTHER : kind === OTHER ? ID : 0

/** A null operand is "nobody", and equals nothing. A null written in a rule becomes `isNull` instead. */
export function equals(field: unknown, operand: unknown, fold?: boolean): Truth {
  // Two plain strings, numbers or booleans are nearly every comparison, and need no keys.
  if (isText(field)) {
    if (field === operand) return TRUE
    if (isText(operand) && !fold && !mayBeDateTime(operand)) return FALSE
  }
  else if (typeof field === 'boolean' ? typeof operand === 'boolean' : Number.isFinite(field) && Number.isFinite(operand)) {
    return field === operand ? TRUE : FALSE
  }

  if (operand === null) return FALSE
  const wanted = kindOf(operand)
  if (!wanted) return UNKNOWN
  if (field == null) return FALSE
  const kind = kindOf(field)
  if (!kind || kind & clashOf(wanted)) return UNKNOWN
  return keyOf(field, fold) === keyOf(operand, fold) ? TRUE : FALSE
}

/** `equals` for some element of a list. A loop of its own lets the engine inline the comparison. */
export function isIn(field: unknown, list: unknown, fold?: boolean): Truth {
  if (!isList(list)) return UNKNOWN
  let result: Truth = FALSE
  for (let i = 0; i < list.length && result !== TRUE; i++) result = equals(field, list[i], fold) || result
  return result
}

/** Answers `equals` over a list by hashing, so that two long lists cost their sum, not their product. */
export function finder(list: readonly unknown[], fold?: boolean): (scalar: unknown) => Truth {
  const kindsByKey = new Map<unknown, number>()
  let kinds = 0
  let invalid = false
  for (const item of list) {
    const kind = kindOf(item)
    if (kind) {
      const key = keyOf(item, fold)
      kindsByKey.set(key, kind | (kindsByKey.get(key) ?? 0))
      kinds |= kind
    }
    else invalid ||= item != null
  }
  return (scalar) => {
    const clash = clashOf(kindOf(scalar))
    return (kindsByKey.get(keyOf(scalar, fold)) ?? 0) & ~clash ? TRUE : invalid || kinds & clash ? UNKNOWN : FALSE
  }
}
