// The parts of a Prisma client that the adapter uses. `Internals` are private to Prisma, which has no public way to
// tell a client's database or its tables.
import { refuse } from '../../core/internal'
import type { HolderRow, Row } from '../../iam/internal'
import type { ExpiryRow } from '../sql/rows'

interface Described {
  dbName?: string | null
  name?: string
}

interface Internals {
  _activeProvider?: string
  _runtimeDataModel: { models: Record<string, Described & { schema?: string | null, fields: Described[] }> }
  $executeRawUnsafe(statement: string, ...values: unknown[]): PromiseLike<unknown>
}

export interface Model<Found> {
  $name: string
  /** The client that it belongs to, also where the adapter was given only some of a client's models. */
  $parent: Internals
  findMany(args?: object): PromiseLike<Found[]>
  findUnique(args: object): PromiseLike<Found | null>
  groupBy(args: object): PromiseLike<Found[]>
  upsert(args: object): PromiseLike<unknown>
  createMany(args: object): Promise<{ count: number }>
  updateMany(args: object): PromiseLike<{ count: number }>
  deleteMany(args: object): PromiseLike<unknown>
}

export type TenantRule = Row & { scope: string, kind: string }

export interface Client {
  accessPolicy: Model<Row>
  accessRole: Model<Row>
  accessAssignment: Model<HolderRow>
  accessAttribute: Model<Omit<Row, 'id'> & { subjectId: string, name: string }>
  accessTenantRule?: Model<TenantRule>
  accessExpiry?: Model<ExpiryRow>
  $transaction(writes: PromiseLike<unknown>[]): Promise<unknown>
  /** From `@prisma/extension-read-replicas`. */
  $primary?(): Client
}

export type Provider = 'postgresql' | 'cockroachdb' | 'sqlite'

export function providerOf(client: Client): Provider {
  const provider = client.accessRole.$parent?._activeProvider
  if (provider === 'postgresql' || provider === 'cockroachdb' || provider === 'sqlite') return provider
  if (provider === 'mysql') {
    const problem = 'on MySQL and MariaDB, Prisma takes "ana" for "ANA", and one subject would get another\'s roles. '
      + 'Use DrizzleAdapter with createMysqlTables() on the same database.'
    refuse('invalid-input', 'PrismaAdapter', problem)
  }
  const found = provider ? `one for ${provider}` : 'something whose database cannot be told'
  refuse('invalid-input', 'PrismaAdapter', `expected a Prisma client for Postgres or SQLite, but got ${found}.`)
}
