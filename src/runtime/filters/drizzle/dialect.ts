import type { Column, SQL } from 'drizzle-orm'
import type { Among, Domain, Form } from './domains'

/** A dialect's JSON functions. Each takes a JSON value, and fails on no type of it. */
export interface JsonSyntax {
  readonly document: (column: SQL) => SQL
  /** `null`, `string`, `number`, `boolean`, `array` or `object`; NULL where there is no value. */
  readonly typeOf: (json: SQL) => SQL
  readonly member: (json: SQL, key: string) => SQL
  /** An array's length, as JSON. */
  readonly length: (array: SQL) => SQL
  readonly elements: (json: SQL) => { table: SQL, element: SQL }
  readonly scalars: (json: SQL) => Record<'string' | 'number' | 'boolean', Domain>
  /** Whether Drizzle parses a document a second time when it is a string. */
  readonly reparses?: boolean
}

export interface Dialect {
  readonly among: Among
  /** What a column can hold, or nothing if its values cannot be compared as `can` would. */
  readonly forms: (column: SQL, declared: Column) => Form[] | undefined
  readonly json: JsonSyntax
}
