// Each upsert has the form that Prisma sends as one `INSERT … ON CONFLICT`, so concurrent ones never collide.
import { mentionOf } from '../iam/internal'
import type { DocumentRows, HolderRange, HolderRow, Kind, Row, Rows, TenantRows } from '../iam/internal'
import { byKind, scopeUsing, withExpiries } from './sql-rows'
import type { ExpiryRow, ExpiryTable } from './sql-rows'

interface Model<Found> {
  findMany(args?: object): PromiseLike<Found[]>
  findUnique(args: object): PromiseLike<Found | null>
  groupBy(args: object): PromiseLike<Found[]>
  upsert(args: object): PromiseLike<unknown>
  createMany(args: object): PromiseLike<{ count: number }>
  updateMany(args: object): PromiseLike<{ count: number }>
  deleteMany(args: object): PromiseLike<unknown>
}

type TenantRule = Row & { scope: string, kind: string }

export interface Client {
  accessPolicy: Model<Row>
  accessRole: Model<Row>
  accessAssignment: Model<HolderRow>
  accessAttribute: Model<Omit<Row, 'id'> & { subjectId: string, name: string }>
  accessTenantRule?: Model<TenantRule>
  accessExpiry?: Model<ExpiryRow>
  $transaction(writes: PromiseLike<unknown>[]): Promise<unknown>
}

/** Where one role or policy is. */
interface Address {
  model: Model<Row>
  /** The fields of its key. */
  key: object
  /** The same, as `findUnique` and `upsert` take them. */
  unique: object
}

function documentsAt(addressOf: (kind: Kind, id: string) => Address): Omit<DocumentRows, 'listBoth'> {
  return {
    get(kind, id) {
      const { model, unique } = addressOf(kind, id)
      return model.findUnique({ where: unique })
    },
    put(kind, { id, format, data }) {
      const { model, key, unique } = addressOf(kind, id)
      return model.upsert({ where: unique, create: { ...key, format, data }, update: { format, data } })
    },
    async swap(kind, { id, format, data }, expected) {
      const { model, key } = addressOf(kind, id)
      const { count } = expected
        ? await model.updateMany({ where: { ...key, data: expected.data }, data: { format, data } })
        : await model.createMany({ data: [{ ...key, format, data }], skipDuplicates: true })
      return count > 0
    },
    remove(kind, id) {
      const { model, key } = addressOf(kind, id)
      return model.deleteMany({ where: key })
    },
  }
}

function tenantRows(model: Model<TenantRule>): TenantRows {
  return {
    of: scope => ({
      ...documentsAt((kind, id) => ({ model, key: { scope, kind, id }, unique: { scope_kind_id: { scope, kind, id } } })),
      listBoth: async () => byKind(await model.findMany({ where: { scope } })),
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

function baseRows(client: Client): Rows {
  const { accessAssignment, accessAttribute } = client
  const models = { policy: client.accessPolicy, role: client.accessRole }
  return {
    ...documentsAt((kind, id) => ({ model: models[kind], key: { id }, unique: { id } })),
    list: kind => models[kind].findMany(),
    assignments: subjectId => accessAssignment.findMany({ where: { subjectId } }),
    holders: (roleId, { scope, after, limit }) => accessAssignment.findMany({
      where: { ...ofRole(roleId, scope), ...isAfter(after) },
      orderBy: [{ scope: 'asc' }, { subjectId: 'asc' }],
      take: limit,
    }),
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
      const rows = await accessAttribute.findMany({ where: { subjectId } })
      return rows.map(({ name, format, data }) => ({ id: name, format, data }))
    },
    putAttributes(subjectId, rows) {
      const writes = rows.map(({ id: name, format, data }) =>
        accessAttribute.upsert({
          where: { subjectId_name: { subjectId, name } },
          create: { subjectId, name, format, data },
          update: { format, data },
        }))
      return writes.length > 1 ? client.$transaction(writes) : writes[0]
    },
  }
}

export function prismaRows(client: Client): Rows {
  const { accessTenantRule, accessExpiry } = client
  if (!accessTenantRule || !accessExpiry) return baseRows(client)
  return withExpiries({ ...baseRows(client), tenants: tenantRows(accessTenantRule) }, expiryTable(accessExpiry))
}
