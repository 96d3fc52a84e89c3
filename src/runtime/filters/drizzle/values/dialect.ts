import type { Column, SQL } from 'drizzle-orm'
import type { Conversion } from '../../../core/internal'
import type { Rows, Where } from '../sql'
import type { Among, Domain, Form } from './domains'

/** Where a JSON value lies. */
export interface JsonPath {
  readonly column: SQL
  readonly keys: readonly string[]
}

/** A dialect's JSON functions. Each takes a JSON value, and fails on no type of it. */
export interface JsonSyntax {
  readonly document: (column: SQL) => SQL
  /** `null`, `string`, `number`, `boolean`, `array` or `object`; NULL where there is no value. */
  readonly typeOf: (json: SQL) => SQL
  readonly member: (json: SQL, key: string) => SQL
  /** An array's length, as JSON. */
  readonly length: (array: SQL) => SQL
  readonly elements: (json: SQL) => Rows & { element: SQL }
  /** `path` is given for a member, so that an index on it can be used. */
  readonly scalars: (json: SQL, path?: JsonPath) => Record<'string' | 'number' | 'boolean', Domain>
  /** Tells the planner that a test of a type is seldom false. */
  readonly seldomFalse?: (test: SQL) => Where
  /** Whether Drizzle parses a document a second time when it is a string. */
  readonly reparses?: (declared: Column) => boolean
}

export interface Dialect {
  readonly among: Among
  /** What a column can hold, or nothing if its values cannot be compared as `can` would. */
  readonly forms: (column: SQL, declared: Column) => Form[] | undefined
  /** The same under `as`, for the columns where that does not follow from `forms`. */
  readonly formsAs: (column: SQL, declared: Column, as: Conversion) => Form[] | undefined
  readonly json: JsonSyntax
  /** A test that an index can serve, and that every array with one of these values passes. */
  readonly mayOverlap?: (array: SQL, element: Column, values: readonly unknown[]) => Where
  /** For a test in a subquery that reads a row around it. */
  readonly aboutOuterRow?: (where: Where) => Where
  /** For a relation, in place of a plain `exists`. */
  readonly exists?: (rows: Rows, where: Where, wanted: boolean) => Where
  /** Fits a finished filter to the limits of a statement. */
  readonly finish?: (where: SQL) => SQL
}
