import { sql } from 'drizzle-orm'
import type { MySqlDatabase, MySqlQueryResultHKT, MySqlTable, PreparedQueryHKTBase } from 'drizzle-orm/mysql-core'
import { AccessError } from '../../core'
import { isList } from '../../core/internal'
import { eachPartWithin } from '../sql/key-limits'
import type { Database, Dialect } from './dialect'
import { expectExactTables, typeOf } from './mysql-inspection'
import { KEY_BYTES } from './tables/mysql-bytes'

const asMysql = (db: Database): MySqlDatabase<MySqlQueryResultHKT, PreparedQueryHKTBase> => db as never
const asMysqlTable = (table: object): MySqlTable => table as never

/** mysql2 gives a list that starts with the counts. PlanetScale and TiDB give an object. */
function changedAny(result: unknown): boolean {
  const counts = (isList(result) ? result[0] : result) as Record<string, unknown> | undefined
  const count = counts?.affectedRows ?? counts?.rowsAffected
  if (typeof count === 'number') return count > 0
  throw new AccessError('store-failed', 'This MySQL driver does not tell how many rows a write changed. Use mysql2.')
}

export const mysql: Dialect = {
  name: 'MySQL',
  classPrefix: 'MySql',
  factoryPrefix: 'createMysql',
  fits(key, column) {
    const type = typeOf(key)
    return !type || (column.columnType === 'MySqlCustomColumn' && column.getSQLType() === type)
  },
  inspect: expectExactTables,
  // Outside strict mode, MySQL would cut an id short, and it would become another's.
  keyLimit: eachPartWithin(KEY_BYTES, 'MySQL'),

  upsert(db, { table, rows, overwrite }) {
    const inserted = Object.entries(overwrite).map(([field, { name }]) => [field, sql`values(${sql.identifier(name)})`])
    const set = Object.fromEntries(inserted)
    return asMysql(db).insert(asMysqlTable(table)).values(rows).onDuplicateKeyUpdate({ set })
  },
  async insertIfAbsent(db, table, row) {
    return changedAny(await asMysql(db).insert(asMysqlTable(table)).ignore().values(row))
  },
  async update(db, table, values, where) {
    return changedAny(await asMysql(db).update(asMysqlTable(table)).set(values).where(where))
  },
}
