// Each upsert has the form that Prisma sends as one `INSERT … ON CONFLICT`, so concurrent ones never collide.
import { mentionOf } from '../../iam/internal'
import type { DocumentRows, HolderRange, Kind, Row, Rows, TenantRows } from '../../iam/internal'
import { postgresKeyLimit, withKeyLimit } from '../sql/key-limits'
import type { Client, Model, Provider, TenantRule } from './client'
import { attributeMerger } from './merge'
import { byKind, expectOwnRows, scopeUsing, withExpiries } from '../sql/rows'
import type { ExpiryRow, ExpiryTable } from '../sql/rows'

/** Prisma's code for a key that is taken. */
const DUPLICATE = 'P2002'

/** Where one role or policy is. */
interface Address {
  model: Model<Row>
  /** The fields of its key. */
  key: object
  /** The same, as `findUnique` and `upsert` take them. */
  unique: object
}

async function find<Found extends object>(model: Model<Found>, where: object): Promise<Found[]> {
  return expectOwnRows(await model.findMany({ where }), where)
}

/** Tells whether the row was new. Prisma has no `skipDuplicates` on SQLite. */
async function createIfAbsent(model: Model<Row>, row: object, provider: Provider): Promise<boolean> {
  try {
    const { count } = await model.createMany({ data: [row], ...provider !== 'sqlite' && { skipDuplicates: true } })
    return count > 0
  }
  catch (error) {
    if ((error as { code?: string }).code === DUPLICATE) return false
    throw error
  }
}

function documentsAt(
  provider: Provider,
  addressOf: (kind: Kind, id: string) => Address,
): Omit<DocumentRows, 'listBoth'> {
  return {
    async get(kind, id) {
      const { model, key, unique } = addressOf(kind, id)
      const row = await model.findUnique({ where: unique })
      return row && expectOwnRows([row], key)[0]
    },
    put(kind, { id, format, data }) {
      const { model, key, unique } = addressOf(kind, id)
      return model.upsert({ where: unique, create: { ...key, format, data }, update: { format, data } })
    },
    async swap(kind, { id, format, data }, expected) {
      const { model, key } = addressOf(kind, id)
      if (!expected) return createIfAbsent(model, { ...key, format, data }, provider)
      const { count } = await model.updateMany({ where: { ...key, data: expected.data }, data: { format, data } })
      return count > 0
    },
    remove(kind, id) {
      const { model, key } = addressOf(kind, id)
      return model.deleteMany({ where: key })
    },
  }
}

function tenantRows(model: Model<TenantRule>, provider: Provider): TenantRows {
  return {
    of: scope => ({
      ...documentsAt(provider, (kind, id) => {
        const key = { scope, kind, id }
        return { model, key, unique: { scope_kind_id: key } }
      }),
      listBoth: async () => byKind(await find(model, { scope })),
    }),
    scopes: async () => (await model.groupBy({ by: ['scope'] })).map(({ scope }) => scope),
    async findUsing(roleId) {
      const where = { kind: 'role', OR: [{ id: roleId }, { data: { contains: mentionOf(roleId) } }] }
      return scopeUsing(roleId, await model.findMany({ where }))
    },
  }
}

function expiryTable(model: Model<ExpiryRow>): ExpiryTable {
  return {
    of: subjectIds => model.findMany({ where: { subjectId: { in: subjectIds } } }),
    put: ({ expiresAt, ...key }) =>
      model.upsert({ where: { subjectId_roleId_scope: key }, create: { ...key, expiresAt }, update: { expiresAt } }),
  }
}

const ofRole = (roleId: string, scope: string | undefined): object => ({ roleId, ...scope !== undefined && { scope } })

function isAfter(after: HolderRange['after']): object | undefined {
  return after && { OR: [{ scope: { gt: after.scope } }, { scope: after.scope, subjectId: { gt: after.subjectId } }] }
}

function baseRows(client: Client, provider: Provider): Rows {
  const { accessAssignment, accessAttribute } = client
  const models = { policy: client.accessPolicy, role: client.accessRole }
  return {
    ...documentsAt(provider, (kind, id) => ({ model: models[kind], key: { id }, unique: { id } })),
    list: kind => models[kind].findMany(),
    assignments: subjectId => find(accessAssignment, { subjectId }),
    async holders(roleId, { scope, after, limit }) {
      const rows = await accessAssignment.findMany({
        where: { ...ofRole(roleId, scope), ...isAfter(after) },
        orderBy: [{ scope: 'asc' }, { subjectId: 'asc' }],
        take: limit,
      })
      return expectOwnRows(rows, { roleId, scope })
    },
    allAssignments: () => accessAssignment.findMany(),
    assign: (subjectId, { roleId, scope, format }) =>
      accessAssignment.upsert({
        where: { subjectId_roleId_scope: { subjectId, roleId, scope } },
        create: { subjectId, roleId, scope, format },
        update: { format },
      }),
    revoke: (subjectId, roleId, scope) => accessAssignment.deleteMany({ where: { subjectId, ...ofRole(roleId, scope) } }),
    revokeFromAll: (roleId, scope) => accessAssignment.deleteMany({ where: ofRole(roleId, scope) }),
    allAttributes: async () => (await accessAttribute.findMany()).map(({ name, ...row }) => ({ ...row, id: name })),
    async attributes(subjectId) {
      const rows = await find(accessAttribute, { subjectId })
      return rows.map(({ name, format, data }) => ({ id: name, format, data }))
    },
    putAttributes: attributeMerger(client, provider),
  }
}

function allRows(client: Client, provider: Provider): Rows {
  const { accessTenantRule, accessExpiry } = client
  const rows = baseRows(client, provider)
  if (!accessTenantRule || !accessExpiry) return rows
  return withExpiries({ ...rows, tenants: tenantRows(accessTenantRule, provider) }, expiryTable(accessExpiry))
}

export function prismaRows(client: Client, provider: Provider): Rows {
  const rows = allRows(client, provider)
  return provider === 'postgresql' ? withKeyLimit(rows, postgresKeyLimit) : rows
}
