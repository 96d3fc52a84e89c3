// Each write is one statement, so it needs no transaction: some drivers have none, and some only synchronous ones.
import { and, eq, gt, inArray, like, or, sql } from 'drizzle-orm'
import type { Column, SQL } from 'drizzle-orm'
import type { PgDatabase, PgQueryResultHKT } from 'drizzle-orm/pg-core'
import { mentionOf } from '../../iam/internal'
import type { DocumentRows, HolderRange, Kind, Row, Rows, TenantRows } from '../../iam/internal'
import { byKind, scopeUsing, withExpiries } from '../sql-rows'
import type { ExpiryTable } from '../sql-rows'
import type { createPgTables, createPgTenantTables } from './tables'

type Database = PgDatabase<PgQueryResultHKT>
type Tables = ReturnType<typeof createPgTables>
type TenantTables = ReturnType<typeof createPgTenantTables>

const inserted = ({ name }: Column): SQL => sql`excluded.${sql.identifier(name)}`

function sharedDocuments(db: Database, { policies, roles }: Tables): DocumentRows & Pick<Rows, 'list'> {
  const tables = { policy: policies, role: roles }
  function selectAll(kind: Kind) {
    const { id, format, data } = tables[kind]
    return db.select({ kind: sql<Kind>`${sql.raw(`'${kind}'`)}`.as('kind'), id, format, data }).from(tables[kind])
  }
  return {
    list: kind => db.select().from(tables[kind]),
    listBoth: async () => byKind(await selectAll('role').unionAll(selectAll('policy'))),
    get: async (kind, id) => (await db.select().from(tables[kind]).where(eq(tables[kind].id, id)))[0],
    put: (kind, row) =>
      db.insert(tables[kind]).values(row).onConflictDoUpdate({ target: tables[kind].id, set: { format: row.format, data: row.data } }),
    async swap(kind, row, expected) {
      const table = tables[kind]
      const write = expected
        ? db.update(table).set({ format: row.format, data: row.data }).where(and(eq(table.id, row.id), eq(table.data, expected.data)))
        : db.insert(table).values(row).onConflictDoNothing()
      return (await write.returning()).length > 0
    },
    remove: (kind, id) => db.delete(tables[kind]).where(eq(tables[kind].id, id)),
  }
}

function tenantDocuments(db: Database, table: TenantTables['tenantRules'], scope: string): DocumentRows {
  const isRow = (kind: Kind, id: string): SQL => and(eq(table.scope, scope), eq(table.kind, kind), eq(table.id, id))!
  const insert = (kind: Kind, row: Row) => db.insert(table).values({ scope, kind, ...row })
  return {
    listBoth: async () => byKind(await db.select().from(table).where(eq(table.scope, scope))),
    get: async (kind, id) => (await db.select().from(table).where(isRow(kind, id)))[0],
    put: (kind, row) =>
      insert(kind, row).onConflictDoUpdate({ target: [table.scope, table.kind, table.id], set: { format: row.format, data: row.data } }),
    async swap(kind, row, expected) {
      const write = expected
        ? db.update(table).set({ format: row.format, data: row.data }).where(and(isRow(kind, row.id), eq(table.data, expected.data)))
        : insert(kind, row).onConflictDoNothing()
      return (await write.returning()).length > 0
    },
    remove: (kind, id) => db.delete(table).where(isRow(kind, id)),
  }
}

function tenantRows(db: Database, { tenantRules: table }: TenantTables): TenantRows {
  return {
    of: scope => tenantDocuments(db, table, scope),
    scopes: async () => (await db.select({ scope: table.scope }).from(table).groupBy(table.scope)).map(({ scope }) => scope),
    async findUsing(roleId) {
      const mentions = or(eq(table.id, roleId), like(table.data, `%${mentionOf(roleId)}%`))
      return scopeUsing(roleId, await db.select().from(table).where(and(eq(table.kind, 'role'), mentions)))
    },
  }
}

function expiryTable(db: Database, { expiries }: TenantTables): ExpiryTable {
  return {
    of: subjectIds => db.select().from(expiries).where(inArray(expiries.subjectId, subjectIds)),
    put: row => db.insert(expiries).values(row).onConflictDoUpdate({
      target: [expiries.subjectId, expiries.roleId, expiries.scope],
      set: { expiresAt: row.expiresAt },
    }),
  }
}

function baseRows(db: Database, tables: Tables): Rows {
  const { assignments, attributes } = tables
  const ofRole = (roleId: string, scope: string | undefined): SQL =>
    and(eq(assignments.roleId, roleId), scope === undefined ? undefined : eq(assignments.scope, scope))!
  const isAfter = (after: HolderRange['after']): SQL | undefined => after && or(
    gt(assignments.scope, after.scope),
    and(eq(assignments.scope, after.scope), gt(assignments.subjectId, after.subjectId)),
  )
  return {
    ...sharedDocuments(db, tables),
    assignments: subjectId => db.select().from(assignments).where(eq(assignments.subjectId, subjectId)),
    holders: (roleId, { scope, after, limit }) => db.select().from(assignments)
      .where(and(ofRole(roleId, scope), isAfter(after)))
      .orderBy(assignments.scope, assignments.subjectId)
      .limit(limit),
    allAssignments: () => db.select().from(assignments),
    assign: (subjectId, row) => db.insert(assignments).values({ subjectId, ...row }).onConflictDoUpdate({
      target: [assignments.subjectId, assignments.roleId, assignments.scope],
      set: { format: row.format },
    }),
    revoke: (subjectId, roleId, scope) => db.delete(assignments).where(and(eq(assignments.subjectId, subjectId), ofRole(roleId, scope))),
    revokeFromAll: (roleId, scope) => db.delete(assignments).where(ofRole(roleId, scope)),
    async attributes(subjectId) {
      const rows = await db.select().from(attributes).where(eq(attributes.subjectId, subjectId))
      return rows.map(({ name, format, data }) => ({ id: name, format, data }))
    },
    allAttributes: async () => (await db.select().from(attributes)).map(({ name, ...row }) => ({ ...row, id: name })),
    putAttributes: (subjectId, rows) => db.insert(attributes)
      .values(rows.map(({ id, format, data }) => ({ subjectId, name: id, format, data })))
      .onConflictDoUpdate({
        target: [attributes.subjectId, attributes.name],
        set: { format: inserted(attributes.format), data: inserted(attributes.data) },
      }),
  }
}

export function drizzleRows(db: Database, tables: Tables | (Tables & TenantTables)): Rows {
  const rows = baseRows(db, tables)
  if (!('tenantRules' in tables)) return rows
  return withExpiries({ ...rows, tenants: tenantRows(db, tables) }, expiryTable(db, tables))
}
