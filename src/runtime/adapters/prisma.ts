import { refuse } from '../core/internal'
import { RowAdapter } from '../iam/internal'
import type { AssignmentRow, Row, Rows } from '../iam/internal'

interface Model<Found> {
  findMany(args?: object): PromiseLike<Found[]>
  findUnique(args: object): PromiseLike<Found | null>
  upsert(args: object): PromiseLike<unknown>
  deleteMany(args: object): PromiseLike<unknown>
}

interface Client {
  accessPolicy: Model<Row>
  accessRole: Model<Row>
  accessAssignment: Model<AssignmentRow>
  accessAttribute: Model<Omit<Row, 'id'> & { name: string }>
  $transaction(writes: PromiseLike<unknown>[]): Promise<unknown>
}

const MODELS = ['accessPolicy', 'accessRole', 'accessAssignment', 'accessAttribute'] as const

/** A Prisma client whose schema has the four models in the docs. */
export type AccessPrismaClient
  = Record<(typeof MODELS)[number], object> & { $transaction: (...args: never[]) => unknown }

/** Each upsert has the form that Prisma sends as one `INSERT … ON CONFLICT`, so concurrent ones never collide. */
function prismaRows(client: Client): Rows {
  const { accessAssignment, accessAttribute } = client
  const documents = { policy: client.accessPolicy, role: client.accessRole }
  return {
    list: kind => documents[kind].findMany(),
    get: (kind, id) => documents[kind].findUnique({ where: { id } }),
    put: (kind, { id, format, data }) =>
      documents[kind].upsert({ where: { id }, create: { id, format, data }, update: { format, data } }),
    remove: (kind, id) => documents[kind].deleteMany({ where: { id } }),
    assignments: subjectId => accessAssignment.findMany({ where: { subjectId } }),
    assign: (subjectId, { roleId, scope, format }) =>
      accessAssignment.upsert({
        where: { subjectId_roleId_scope: { subjectId, roleId, scope } },
        create: { subjectId, roleId, scope, format },
        update: { format },
      }),
    revoke: (subjectId, roleId, scope) =>
      accessAssignment.deleteMany({ where: { subjectId, roleId, ...scope !== undefined && { scope } } }),
    revokeFromAll: roleId => accessAssignment.deleteMany({ where: { roleId } }),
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

/** Keeps everything in four Prisma models, on Postgres. */
export class PrismaAdapter<
  TAction extends string = string,
  TResource extends string = string,
  TRole extends string = string,
  TScope extends string = string,
>
  extends RowAdapter<TAction, TResource, TRole, TScope> {
  constructor(client: AccessPrismaClient) {
    const missing = MODELS.find(model => !client?.[model])
    if (missing) {
      refuse(
        'invalid-input',
        'PrismaAdapter',
        `the client has no model "${missing}". `
        + 'Add the four models from docs/adapters.md to your schema, and run prisma generate.',
      )
    }
    super(prismaRows(client as unknown as Client))
  }
}
