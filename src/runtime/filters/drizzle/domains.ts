import { sql } from 'drizzle-orm'
import type { SQL } from 'drizzle-orm'
import { OPERATORS, TRUE, instantOf, isInstant, isNumeric } from '../../core/internal'
import { inexact } from '../errors'
import type { Ordering, Search } from '../text'
import type { Where } from './sql'

export type Parameter = string | number | bigint | boolean

/** A dialect's `in`. */
export type Among = (view: SQL, values: readonly Parameter[]) => Where

/** How to compare one type of value in SQL. The engine itself answers for operands of other types. */
export interface Domain {
  /** A value of this type, as Drizzle reads it. */
  readonly sample: unknown
  readonly takes: (operand: unknown) => boolean
  readonly equal: (operands: readonly unknown[], caseInsensitive?: boolean) => Where
  readonly order?: (op: Ordering, operand: unknown) => Where
  readonly search?: (op: Search, text: string, caseInsensitive?: boolean) => Where
  /** For text: whether it is written as `toISOString` writes. */
  readonly isDateTime?: SQL
  /** For text: whether it is a whole number's own spelling. */
  readonly isWholeNumber?: SQL
}

/** The values of one type that a column can hold. With no domain they are of no type, as NaN is. */
export interface Form {
  /** Tells them from the column's other forms. */
  readonly when?: SQL
  readonly domain?: Domain
}

const SIGNS = { gt: '>', gte: '>=', lt: '<', lte: '<=' }

export const ordered = (view: SQL, op: Ordering, bound: Parameter): SQL => sql`${view} ${sql.raw(SIGNS[op])} ${bound}`

const isWhole = (value: number | bigint): boolean => typeof value === 'bigint' || Number.isInteger(value)

/** Not every driver binds a bigint. */
const plainest = (value: bigint): Parameter => Number.isSafeInteger(Number(value)) ? Number(value) : value

/** Signed integers of so many bits. The database would refuse a fraction, or a number out of range. */
export function integers(view: SQL, among: Among, bits: number, encode = plainest): Domain {
  const limit = BigInt(2) ** BigInt(bits - 1)
  const fits = (value: number | bigint): boolean => value >= -limit && value < limit
  return {
    sample: 0,
    takes: isNumeric,
    equal(operands) {
      const possible = (operands as (number | bigint)[]).filter(value => isWhole(value) && fits(value))
      return among(view, possible.map(value => encode(BigInt(value))))
    },
    order(op, operand) {
      const value = operand as number | bigint
      if (!fits(value)) return OPERATORS[op](0, value) === TRUE
      if (isWhole(value)) return ordered(view, op, encode(BigInt(value)))
      return ordered(view, op === 'gt' || op === 'gte' ? 'gt' : 'lte', encode(BigInt(Math.floor(value as number))))
    },
  }
}

/** The same domain, for a column that Drizzle reads as bigints. */
export const asBigints = (domain: Domain): Domain => ({ ...domain, sample: BigInt(0) })

export function floats(view: SQL, among: Among): Domain {
  const isExact = (value: unknown): boolean => value == Number(value)
  return {
    sample: 0,
    takes: isNumeric,
    equal: operands => among(view, operands.filter(isExact).map(Number)),
    order(op, operand) {
      if (!isExact(operand)) inexact('its operand is a bigint that this column\'s numbers cannot hold.')
      return ordered(view, op, Number(operand))
    },
  }
}

/** The same domain, with each operand passed through `map`. A method that is not listed here is left out. */
function mapOperands({ sample, takes, equal, order }: Domain, map: (operand: unknown) => unknown): Domain {
  return { sample, takes, equal: operands => equal(operands.map(map)), order: (op, operand) => order!(op, map(operand)) }
}

/** Numbers that are read or compared inexactly from `limit` on. Operands below it are safe. */
export function below(limit: number | bigint, domain: Domain, reason: string): Domain {
  return mapOperands(domain, (operand) => {
    const value = operand as number | bigint
    return (value < limit && value > -limit) || Math.abs(Number(value)) === Infinity ? value : inexact(reason)
  })
}

export const rounded = (domain: Domain): Domain =>
  below(2 ** 53, domain, 'Drizzle rounds this column to a number, and the operand is beyond the safe integers. Use a column with mode: \'bigint\'.')

/** Dates kept as a count of `step` milliseconds. */
export function instants(counts: Domain, step: number): Domain {
  return { ...mapOperands(counts, operand => instantOf(operand) / step), sample: new Date(0), takes: isInstant }
}

export function booleans(is: (value: boolean) => SQL): Domain {
  return {
    sample: true,
    takes: operand => typeof operand === 'boolean',
    equal: operands => new Set(operands).size > 1 || is(operands[0] as boolean),
  }
}
