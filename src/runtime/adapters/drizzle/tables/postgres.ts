import * as pg from 'drizzle-orm/pg-core'
import type { NotNull, Shapes } from './shapes'

type Text = NotNull<typeof pg.text>
type Columns = Shapes<Text, NotNull<typeof pg.integer>>
type Table<Name extends keyof Columns> = ReturnType<typeof pg.pgTable<string, Columns[Name]>>

export type PgTables = {
  policies: Table<'documents'>
  roles: Table<'documents'>
  assignments: Table<'assignments'>
  attributes: Table<'attributes'>
}

export type PgTenantTables = {
  tenantRules: Table<'tenantRules'>
  expiries: Table<'expiries'>
}

const text = (name: string): Text => pg.text(name).notNull()
const format = (): Columns['documents']['format'] => pg.integer('format').notNull()

/** The four tables for Postgres. Export each from your schema file, so that drizzle-kit migrates it. */
export function createPgTables(prefix = 'access_'): PgTables {
  const documents = (name: string): Table<'documents'> =>
    pg.pgTable(prefix + name, { id: text('id').primaryKey(), format: format(), data: text('data') })
  return {
    policies: documents('policies'),
    roles: documents('roles'),
    assignments: pg.pgTable(
      `${prefix}assignments`,
      { subjectId: text('subject_id'), roleId: text('role_id'), scope: text('scope'), format: format() },
      table => [
        pg.primaryKey({ columns: [table.subjectId, table.roleId, table.scope] }),
        pg.index(`${prefix}assignments_role_id_idx`).on(table.roleId),
      ],
    ),
    attributes: pg.pgTable(
      `${prefix}attributes`,
      { subjectId: text('subject_id'), name: text('name'), format: format(), data: text('data') },
      table => [pg.primaryKey({ columns: [table.subjectId, table.name] })],
    ),
  }
}

/** The two tables for Postgres that tenants' own rules and expiring assignments need. Export each too. */
export function createPgTenantTables(prefix = 'access_'): PgTenantTables {
  return {
    tenantRules: pg.pgTable(
      `${prefix}tenant_rules`,
      { scope: text('scope'), kind: text('kind'), id: text('id'), format: format(), data: text('data') },
      table => [pg.primaryKey({ columns: [table.scope, table.kind, table.id] })],
    ),
    expiries: pg.pgTable(
      `${prefix}expiries`,
      { subjectId: text('subject_id'), roleId: text('role_id'), scope: text('scope'), expiresAt: text('expires_at') },
      table => [pg.primaryKey({ columns: [table.subjectId, table.roleId, table.scope] })],
    ),
  }
}
