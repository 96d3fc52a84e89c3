import { isPlainObject, refuse } from '../../core/internal'
import { RowAdapter } from '../../iam/internal'
import { providerOf } from './client'
import type { Client } from './client'
import { prismaRows } from './rows'

const MODELS = ['accessPolicy', 'accessRole', 'accessAssignment', 'accessAttribute'] as const
const TENANT_MODELS = ['accessTenantRule', 'accessExpiry'] as const

/** A Prisma client whose schema has the four models in the docs and, for tenants' own rules and expiry, two more. */
export type AccessPrismaClient
  = Record<(typeof MODELS)[number], object> & { $transaction: (...args: never[]) => unknown }

function expectModels(client: Client | undefined, models: readonly (keyof Client)[], which: string): void {
  const missing = models.find(model => !client?.[model])
  if (!missing) return
  if (isPlainObject(client) && ('prisma' in client || 'client' in client)) {
    refuse('invalid-input', 'PrismaAdapter', 'it takes the client itself: new PrismaAdapter(prisma).')
  }
  refuse(
    'invalid-input',
    'PrismaAdapter',
    `the client has no model "${missing}". Add ${which} from docs/reference/adapters.md to your schema, and run prisma generate.`,
  )
}

/** Keeps everything in Prisma models, on Postgres or SQLite. */
export class PrismaAdapter<
  TAction extends string = string,
  TResource extends string = string,
  TRole extends string = string,
  TScope extends string = string,
>
  extends RowAdapter<TAction, TResource, TRole, TScope> {
  constructor(given: AccessPrismaClient) {
    // A replica may lag, and one check in that time would cache a role that has been revoked.
    const client = (given as Client)?.$primary?.() ?? given as Client
    expectModels(client, MODELS, 'the four models')
    if (TENANT_MODELS.some(model => client[model])) expectModels(client, TENANT_MODELS, 'both models for tenants')
    super(prismaRows(client, providerOf(client)))
  }
}
