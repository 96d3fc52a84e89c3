import { isIdObject, isInstant, isSafeSize, isScalar, isWholeText, mayBeDateTime, scalarType } from '../base/scalars'
import type { IdObject } from '../base/scalars'
import { isList, isNumeric, isText } from '../base/values'
import type { CompareOptions } from './tree'
import { FALSE, TRUE, UNKNOWN, truthOf } from './truth'
import type { Truth } from './truth'

/** What a test gives for a field that is null or missing. */
export function withoutField(field: null | undefined, options: CompareOptions | undefined): Truth {
  return field === undefined && options?.strict ? UNKNOWN : FALSE
}

/** Loose equality compares a bigint with a number by value. */
const keyOfBigint = (value: bigint): unknown => (value as number | bigint) == Number(value) ? Number(value) : value

/** A primitive that two scalars share exactly when they are equal, if their types can be compared. */
function equalityKey(scalar: unknown, options: CompareOptions | undefined): unknown {
  const value = typeof scalar === 'object' ? (scalar as IdObject).toJSON() : scalar
  if (typeof value === 'bigint') return keyOfBigint(value)
  if (!isText(value)) return value
  if (!options?.as && isInstant(value)) return new Date(value).toJSON()
  if (options?.ids && isWholeText(value)) return keyOfBigint(BigInt(value))
  return options?.caseInsensitive ? value.toLowerCase() : value
}

/** Whether this is text that spells a value of the other's type. */
function spells(text: unknown, other: unknown, options: CompareOptions | undefined): boolean {
  if (!isText(text)) return false
  if (other instanceof Date) return isInstant(text) || text === other.toJSON()
  if (!isNumeric(other)) return isIdObject(other)
  // A large number may have been rounded from a neighbouring id.
  const isExact = typeof other === 'bigint' || isSafeSize(other) || isSafeSize(text)
  return !!options?.ids && isWholeText(text) && isExact
}

/** A null operand is "nobody", and equals nothing. A null written in a rule becomes `isNull` instead. */
export function equals(field: unknown, operand: unknown, options?: CompareOptions): Truth {
  // For speed: two plain strings, booleans or numbers are nearly every comparison, and need no keys.
  if (isText(field) && isText(operand)) {
    if (field === operand) return TRUE
    if (!options?.caseInsensitive && !mayBeDateTime(operand)) return FALSE
  }
  if (typeof field === 'boolean' && typeof operand === 'boolean') return truthOf(field === operand)
  if (Number.isFinite(field) && Number.isFinite(operand)) return truthOf(field === operand)
  return equalsByKey(field, operand, options)
}

function equalsByKey(field: unknown, operand: unknown, options: CompareOptions | undefined): Truth {
  if (operand === null) return FALSE
  const operandType = scalarType(operand)
  if (!operandType) return UNKNOWN
  if (field == null) return withoutField(field, options)
  const fieldType = scalarType(field)
  if (!fieldType) return UNKNOWN

  const areComparable = fieldType === operandType || spells(field, operand, options) || spells(operand, field, options)
  if (areComparable) return truthOf(equalityKey(field, options) === equalityKey(operand, options))
  return options?.strict || fieldType === 'id' || operandType === 'id' ? UNKNOWN : FALSE
}

/** `equals` for some element of a list. For speed it has a loop of its own, in which `equals` is inlined. */
export function isIn(field: unknown, list: unknown, options?: CompareOptions): Truth {
  if (!isList(list)) return UNKNOWN
  let result: Truth = FALSE
  for (let i = 0; i < list.length; i++) {
    const truth = equals(field, list[i], options)
    if (truth === TRUE) return TRUE
    if (truth === UNKNOWN) result = UNKNOWN
  }
  return result
}

/** Values of one kind are alike in whether `equals` can compare them with another value. */
function kindOf(value: unknown): unknown {
  if (value == null) return value
  const type = scalarType(value)
  return type ? [type, typeof value, isInstant(value), isWholeText(value), isSafeSize(value)].join() : 'invalid'
}

/**
 * Hashes a long list. For a value, it gives the few elements that answer `equals` as the whole list would:
 * those with the value's key, and one of each kind. Two long lists then cost their sum, not their product.
 */
export function createShortlist(list: readonly unknown[], options?: CompareOptions): (value: unknown) => unknown[] {
  const oneOfEachKind = new Map(Array.from(list, item => [kindOf(item), item]))
  const samples = [...oneOfEachKind.values()]
  const byKey = new Map<unknown, unknown[]>()
  for (const item of list.filter(isScalar)) {
    const key = equalityKey(item, options)
    const otherKinds = byKey.get(key)?.filter(other => kindOf(other) !== kindOf(item)) ?? []
    byKey.set(key, [item, ...otherKinds])
  }
  return (value) => {
    const matches = isScalar(value) && byKey.get(equalityKey(value, options))
    return matches ? [...matches, ...samples] : samples
  }
}
