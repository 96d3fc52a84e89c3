// The writes that Postgres and SQLite spell alike.
import { sql } from 'drizzle-orm'
import type { SQL } from 'drizzle-orm'
import type { PgColumn } from 'drizzle-orm/pg-core'
import type { Dialect, Upsert } from './dialect'

export function overwriting({ key, overwrite, rows }: Upsert): { target: PgColumn[], set: Record<string, unknown> } {
  const inserted = ({ name }: PgColumn): SQL => sql`excluded.${sql.identifier(name)}`
  // A column's `name` is not its name in the database under Drizzle's `casing` option, so a value is used if possible.
  const set = Object.entries(overwrite).map(([field, column]) => [field, rows[1] ? inserted(column) : rows[0]![field]])
  return { target: key, set: Object.fromEntries(set) }
}

export const onConflict: Pick<Dialect, 'upsert' | 'insertIfAbsent' | 'update'> = {
  upsert: (db, upsert) => db.insert(upsert.table).values(upsert.rows).onConflictDoUpdate(overwriting(upsert)),
  async insertIfAbsent(db, table, row) {
    const inserted = await db.insert(table).values(row).onConflictDoNothing().returning()
    return inserted.length > 0
  },
  async update(db, table, values, where) {
    const updated = await db.update(table).set(values).where(where).returning()
    return updated.length > 0
  },
}
