import * as sqlite from 'drizzle-orm/sqlite-core'
import type { NotNull, Shapes } from './shapes'

/** Without type arguments it is `any`. The third is a length in Drizzle 0.45 and a mode in 1.0: `never` suits both. */
type Text = NotNull<typeof sqlite.text<string, [string, ...string[]], never>>
type Columns = Shapes<Text, NotNull<typeof sqlite.integer>>
type Table<Name extends keyof Columns> = ReturnType<typeof sqlite.sqliteTable<string, Columns[Name]>>

export type SqliteTables = {
  policies: Table<'documents'>
  roles: Table<'documents'>
  assignments: Table<'assignments'>
  attributes: Table<'attributes'>
}

export type SqliteTenantTables = {
  tenantRules: Table<'tenantRules'>
  expiries: Table<'expiries'>
}

const text = (name: string): Text => sqlite.text(name).notNull() as Text
const format = (): Columns['documents']['format'] => sqlite.integer('format').notNull()

/** The four tables for SQLite. Export each from your schema file, so that drizzle-kit migrates it. */
export function createSqliteTables(prefix = 'access_'): SqliteTables {
  const documents = (name: string): Table<'documents'> =>
    sqlite.sqliteTable(prefix + name, { id: text('id').primaryKey(), format: format(), data: text('data') })
  return {
    policies: documents('policies'),
    roles: documents('roles'),
    assignments: sqlite.sqliteTable(
      `${prefix}assignments`,
      { subjectId: text('subject_id'), roleId: text('role_id'), scope: text('scope'), format: format() },
      table => [
        sqlite.primaryKey({ columns: [table.subjectId, table.roleId, table.scope] }),
        sqlite.index(`${prefix}assignments_role_id_idx`).on(table.roleId),
      ],
    ),
    attributes: sqlite.sqliteTable(
      `${prefix}attributes`,
      { subjectId: text('subject_id'), name: text('name'), format: format(), data: text('data') },
      table => [sqlite.primaryKey({ columns: [table.subjectId, table.name] })],
    ),
  }
}

/** The two tables for SQLite that tenants' own rules and expiring assignments need. Export each too. */
export function createSqliteTenantTables(prefix = 'access_'): SqliteTenantTables {
  return {
    tenantRules: sqlite.sqliteTable(
      `${prefix}tenant_rules`,
      { scope: text('scope'), kind: text('kind'), id: text('id'), format: format(), data: text('data') },
      table => [sqlite.primaryKey({ columns: [table.scope, table.kind, table.id] })],
    ),
    expiries: sqlite.sqliteTable(
      `${prefix}expiries`,
      { subjectId: text('subject_id'), roleId: text('role_id'), scope: text('scope'), expiresAt: text('expires_at') },
      table => [sqlite.primaryKey({ columns: [table.subjectId, table.roleId, table.scope] })],
    ),
  }
}
