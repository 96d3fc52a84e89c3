import { getTableColumns, sql } from 'drizzle-orm'
import type { SQL } from 'drizzle-orm'
import { MAX_PARAMETERS } from '../sql/rows'
import type { Dialect, Values } from './dialect'
import { onConflict, overwriting } from './on-conflict'

/** Any number of rows from one parameter. SQLite needs the `where` to tell the upsert's `on` from a join's. */
function selectFromJson(fields: string[], rows: Values[]): SQL {
  const json = JSON.stringify(rows.map(row => fields.map(field => row[field])))
  const values = fields.map((_, index) => `json_extract(value, '$[${index}]')`).join(', ')
  return sql`select ${sql.raw(values)} from json_each(${json}) where true`
}

export const sqlite: Dialect = {
  name: 'SQLite',
  classPrefix: 'SQLite',
  factoryPrefix: 'createSqlite',
  ...onConflict,
  upsert(db, upsert) {
    const { table, rows } = upsert
    const fields = Object.keys(getTableColumns(table))
    // A column that the app has added gets its default only from `values`.
    const needsDefaults = fields.some(field => !(field in rows[0]!))
    if (needsDefaults || rows.length * fields.length <= MAX_PARAMETERS) return onConflict.upsert(db, upsert)
    return db.insert(table).select(selectFromJson(fields, rows)).onConflictDoUpdate(overwriting(upsert))
  },
}
