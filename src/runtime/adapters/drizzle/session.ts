import { and, eq } from 'drizzle-orm'
import type { SQL } from 'drizzle-orm'
import type { PgColumn, PgTable } from 'drizzle-orm/pg-core'
import { expectOwnRows } from '../sql/rows'
import type { Database, Dialect, Tables, Upsert, Values } from './dialect'
import { uncached } from './uncached'

/** Milliseconds for which queries share an inspection that is under way. One that hangs must not block them all. */
const JOINABLE_FOR = 1000

/** Values that a row's fields must have. An undefined one may be anything. */
export type Match = Record<string, string | undefined>

export function matching(table: PgTable, match: Match): SQL {
  const columns = table as object as Record<string, PgColumn>
  const tests = Object.entries(match).map(([field, value]) => value === undefined ? value : eq(columns[field]!, value))
  return and(...tests)!
}

/** SQLite's drivers can be told to give every integer as a bigint, or as text. */
const withNumericFormat = <Found extends object>(row: Found): Found =>
  'format' in row ? { ...row, format: Number(row.format) } : row

/** Every query goes through here. None needs a transaction: some drivers have none, and some only synchronous ones. */
export class Session {
  readonly #db: Database
  readonly #tables: Tables
  readonly #dialect: Dialect
  #isInspected = false
  #inspection?: { since: number, done: Promise<void> | undefined }

  constructor(db: Database, tables: Tables, dialect: Dialect) {
    this.#db = db
    this.#tables = tables
    this.#dialect = dialect
  }

  /** Only success is remembered, so a migration needs no restart. */
  async #ready(): Promise<Database> {
    if (!this.#isInspected) await this.#inspect()
    this.#isInspected = true
    return this.#db
  }

  async #inspect(): Promise<void> {
    const now = Date.now()
    if (!this.#inspection || now - this.#inspection.since > JOINABLE_FOR) {
      this.#inspection = { since: now, done: this.#dialect.inspect?.(this.#db, this.#tables) }
    }
    try {
      await this.#inspection.done
    }
    finally {
      this.#inspection = undefined
    }
  }

  async select<Found extends object>(query: (db: Database) => PromiseLike<Found[]>): Promise<Found[]> {
    const rows = await uncached(query(await this.#ready()))
    return rows.map(withNumericFormat)
  }

  async find<Table extends PgTable>(table: Table, match: Match = {}): Promise<Table['$inferSelect'][]> {
    const rows = await this.select(db => db.select().from(table as PgTable).where(matching(table, match)))
    return expectOwnRows(rows, match)
  }

  async upsert(upsert: Upsert): Promise<void> {
    await this.#dialect.upsert(await this.#ready(), upsert)
  }

  async insertIfAbsent(table: PgTable, row: Values): Promise<boolean> {
    return this.#dialect.insertIfAbsent(await this.#ready(), table, row)
  }

  async update(table: PgTable, values: Values, match: Match): Promise<boolean> {
    return this.#dialect.update(await this.#ready(), table, values, matching(table, match))
  }

  async delete(table: PgTable, match: Match): Promise<void> {
    const db = await this.#ready()
    await db.delete(table).where(matching(table, match))
  }
}
