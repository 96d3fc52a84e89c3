import { DatabaseSync } from 'node:sqlite'
import { drizzle } from 'drizzle-orm/sqlite-proxy'
import { migration } from '../database/migration'

// In memory, so that a restart puts the newsrooms back as they were.
const sqlite = new DatabaseSync(':memory:', { returnArrays: true })
sqlite.exec(migration)

export const db = drizzle(async (sql, params, method) => {
  if (method === 'get') throw new Error('This driver gives lists only. Write: const [row] = await db.select()…')
  return { rows: sqlite.prepare(sql).all(...params) }
})
