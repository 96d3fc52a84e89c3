import { isInstant, isScalar, mayBeDateTime, scalarType } from '../base/scalars'
import type { IdObject, ScalarType } from '../base/scalars'
import { isList, isText } from '../base/values'
import type { CompareOptions } from './tree'
import { FALSE, TRUE, UNKNOWN, truthOf } from './truth'
import type { Truth } from './truth'

/** A primitive that two scalars share exactly when they are equal. */
function equalityKey(scalar: unknown, options: CompareOptions | undefined): unknown {
  const value = typeof scalar === 'object' ? (scalar as IdObject).toJSON() : scalar
  // Loose equality compares a bigint with a number by value.
  if (typeof value === 'bigint') return (value as number | bigint) == Number(value) ? Number(value) : value
  if (!isText(value)) return value
  if (isInstant(value)) return new Date(value).toJSON()
  return options?.caseInsensitive ? value.toLowerCase() : value
}

/** An id object compares with text and with ids only. */
function areComparable(a: ScalarType, b: ScalarType): boolean {
  return a === b || a === 'text' || b === 'text' || (a !== 'id' && b !== 'id')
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
  if (field == null) return FALSE
  const fieldType = scalarType(field)
  if (!fieldType || !areComparable(fieldType, operandType)) return UNKNOWN
  return truthOf(equalityKey(field, options) === equalityKey(operand, options))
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
  return value == null ? value : scalarType(value) ?? 'invalid'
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
