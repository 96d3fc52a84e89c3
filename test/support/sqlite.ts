import { DatabaseSync } from 'node:sqlite'
import type { SQLInputValue } from 'node:sqlite'
import { drizzle } from 'drizzle-orm/sqlite-proxy'

/** Drizzle on an in-memory SQLite where `sql` has created the tables. `schema` enables `db.query`. */
export function startSqlite<Schema extends Record<string, unknown>>({ sql, schema }: { sql: string, schema?: Schema }) {
  const sqlite = new DatabaseSync(':memory:')
  sqlite.exec(sql)

  async function execute(query: string, params: SQLInputValue[], method: 'run' | 'all' | 'values' | 'get') {
    const statement = sqlite.prepare(query)
    statement.setReturnArrays(true)
    if (method !== 'run') return { rows: statement[method === 'get' ? 'get' : 'all'](...params) as unknown as unknown[] }
    statement.run(...params)
    return { rows: [] }
  }
  return { db: drizzle(execute, { schema }), sqlite, stop: () => sqlite.close() }
}
