import { DatabaseSync } from 'node:sqlite'
import { drizzle } from 'drizzle-orm/sqlite-proxy'
import { migration } from '../database/migration'

// In memory, so that a restart puts the newsroom back as it was.
const sqlite = new DatabaseSync(':memory:', { returnArrays: true })
sqlite.exec(migration)

export const db = drizzle(async (sql, params, method) => {
  const rows = sqlite.prepare(sql).all(...params)
  return { rows: (method === 'get' ? rows[0] : rows) as unknown[] }
})
