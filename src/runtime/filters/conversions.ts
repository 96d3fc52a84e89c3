// Operands under `as`. The engine reads a date as its milliseconds, and a number as a bigint that counts its last
// decimal place. The infinities stay as they are, and what cannot be read is NaN.
import { DECIMAL_PLACES, convert } from '../core/internal'
import type { Ordering } from './field-test'

/** An operand under `as: 'number'`. */
export type Exact = bigint | number

/** A value that a column can hold, with no other such value between it and an operand. */
export interface Neighbour<Value> {
  readonly value: Value
  readonly lies: 'below' | 'on' | 'above'
}

const ONE = BigInt(10) ** BigInt(DECIMAL_PLACES)

/** A count of the last of so many decimal places, as text with no exponent. */
export function decimalText(count: bigint, places = DECIMAL_PLACES): string {
  const isNegative = count < 0
  const digits = String(isNegative ? -count : count).padStart(places + 1, '0')
  const whole = digits.slice(0, digits.length - places)
  const fraction = digits.slice(whole.length).replace(/0+$/, '')
  return (isNegative ? '-' : '') + whole + (fraction && `.${fraction}`)
}

export function sideOf(value: Exact, operand: Exact): Neighbour<unknown>['lies'] {
  if (value === operand) return 'on'
  return value < operand ? 'below' : 'above'
}

function beside<Value>(operand: Exact, value: Value): Neighbour<Value> {
  return { value, lies: sideOf(convert(value, 'number') as Exact, operand) }
}

/** For a column that is read as JavaScript numbers. */
export const nearestNumber = (operand: Exact): Neighbour<number> =>
  beside(operand, typeof operand === 'bigint' ? Number(decimalText(operand)) : operand)

/** For a column of whole numbers. An infinity stays as it is. */
export const nearestInteger = (operand: Exact): Neighbour<bigint | number> =>
  beside(operand, typeof operand === 'bigint' ? operand / ONE : operand)

/** The test against the neighbour that selects what `op` does against the operand. */
export function orderingAt(op: Ordering, { lies }: Neighbour<unknown>): Ordering {
  if (lies === 'on') return op
  const wantsGreater = op === 'gt' || op === 'gte'
  if (lies === 'below') return wantsGreater ? 'gt' : 'lte'
  return wantsGreater ? 'gte' : 'lt'
}
