import type { SQL } from 'drizzle-orm'
import { OPERATORS, TRUE, isNumeric } from '../../../core/internal'
import { inexact } from '../../errors'
import type { Ordering } from '../../field-test'
import type { Where } from '../sql'
import { compared, mapOperands } from './domains'
import type { Among, Domain, Paired, Parameter } from './domains'

const isWhole = (value: number | bigint): boolean => typeof value === 'bigint' || Number.isInteger(value)

/** Not every driver binds a bigint. */
export const plainest = (value: bigint): number | bigint => Number.isSafeInteger(Number(value)) ? Number(value) : value

/** What an ordering gives for every row, where its operand lies beyond all that a column can hold. */
export const beyondAll = (op: Ordering, operand: number | bigint): boolean => OPERATORS[op](0, operand) === TRUE

type Encode = (value: bigint) => Parameter

/** Signed integers of so many bits. The database would refuse a fraction, or a number out of range. */
export function integers(view: SQL, among: Among, bits: number, encode: Encode = plainest): Domain {
  const limit = BigInt(2) ** BigInt(bits - 1)
  const fits = (value: number | bigint): boolean => value >= -limit && value < limit
  return {
    sample: 0,
    takes: isNumeric,
    paired: { view },
    equal(operands) {
      const possible = (operands as (number | bigint)[]).filter(value => isWhole(value) && fits(value))
      return among(view, possible.map(value => encode(BigInt(value))))
    },
    order(op, operand) {
      const value = operand as number | bigint
      if (!fits(value)) return beyondAll(op, value)
      if (isWhole(value)) return compared(view, op, encode(BigInt(value)))
      return compared(view, op === 'gt' || op === 'gte' ? 'gt' : 'lte', encode(BigInt(Math.floor(value as number))))
    },
  }
}

/** The same domain, for a column that Drizzle reads as bigints. */
export function asBigints(domain: Domain): Domain {
  return { ...domain, sample: BigInt(0), paired: { view: domain.paired.view, precision: 'decimal' } }
}

/** The tests of a column against JavaScript numbers. */
export interface NumberTests {
  readonly equal: (operands: number[]) => Where
  readonly order: (op: Ordering, operand: number) => Where
}

/** A column that is read as JavaScript numbers. `view` is that number in SQL. */
export function numbers(view: SQL, { equal, order }: NumberTests): Domain {
  const isExact = (value: unknown): boolean => value == Number(value)
  return {
    sample: 0,
    takes: isNumeric,
    paired: { view, precision: 'float' },
    equal: operands => equal(operands.filter(isExact).map(Number)),
    order(op, operand) {
      if (!isExact(operand)) inexact('its operand is a bigint that this column\'s numbers cannot hold.')
      return order(op, Number(operand))
    },
  }
}

export function floats(view: SQL, among: Among): Domain {
  return numbers(view, {
    equal: operands => among(view, operands),
    order: (op, operand) => compared(view, op, operand),
  })
}

/** Numbers that are read or compared inexactly from `limit` on. Operands below it are safe. */
export function below(limit: number | bigint, domain: Domain, reason: string): Domain {
  return mapOperands(domain, (operand) => {
    const value = operand as number | bigint
    return (value < limit && value > -limit) || Math.abs(Number(value)) === Infinity ? value : inexact(reason)
  })
}

/** Wide integers that Drizzle reads as numbers. `asFloat` is the column, rounded in the same way. */
export function rounded(domain: Domain, asFloat: SQL): Domain {
  const reason = 'Drizzle rounds this column to a number, and the operand is beyond the safe integers. '
    + 'Use a column with mode: \'bigint\'.'
  const paired: Paired = { view: asFloat, precision: 'float' }
  return { ...below(2 ** 53, domain, reason), paired }
}
