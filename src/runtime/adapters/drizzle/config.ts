// What a `DrizzleAdapter` is given, and the checks of it.
import { entityKind } from 'drizzle-orm'
import type { Column, Table } from 'drizzle-orm'
import { isThenable, kindName, refuse } from '../../core/internal'
import type { Database, Dialect, Tables } from './dialect'
import { mysql } from './mysql'
import { postgres } from './postgres'
import { sqlite } from './sqlite'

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

const DIALECTS = [postgres, sqlite, mysql]

type Columns = Record<string, readonly string[]>

type TablesWith<Names extends Columns> = { [Name in keyof Names]: Table & Record<Names[Name][number], Column> }

export interface DrizzleAdapterConfig {
  /** A Drizzle database on Postgres, SQLite, MySQL or MariaDB. Of one with replicas, only the primary is used. */
  db: Record<'select' | 'insert' | 'delete', (...args: never[]) => unknown>
  /**
   * From `createPgTables()` and, for tenants' own rules and expiry, `createPgTenantTables()`. Or the same for SQLite or
   * MySQL.
   */
  tables: TablesWith<typeof COLUMNS> & Partial<TablesWith<typeof TENANT_COLUMNS>>
}

type GivenTables = Record<string, Record<string, Column | undefined> | undefined>

/** A replica may lag, and one check in that time would cache a role that has been revoked. */
export function primaryOf(db: DrizzleAdapterConfig['db']): Database {
  if (typeof db?.select !== 'function') {
    refuse('invalid-input', 'DrizzleAdapter db', `expected a Drizzle database, but got ${kindName(db)}.`)
  }
  const { $primary } = db as { $primary?: typeof db }
  // The dialects have the same builders for most queries, and no type in common.
  return $primary ? primaryOf($primary) : db as never
}

/** Told by a query that is built and never run, since the classes of databases differ between versions of Drizzle. */
export function dialectOf(db: Database): Dialect {
  const query: object | undefined = db.select({})?.from?.('' as never)
  const kind: string = Reflect.get(query?.constructor ?? {}, entityKind) ?? ''
  const dialect = DIALECTS.find(({ classPrefix }) => kind.startsWith(classPrefix))
  if (dialect && isThenable(query)) return dialect
  const problem = 'expected a Drizzle database on Postgres, SQLite, MySQL or MariaDB, whose queries can be awaited.'
  refuse('invalid-input', 'DrizzleAdapter db', problem)
}

function expectColumns(tables: GivenTables | undefined, wanted: Columns, dialect: Dialect, maker: string): void {
  for (const [name, keys] of Object.entries(wanted)) {
    const missing = keys.find((key) => {
      const column = tables?.[name]?.[key]
      return !column?.columnType?.startsWith(dialect.classPrefix) || dialect.fits?.(key, column) === false
    })
    if (!missing) continue
    const problem = `it lacks the column "${missing}" as ${dialect.name} needs it. Use ${maker}().`
    refuse('invalid-input', `DrizzleAdapter tables.${name}`, problem)
  }
}

/** The tables that the adapter uses, and no others. */
export function expectTables(given: DrizzleAdapterConfig['tables'], dialect: Dialect): Tables {
  const tables = given as object as GivenTables
  expectColumns(tables, COLUMNS, dialect, `${dialect.factoryPrefix}Tables`)
  const hasTenants = Object.keys(TENANT_COLUMNS).some(name => name in tables)
  if (hasTenants) expectColumns(tables, TENANT_COLUMNS, dialect, `${dialect.factoryPrefix}TenantTables`)
  const names = Object.keys(hasTenants ? { ...COLUMNS, ...TENANT_COLUMNS } : COLUMNS)
  return Object.fromEntries(names.map(name => [name, tables[name]])) as never
}
