// `numeric` and `decimal` columns. They are never cast, so that an index can serve each test.
import type { SQL } from 'drizzle-orm'
import { convert, isNumeric } from '../../../core/internal'
import { decimalText } from '../../conversions'
import type { Exact } from '../../conversions'
import type { Ordering } from '../../field-test'
import { all, any } from '../sql'
import type { Where } from '../sql'
import type { Domain } from './domains'
import { beyondAll, numbers } from './numbers'
import { roundingRange } from './rounding'

/** The tests of a column against decimals, which are text with no exponent. */
export interface DecimalColumn {
  readonly view: SQL
  readonly equal: (decimals: string[]) => Where
  readonly order: (op: Ordering, decimal: string) => Where
}

/** Under `as: 'number'`, for a column that Drizzle reads as text. */
export function exactDecimals({ view, equal, order }: DecimalColumn): Domain {
  const isFinite = (operand: unknown): operand is bigint => typeof operand === 'bigint'
  return {
    sample: BigInt(0),
    takes: isNumeric,
    paired: { view, precision: 'decimal' },
    equal: operands => equal(operands.filter(isFinite).map(operand => decimalText(operand))),
    order: (op, operand) => isFinite(operand) ? order(op, decimalText(operand)) : beyondAll(op, operand as Exact),
  }
}

/** A decimal of up to this many digits comes back from a JavaScript number as it was. */
const SAFE_DIGITS = 15

interface Rounding {
  /** The column's own, where it declares one. */
  readonly precision: number | undefined
  /** The column, rounded as Drizzle rounds it. */
  readonly asFloat: SQL
}

/** For a column that Drizzle rounds to a number: each operand stands for all the decimals that round to it. */
export function roundedDecimals(column: DecimalColumn, { precision = Infinity, asFloat }: Rounding): Domain {
  const isOwnRange = (operand: number): boolean => precision <= SAFE_DIGITS && Number.isFinite(operand)
  const spelt = (operand: number): string => decimalText(convert(operand, 'number') as bigint)

  function order(op: Ordering, operand: number): Where {
    if (isOwnRange(operand)) return column.order(op, spelt(operand))
    const { low, high, hasEnds } = roundingRange(operand)
    switch (op) {
      case 'gt': return high !== undefined && column.order(hasEnds ? 'gt' : 'gte', high)
      case 'lte': return high === undefined || column.order(hasEnds ? 'lte' : 'lt', high)
      case 'lt': return low !== undefined && column.order(hasEnds ? 'lt' : 'lte', low)
      case 'gte': return low === undefined || column.order(hasEnds ? 'gte' : 'gt', low)
    }
  }

  function equal(operands: number[]): Where {
    if (operands.every(isOwnRange)) return column.equal(operands.map(spelt))
    return any(operands.map(operand => all([order('gte', operand), order('lte', operand)])))
  }

  return numbers(asFloat, { equal, order })
}
