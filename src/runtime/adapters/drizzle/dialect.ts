import type { Column, SQL } from 'drizzle-orm'
import type { PgColumn, PgDatabase, PgQueryResultHKT, PgTable } from 'drizzle-orm/pg-core'
import type { KeyLimit } from '../sql/key-limits'
import type { PgTables, PgTenantTables } from './tables/postgres'

// Postgres's types stand for those of every dialect.
export type Database = PgDatabase<PgQueryResultHKT>
export type Tables = PgTables | (PgTables & PgTenantTables)

export type Values = Record<string, string | number>

export interface Upsert {
  table: PgTable
  rows: Values[]
  /** The columns of the table's key. */
  key: PgColumn[]
  /** What to overwrite in a row that is there, by its name in `rows`. */
  overwrite: Record<string, PgColumn>
}

/** What differs between databases. Each write is one statement. */
export interface Dialect {
  /** For messages. */
  name: string
  /** Starts the names of Drizzle's classes for it. */
  classPrefix: string
  /** Starts the names of the functions that make its tables. */
  factoryPrefix: string
  /** Whether a column is declared as it must be, where not any will do. */
  fits?(key: string, column: Column): boolean
  /** Rejects unless the tables in the database are as they must be. No other query runs before it has passed. */
  inspect?(db: Database, tables: Tables): Promise<void>
  keyLimit?: KeyLimit

  upsert(db: Database, upsert: Upsert): PromiseLike<unknown>
  /** Tells whether the row was new. */
  insertIfAbsent(db: Database, table: PgTable, row: Values): Promise<boolean>
  /** Tells whether a row was changed. */
  update(db: Database, table: PgTable, values: Values, where: SQL): Promise<boolean>
}
