// What bench/tenants.ts runs, each in a process of its own.
import { drizzle } from 'drizzle-orm/node-postgres'
import Redis from 'ioredis'
import { DrizzleAdapter, createPgTables, createPgTenantTables } from 'nuxt-can/adapters/drizzle'
import { RedisAdapter } from 'nuxt-can/adapters/redis'
import { Engine, defineRole, policy } from 'nuxt-can/iam'
import type { Adapter, Role } from 'nuxt-can/iam'
import { median, now } from './clock.ts'
import { range } from './inputs.ts'

const ROLES = 10
const SAMPLED = 100
const RESOURCES = ['post', 'invoice', 'report', 'ticket', 'member']

function adapterFor(url: string): Adapter {
  if (url.startsWith('redis')) return new RedisAdapter({ client: new Redis(url) })
  return new DrizzleAdapter({ db: drizzle(url), tables: { ...createPgTables(), ...createPgTenantTables() } })
}

const engineFor = (url: string): Engine => new Engine({ adapter: adapterFor(url), strict: true, tenantField: { '*': 'orgId' }, cacheTTL: 3600 })

/** The same ids in every tenant, with rules that differ. */
function roleOf(tenant: number, index: number, version = 0): Role {
  const role = defineRole(`role${index}`).inherits(index ? `role${index - 1}` : 'member')
  for (const resource of RESOURCES) role.grantWhen(`action${index}`, resource, w => w.resourceAttr('level', 'lte', tenant + version))
  return role.build()
}

const frozen = policy('frozen').rule('frozen', rule => rule.deny().of('post').when(w => w.resourceAttr('frozen', 'eq', true))).build()

export async function seed(url: string, tenants: number): Promise<object> {
  await engineFor(url).admin.import({
    roles: [defineRole('owner').grantAll('*').build(), defineRole('member').grantRead(...RESOURCES).build()],
    tenants: range(tenants, tenant => ({ scope: `org${tenant}`, roles: range(ROLES, index => roleOf(tenant, index)), policies: [frozen] })),
    assignments: range(tenants, tenant => [
      { subjectId: `owner${tenant}`, roleId: 'owner', scope: `org${tenant}` },
      { subjectId: `user${tenant}`, roleId: `role${ROLES - 1}`, scope: `org${tenant}` },
    ]).flat(),
  })
  return {}
}

async function check(engine: Engine, tenant: number): Promise<void> {
  const scope = `org${tenant}`
  const post = { type: 'post', attributes: { orgId: scope, level: 0, frozen: false } }
  if (!await engine.can(`user${tenant}`, 'action3', post, undefined, scope)) throw new Error(`The check in ${scope} was refused.`)
}

function heap(): number {
  globalThis.gc!()
  globalThis.gc!()
  return process.memoryUsage().heapUsed / 1e6
}

/** Milliseconds for each tenant: the mean of processor time, and the median of the time that passes. */
async function timeEach(tenants: readonly number[], work: (tenant: number) => Promise<unknown>): Promise<[number, number]> {
  const start = now()
  const elapsed: number[] = []
  for (const tenant of tenants) {
    const began = performance.now()
    await work(tenant)
    elapsed.push(performance.now() - began)
  }
  return [(now() - start) / tenants.length, median(elapsed)]
}

export async function measure(url: string, tenants: number): Promise<Record<string, number>> {
  const sample = range(SAMPLED, index => index * tenants / SAMPLED)
  const engine = engineFor(url)
  const snapshot = async (tenant: number) => (await engine.for(`user${tenant}`, { scope: `org${tenant}` })).snapshot()
  const save = (tenant: number) => engine.adminFor(`org${tenant}`, { actor: `owner${tenant}` }).saveRole(roleOf(tenant, 5, Date.now()))

  // To warm the code, and leave the caches empty.
  for (const work of [(tenant: number) => check(engine, tenant), snapshot, save]) await timeEach(sample, work)
  await engine.invalidate()

  const [firstCheck, firstCheckElapsed] = await timeEach(sample, tenant => check(engine, tenant))
  const [snapshots] = await timeEach(sample, snapshot)
  const heapOfSample = heap()
  const [saveRole, saveRoleElapsed] = await timeEach(sample, save)
  for (let tenant = 0; tenant < tenants; tenant++) await check(engine, tenant)
  const heapOfAll = heap()
  await engine.invalidate()
  return { firstCheck, firstCheckElapsed, snapshots, saveRole, saveRoleElapsed, heapOfSample, heapOfAll }
}
