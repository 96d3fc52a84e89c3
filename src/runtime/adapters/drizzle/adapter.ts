import type { Column, Table } from 'drizzle-orm'
import { checkKeys, kindName, refuse } from '../../core/internal'
import { RowAdapter } from '../../iam/internal'
import { drizzleRows } from './rows'

const COLUMNS = {
  policies: ['id', 'format', 'data'],
  roles: ['id', 'format', 'data'],
  assignments: ['subjectId', 'roleId', 'scope', 'format'],
  attributes: ['subjectId', 'name', 'format', 'data'],
} as const

const TENANT_COLUMNS = {
  tenantRules: ['scope', 'kind', 'id', 'format', 'data'],
  expiries: ['subjectId', 'roleId', 'scope', 'expiresAt'],
} as const

type Columns = Record<string, readonly string[]>

type TablesWith<Names extends Columns> = { [Name in keyof Names]: Table & Record<Names[Name][number], Column> }

export interface DrizzleAdapterConfig {
  /** A Drizzle database on Postgres or SQLite. */
  db: Record<'select' | 'insert' | 'delete', (...args: never[]) => unknown>
  /** From `createPgTables()` and, for tenants' own rules and expiry, `createPgTenantTables()`. Or the same for SQLite. */
  tables: TablesWith<typeof COLUMNS> & Partial<TablesWith<typeof TENANT_COLUMNS>>
}

type GivenTables = Record<string, Record<string, Column | undefined> | undefined>

function expectTables(tables: GivenTables | undefined, wanted: Columns, makers: string): void {
  for (const [name, columns] of Object.entries(wanted)) {
    // MySQL compares text without case by default, which would give one subject another's roles.
    const missing = columns.find(column => !/^(?:Pg|SQLite)/.test(tables?.[name]?.[column]?.columnType ?? ''))
    if (!missing) continue
    refuse('invalid-input', `DrizzleAdapter tables.${name}`, `it has no Postgres or SQLite column "${missing}". Use ${makers}.`)
  }
}

function expectConfig(config: DrizzleAdapterConfig): void {
  checkKeys(config, ['db', 'tables'], 'invalid-input', 'DrizzleAdapter')
  if (typeof config.db?.select !== 'function') {
    refuse('invalid-input', 'DrizzleAdapter db', `expected a Drizzle database, but got ${kindName(config.db)}.`)
  }
  const tables = config.tables as object as GivenTables
  expectTables(tables, COLUMNS, 'createPgTables() or createSqliteTables()')
  const hasTenants = Object.keys(TENANT_COLUMNS).some(name => name in tables)
  if (hasTenants) expectTables(tables, TENANT_COLUMNS, 'createPgTenantTables() or createSqliteTenantTables()')
}

/** Keeps everything in four tables, and two more for tenants, on Postgres or SQLite. */
export class DrizzleAdapter<
  TAction extends string = string,
  TResource extends string = string,
  TRole extends string = string,
  TScope extends string = string,
>
  extends RowAdapter<TAction, TResource, TRole, TScope> {
  constructor(config: DrizzleAdapterConfig) {
    expectConfig(config)
    // The two dialects have the same builders for these queries, and no type in common.
    super(drizzleRows(config.db as never, config.tables as never))
  }
}
