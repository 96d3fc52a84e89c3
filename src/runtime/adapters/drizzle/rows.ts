import { and, eq, gt, inArray, like, or, sql } from 'drizzle-orm'
import type { SQL } from 'drizzle-orm'
import type { PgColumn } from 'drizzle-orm/pg-core'
import { mentionOf } from '../../iam/internal'
import type { AssignmentRows, DocumentRows, HolderRange, Kind, Rows, TenantRows } from '../../iam/internal'
import { withKeyLimit } from '../sql/key-limits'
import { byKind, expectOwnRows, scopeUsing, withExpiries } from '../sql/rows'
import type { ExpiryTable } from '../sql/rows'
import type { Database, Dialect, Tables } from './dialect'
import { Session, matching } from './session'
import type { PgTables, PgTenantTables } from './tables/postgres'

/** Where one role or policy is. */
interface Address {
  table: PgTables['roles'] | PgTenantTables['tenantRules']
  key: Record<string, string>
}

function documentsAt(session: Session, addressOf: (kind: Kind, id: string) => Address): Omit<DocumentRows, 'listBoth'> {
  return {
    async get(kind, id) {
      const { table, key } = addressOf(kind, id)
      const [row] = await session.find(table, key)
      return row
    },
    put(kind, { id, format, data }) {
      const { table, key } = addressOf(kind, id)
      return session.upsert({
        table,
        rows: [{ ...key, format, data }],
        key: Object.keys(key).map((field): PgColumn => Reflect.get(table, field)),
        overwrite: { format: table.format, data: table.data },
      })
    },
    async swap(kind, { id, format, data }, expected) {
      const { table, key } = addressOf(kind, id)
      if (!expected) return session.insertIfAbsent(table, { ...key, format, data })
      const unchanged = { ...key, data: expected.data }
      // MySQL may not count a row that an update leaves as it was.
      if (data === expected.data && format === expected.format) return (await session.find(table, unchanged)).length > 0
      return session.update(table, { format, data }, unchanged)
    },
    remove(kind, id) {
      const { table, key } = addressOf(kind, id)
      return session.delete(table, key)
    },
  }
}

function sharedDocuments(session: Session, { policies, roles }: PgTables): DocumentRows & Pick<Rows, 'list'> {
  const tables = { policy: policies, role: roles }
  function selectAll(db: Database, kind: Kind) {
    const { id, format, data } = tables[kind]
    return db.select({ kind: sql<Kind>`${sql.raw(`'${kind}'`)}`.as('kind'), id, format, data }).from(tables[kind])
  }
  return {
    ...documentsAt(session, (kind, id) => ({ table: tables[kind], key: { id } })),
    list: kind => session.find(tables[kind]),
    listBoth: async () => byKind(await session.select(db => selectAll(db, 'role').unionAll(selectAll(db, 'policy')))),
  }
}

function tenantRows(session: Session, { tenantRules: table }: PgTenantTables): TenantRows {
  return {
    of: scope => ({
      ...documentsAt(session, (kind, id) => ({ table, key: { scope, kind, id } })),
      listBoth: async () => byKind(await session.find(table, { scope })),
    }),
    async scopes() {
      const rows = await session.select(db => db.select({ scope: table.scope }).from(table).groupBy(table.scope))
      return rows.map(({ scope }) => scope)
    },
    async findUsing(roleId) {
      const pattern = sql`${sql.param(`%${mentionOf(roleId)}%`, table.data)}`
      const mentions = and(eq(table.kind, 'role'), or(eq(table.id, roleId), like(table.data, pattern)))
      return scopeUsing(roleId, await session.select(db => db.select().from(table).where(mentions)))
    },
  }
}

function expiryTable(session: Session, { expiries: table }: PgTenantTables): ExpiryTable {
  return {
    of: subjectIds => session.select(db => db.select().from(table).where(inArray(table.subjectId, subjectIds))),
    put: row => session.upsert({
      table,
      rows: [{ ...row }],
      key: [table.subjectId, table.roleId, table.scope],
      overwrite: { expiresAt: table.expiresAt },
    }),
  }
}

function assignmentRows(session: Session, { assignments: table }: PgTables): AssignmentRows {
  const isAfter = (after: HolderRange['after']): SQL | undefined => after && or(
    gt(table.scope, after.scope),
    and(eq(table.scope, after.scope), gt(table.subjectId, after.subjectId)),
  )
  return {
    assignments: subjectId => session.find(table, { subjectId }),
    async holders(roleId, { scope, after, limit }) {
      const rows = await session.select(db => db.select().from(table)
        .where(and(matching(table, { roleId, scope }), isAfter(after)))
        .orderBy(table.scope, table.subjectId)
        .limit(limit))
      return expectOwnRows(rows, { roleId, scope })
    },
    allAssignments: () => session.find(table),
    assign: (subjectId, { roleId, scope, format }) => session.upsert({
      table,
      rows: [{ subjectId, roleId, scope, format }],
      key: [table.subjectId, table.roleId, table.scope],
      overwrite: { format: table.format },
    }),
    revoke: (subjectId, roleId, scope) => session.delete(table, { subjectId, roleId, scope }),
    revokeFromAll: (roleId, scope) => session.delete(table, { roleId, scope }),
  }
}

type AttributeRows = Pick<Rows, 'attributes' | 'allAttributes' | 'putAttributes'>

function attributeRows(session: Session, { attributes: table }: PgTables): AttributeRows {
  async function find(subjectId: string | undefined): Promise<Awaited<ReturnType<Rows['allAttributes']>>> {
    const rows = await session.find(table, { subjectId })
    return rows.map(({ name, ...row }) => ({ ...row, id: name }))
  }
  return {
    attributes: find,
    allAttributes: () => find(undefined),
    putAttributes: (subjectId, rows) => session.upsert({
      table,
      rows: rows.map(({ id, format, data }) => ({ subjectId, name: id, format, data })),
      key: [table.subjectId, table.name],
      overwrite: { format: table.format, data: table.data },
    }),
  }
}

function allRows(session: Session, tables: Tables): Rows {
  const rows = {
    ...sharedDocuments(session, tables),
    ...assignmentRows(session, tables),
    ...attributeRows(session, tables),
  }
  if (!('tenantRules' in tables)) return rows
  return withExpiries({ ...rows, tenants: tenantRows(session, tables) }, expiryTable(session, tables))
}

export function drizzleRows(db: Database, tables: Tables, dialect: Dialect): Rows {
  const rows = allRows(new Session(db, tables, dialect), tables)
  return dialect.keyLimit ? withKeyLimit(rows, dialect.keyLimit) : rows
}
