import * as pg from 'drizzle-orm/pg-core'
import * as sqlite from 'drizzle-orm/sqlite-core'

/** The four tables for Postgres. Export each from your schema file, so that drizzle-kit migrates it. */
export function createPgTables(prefix = 'access_') {
  const text = (name: string) => pg.text(name).notNull()
  const format = () => pg.integer('format').notNull()
  const documents = (name: string) =>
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

/** The four tables for SQLite. Export each from your schema file, so that drizzle-kit migrates it. */
export function createSqliteTables(prefix = 'access_') {
  const text = (name: string) => sqlite.text(name).notNull()
  const format = () => sqlite.integer('format').notNull()
  const documents = (name: string) =>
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

/** The two tables for Postgres that tenants' own rules and expiring assignments need. Export each, as for the others. */
export function createPgTenantTables(prefix = 'access_') {
  const text = (name: string) => pg.text(name).notNull()
  return {
    tenantRules: pg.pgTable(
      `${prefix}tenant_rules`,
      { scope: text('scope'), kind: text('kind'), id: text('id'), format: pg.integer('format').notNull(), data: text('data') },
      table => [pg.primaryKey({ columns: [table.scope, table.kind, table.id] })],
    ),
    expiries: pg.pgTable(
      `${prefix}expiries`,
      { subjectId: text('subject_id'), roleId: text('role_id'), scope: text('scope'), expiresAt: text('expires_at') },
      table => [pg.primaryKey({ columns: [table.subjectId, table.roleId, table.scope] })],
    ),
  }
}

/** The same two tables for SQLite. */
export function createSqliteTenantTables(prefix = 'access_') {
  const text = (name: string) => sqlite.text(name).notNull()
  return {
    tenantRules: sqlite.sqliteTable(
      `${prefix}tenant_rules`,
      { scope: text('scope'), kind: text('kind'), id: text('id'), format: sqlite.integer('format').notNull(), data: text('data') },
      table => [sqlite.primaryKey({ columns: [table.scope, table.kind, table.id] })],
    ),
    expiries: sqlite.sqliteTable(
      `${prefix}expiries`,
      { subjectId: text('subject_id'), roleId: text('role_id'), scope: text('scope'), expiresAt: text('expires_at') },
      table => [sqlite.primaryKey({ columns: [table.subjectId, table.roleId, table.scope] })],
    ),
  }
}
