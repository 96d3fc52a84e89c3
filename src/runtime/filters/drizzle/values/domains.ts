import { sql } from 'drizzle-orm'
import type { SQL } from 'drizzle-orm'
import type { Ordering, Search } from '../../field-test'
import type { Where } from '../sql'

/** A value to bind, or a cast of one. */
export type Parameter = string | number | bigint | boolean | SQL

/** A dialect's `in`. */
export type Among = (view: SQL, values: readonly Parameter[]) => Where

/** A column in the form in which it compares with another as the engine would. */
export interface Paired {
  readonly view: SQL
  /** Among numbers, a `float` does not compare with a `decimal`. Those without this compare with both. */
  readonly precision?: 'float' | 'decimal'
  /** For text. */
  readonly search?: (op: Search, text: SQL) => SQL
}

/** How to compare one type of value in SQL. The engine itself answers for operands of other types. */
export interface Domain {
  /** A value of this type, as Drizzle reads it. */
  readonly sample: unknown
  readonly takes: (operand: unknown) => boolean
  readonly equal: (operands: readonly unknown[], caseInsensitive?: boolean) => Where
  readonly order?: (op: Ordering, operand: unknown) => Where
  readonly search?: (op: Search, text: string, caseInsensitive?: boolean) => Where
  readonly paired: Paired
  /** For text: whether it is written as `toISOString` writes. */
  readonly isDateTime?: SQL
  /** For text: whether it is a whole number's own spelling. */
  readonly isWholeNumber?: SQL
  /** For text: the same under `as: 'text'`, where a date-time is text like any other. */
  readonly verbatim?: Domain
}

/** The values of one type that a column can hold. With no domain they are of no type, as NaN is. */
export interface Form {
  /** Tells them from the column's other forms. */
  readonly when?: Where
  readonly domain?: Domain
}

const SIGNS = { eq: '=', gt: '>', gte: '>=', lt: '<', lte: '<=' }

export const compared = (view: SQL, op: Ordering | 'eq', other: Parameter): SQL =>
  sql`${view} ${sql.raw(SIGNS[op])} ${other}`

/** The same domain, with each operand passed through `map`. A method that is not listed here is left out. */
export function mapOperands(domain: Domain, map: (operand: unknown) => unknown): Domain {
  const { sample, takes, equal, order, paired } = domain
  return {
    sample,
    takes,
    paired,
    equal: operands => equal(operands.map(map)),
    order: (op, operand) => order!(op, map(operand)),
  }
}

export function booleans(is: (value: boolean) => SQL): Domain {
  return {
    sample: true,
    takes: operand => typeof operand === 'boolean',
    equal: operands => new Set(operands).size > 1 || is(operands[0] as boolean),
    paired: { view: sql`(${is(true)})` },
  }
}

/** Booleans in an integer column. Drizzle reads anything but 1 as false. */
export const flags = (column: SQL): Domain => booleans(value => value ? sql`${column} = 1` : sql`${column} <> 1`)
