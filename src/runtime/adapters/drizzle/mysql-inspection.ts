// A table that was made by hand may compare ids loosely. One subject's write would then land in another's row, so the
// tables are inspected before they are first used.
import { getTableColumns, sql } from 'drizzle-orm'
import type { SQL } from 'drizzle-orm'
import { getTableConfig } from 'drizzle-orm/mysql-core'
import type { MySqlTable } from 'drizzle-orm/mysql-core'
import { AccessError } from '../../core'
import type { Database, Tables } from './dialect'
import { DATA_TYPE, KEY_TYPE } from './tables/mysql-bytes'
import { uncached } from './uncached'

const KEY_FIELDS = ['id', 'subjectId', 'roleId', 'scope', 'name', 'kind']

/** The SQL type of a field that holds text. */
export function typeOf(field: string): string | undefined {
  if (field === 'data') return DATA_TYPE
  return KEY_FIELDS.includes(field) || field === 'expiresAt' ? KEY_TYPE : undefined
}

interface Requirement {
  /** For the message. */
  column: string
  wanted: string
  isMet: SQL
}

function requirementsOf(table: MySqlTable): Requirement[] {
  const { name: tableName, schema } = getTableConfig(table)
  const isTable = sql`table_schema = ${schema ?? sql`database()`} and table_name = ${tableName}`
  return Object.entries(getTableColumns(table)).flatMap(([field, { name }]) => {
    const type = typeOf(field)
    if (!type) return []
    const isKey = KEY_FIELDS.includes(field)
    const isColumn = sql`${isTable} and column_name = ${name}`
    const hasType = sql`exists (select 1 from information_schema.columns where ${isColumn} and column_type = ${type})`
    // A key on the first bytes of a column would give two long ids one row.
    const isInKey = sql`exists (select 1 from information_schema.statistics
      where ${isColumn} and index_name = 'PRIMARY' and sub_part is null)`
    return {
      column: `${tableName}.${name}`,
      wanted: isKey ? `${type} and, in its full length, part of the primary key` : type,
      isMet: isKey ? sql`${hasType} and ${isInKey}` : hasType,
    }
  })
}

export async function expectExactTables(db: Database, tables: Tables): Promise<void> {
  const requirements = Object.values(tables).flatMap(table => requirementsOf(table as never))
  const tests = requirements.map(({ isMet }, index) => [`met${index}`, isMet.as(`met${index}`)])
  const [found] = await uncached(db.select(Object.fromEntries(tests)).from(sql`dual`))
  const unmet = requirements.find((_, index) => Number(found?.[`met${index}`]) !== 1)
  if (!unmet) return
  throw new AccessError('missing-setup', `The column ${unmet.column} must exist, and be ${unmet.wanted}. `
    + 'Otherwise MySQL could take one id for another. Migrate to the tables of createMysqlTables().')
}
