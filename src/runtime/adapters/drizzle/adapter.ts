import { and, eq, sql } from 'drizzle-orm'
import type { Column, Table } from 'drizzle-orm'
import type { PgDatabase, PgQueryResultHKT } from 'drizzle-orm/pg-core'
import { checkKeys, kindName, refuse } from '../../core/internal'
import { RowAdapter } from '../../iam/internal'
import type { Rows } from '../../iam/internal'
import type { createPgTables } from './tables'

const COLUMNS = {
  policies: ['id', 'format', 'data'],
  roles: ['id', 'format', 'data'],
  assignments: ['subjectId', 'roleId', 'scope', 'format'],
  attributes: ['subjectId', 'name', 'format', 'data'],
} as const

export interface DrizzleAdapterConfig {
  /** A Drizzle database on Postgres or SQLite. */
  db: Record<'select' | 'insert' | 'delete', (...args: never[]) => unknown>
  /** From `createPgTables()` or `createSqliteTables()`. */
  tables: { [Name in keyof typeof COLUMNS]: Table & Record<(typeof COLUMNS)[Name][number], Column> }
}

/** Each write is one statement, so it needs no transaction: some drivers have none, and some only synchronous ones. */
function drizzleRows(
  db: PgDatabase<PgQueryResultHKT>,
  { policies, roles, assignments, attributes }: ReturnType<typeof createPgTables>,
): Rows {
  const documents = { policy: policies, role: roles }
  const inserted = ({ name }: Column) => sql`excluded.${sql.identifier(name)}`
  return {
    list: kind => db.select().from(documents[kind]),
    get: async (kind, id) => (await db.select().from(documents[kind]).where(eq(documents[kind].id, id)))[0],
    put: (kind, row) =>
      db.insert(documents[kind]).values(row).onConflictDoUpdate({
        target: documents[kind].id,
        set: { format: row.format, data: row.data },
      }),
    remove: (kind, id) => db.delete(documents[kind]).where(eq(documents[kind].id, id)),
    assignments: subjectId => db.select().from(assignments).where(eq(assignments.subjectId, subjectId)),
    assign: (subjectId, row) => db.insert(assignments).values({ subjectId, ...row }).onConflictDoNothing(),
    revoke: (subjectId, roleId, scope) => db.delete(assignments)
      .where(and(
        eq(assignments.subjectId, subjectId),
        eq(assignments.roleId, roleId),
        scope === undefined ? undefined : eq(assignments.scope, scope),
      )),
    revokeFromAll: roleId => db.delete(assignments).where(eq(assignments.roleId, roleId)),
    async attributes(subjectId) {
      const rows = await db.select().from(attributes).where(eq(attributes.subjectId, subjectId))
      return rows.map(({ name, format, data }) => ({ id: name, format, data }))
    },
    putAttributes: (subjectId, rows) => db.insert(attributes)
      .values(rows.map(({ id, format, data }) => ({ subjectId, name: id, format, data })))
      .onConflictDoUpdate({
        target: [attributes.subjectId, attributes.name],
        set: { format: inserted(attributes.format), data: inserted(attributes.data) },
      }),
  }
}

function expectConfig(config: DrizzleAdapterConfig): void {
  checkKeys(config, ['db', 'tables'], 'invalid-input', 'DrizzleAdapter')
  if (typeof config.db?.select !== 'function') {
    refuse('invalid-input', 'DrizzleAdapter db', `expected a Drizzle database, but got ${kindName(config.db)}.`)
  }
  for (const [name, columns] of Object.entries(COLUMNS)) {
    const table = config.tables?.[name as 'roles'] as unknown as Record<string, Column | undefined> | undefined
    // MySQL compares text without case by default, which would give one subject another's roles.
    const missing = columns.find(column => !/^(?:Pg|SQLite)/.test(table?.[column]?.columnType ?? ''))
    if (missing) {
      refuse(
        'invalid-input',
        `DrizzleAdapter tables.${name}`,
        `it has no Postgres or SQLite column "${missing}". Use createPgTables() or createSqliteTables().`,
      )
    }
  }
}

/** Keeps everything in four tables, on Postgres or SQLite. */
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
