import * as mysql from 'drizzle-orm/mysql-core'
import { DATA_TYPE, KEY_TYPE, utf8Column } from './mysql-bytes'
import type { NotNull, Shapes } from './shapes'

type Text = NotNull<ReturnType<typeof utf8Column>>
type Columns = Shapes<Text, NotNull<typeof mysql.int>>
type Table<Name extends keyof Columns> = ReturnType<typeof mysql.mysqlTable<string, Columns[Name]>>

export type MysqlTables = {
  policies: Table<'documents'>
  roles: Table<'documents'>
  assignments: Table<'assignments'>
  attributes: Table<'attributes'>
}

export type MysqlTenantTables = {
  tenantRules: Table<'tenantRules'>
  expiries: Table<'expiries'>
}

const key = (name: string): Text => utf8Column(KEY_TYPE)(name).notNull()
const data = (): Text => utf8Column(DATA_TYPE)('data').notNull()
const format = (): Columns['documents']['format'] => mysql.int('format').notNull()

/** The four tables for MySQL and MariaDB. Export each from your schema file, so that drizzle-kit migrates it. */
export function createMysqlTables(prefix = 'access_'): MysqlTables {
  const documents = (name: string): Table<'documents'> =>
    mysql.mysqlTable(prefix + name, { id: key('id').primaryKey(), format: format(), data: data() })
  return {
    policies: documents('policies'),
    roles: documents('roles'),
    assignments: mysql.mysqlTable(
      `${prefix}assignments`,
      { subjectId: key('subject_id'), roleId: key('role_id'), scope: key('scope'), format: format() },
      table => [
        mysql.primaryKey({ columns: [table.subjectId, table.roleId, table.scope] }),
        mysql.index(`${prefix}assignments_role_id_idx`).on(table.roleId),
      ],
    ),
    attributes: mysql.mysqlTable(
      `${prefix}attributes`,
      { subjectId: key('subject_id'), name: key('name'), format: format(), data: data() },
      table => [mysql.primaryKey({ columns: [table.subjectId, table.name] })],
    ),
  }
}

/** The two tables for MySQL and MariaDB that tenants' own rules and expiring assignments need. Export each too. */
export function createMysqlTenantTables(prefix = 'access_'): MysqlTenantTables {
  return {
    tenantRules: mysql.mysqlTable(
      `${prefix}tenant_rules`,
      { scope: key('scope'), kind: key('kind'), id: key('id'), format: format(), data: data() },
      table => [mysql.primaryKey({ columns: [table.scope, table.kind, table.id] })],
    ),
    expiries: mysql.mysqlTable(
      `${prefix}expiries`,
      { subjectId: key('subject_id'), roleId: key('role_id'), scope: key('scope'), expiresAt: key('expires_at') },
      table => [mysql.primaryKey({ columns: [table.subjectId, table.roleId, table.scope] })],
    ),
  }
}
