import type { PGlite } from '@electric-sql/pglite'
import { drizzle } from 'drizzle-orm/pglite'
import { drizzle as sqliteProxy } from 'drizzle-orm/sqlite-proxy'
import { Redis } from 'ioredis'
import { DrizzleAdapter, createPgTables, createSqliteTables } from 'nuxt-can/adapters/drizzle'
import { HttpAdapter } from 'nuxt-can/adapters/http'
import { RedisAdapter, createRedisInvalidator } from 'nuxt-can/adapters/redis'
import { Engine, MemoryAdapter, createAccessConfig, defineRole, defineRule, policy, when } from 'nuxt-can/iam'
import type { Adapter, Decision, Policy, Role } from 'nuxt-can/iam'
import { adapterContract } from 'nuxt-can/testing'
import { createClient } from 'redis'
import { expectTypeOf } from 'vitest'

interface Context {
  subject: { attributes: { team: 'billing' | 'legal', level: number, tags: string[], boss?: { id: string } } }
  environment: { hour: number, ip: string }
  resourceAttributes: {
    ticket: { agentId: string | null, open: boolean, due: Date }
    invoice: { total: number }
  }
}

const access = createAccessConfig({
  actions: ['read', 'update', 'manage'] as const,
  resources: ['ticket', 'invoice', 'report.sales'] as const,
  scopes: ['eu', 'us'],
  roles: ['reader', 'agent'],
  context: {} as Context,
})

// Names

const agent = access.defineRole('agent').inherits('reader').scope('eu').grant('read', 'ticket', 'us').grant('*', 'report.*').grantRead('invoice').build()
// @ts-expect-error unknown role
access.defineRole('agnet')
// @ts-expect-error unknown parent
access.defineRole('agent').inherits('raeder')
// @ts-expect-error unknown action
access.defineRole('agent').grant('raed', 'ticket')
// @ts-expect-error unknown resource
access.defineRole('agent').grantCRUD('tiket')
// @ts-expect-error unknown scope
access.defineRole('agent').grantScoped('asia', 'read', 'ticket')
// @ts-expect-error unknown action
access.policy('p').rule('r', r => r.deny().on('raed'))
// @ts-expect-error unknown resource
access.defineRule('r').of('tiket')
// @ts-expect-error unknown scope
access.defineRule('r').forScope('asia')
// @ts-expect-error unknown role
access.policy('p').target({ roles: ['agnet'] })
// @ts-expect-error unknown algorithm
access.policy('p').algorithm('newest')
// @ts-expect-error unknown role
access.when().roles('agent', 'agnet')

// Paths and values

const shared = access.when()
  .attr('team', 'eq', 'legal').attr('level', 'gte', 2).attr('tags', 'contains', 'vip').attr('boss.id', 'exists').attr('tags', 'subset_of', ['a', '$subject.id'])
  .env('hour', 'in', [9, 10]).env('ip', 'matches', '^10\\.').resourceAttr('total', 'lt', '$subject.attributes.level').resourceAttr('due', 'gt', new Date())
  .check('resource.attributes.agentId', 'neq', '$subject.attributes.boss.id').eq('resource.attributes.agentId', null).eq('environment.ip', '$5.00')
  .contains('subject.roles', 'agent').in('action', ['read']).isOwner('agentId').or(w => w.scope('eu').resourceType('ticket'))
  .buildAll()
// @ts-expect-error unknown attribute
access.when().attr('taem', 'eq', 'legal')
// @ts-expect-error not one of the attribute's values
access.when().attr('team', 'eq', 'lgeal')
// @ts-expect-error text for a number
access.when().env('hour', 'gt', '9')
// @ts-expect-error one value for a list
access.when().env('hour', 'in', 9)
// @ts-expect-error the value is missing
access.when().env('hour', 'eq')
// @ts-expect-error a text operator on a number
access.when().env('hour', 'starts_with', 9)
// @ts-expect-error unknown operator
access.when().env('hour', 'above', 9)
// @ts-expect-error unknown path
access.when().check('subject.attributes.boss.idd', 'exists')
// @ts-expect-error unknown reference, on a field that takes any text
access.when().eq('resource.attributes.agentId', '$subject.idd')
// @ts-expect-error unknown reference in a list
access.when().env('ip', 'in', ['a', '$environment.ipp'])
// @ts-expect-error unknown role
access.when().contains('subject.roles', 'agnet')
// @ts-expect-error unknown attribute
access.when().isOwner('agentID')
// @ts-expect-error unknown attribute, in a nested group
access.when().not(w => w.env('huor', 'exists'))

// The attributes of the resource that a rule names

const rule = access.defineRule('r').deny().of('ticket').when(w => w.resourceAttr('open', 'eq', false)).whenAny(() => shared).build()
const typed = access.policy('p').addRule(rule).rule('s', r => r.allow().of('ticket', 'invoice').when(w => w.resourceAttr('total', 'gt', 0))).build()
// @ts-expect-error an invoice's attribute
access.defineRule('r').of('ticket').when(w => w.resourceAttr('total', 'gt', 0))
// @ts-expect-error a ticket's attribute
access.defineRole('agent').grantWhen('read', 'invoice', w => w.check('resource.attributes.open', 'eq', true))
// @ts-expect-error an async callback
access.defineRule('r').when(async w => w.isOwner())

// The engine

const adapter = new MemoryAdapter({ roles: [agent], policies: [typed], assignments: { u1: ['agent'] } })
const engine = access.createEngine({
  adapter,
  implies: { manage: ['read', 'update'] },
  hooks: { beforeEvaluate: request => ({ ...request, environment: { ...request.environment, hour: 9 } }), onDeny: request => console.log(request.resource.attributes.open) },
})
type Action = 'read' | 'update' | 'manage'
type Resource = 'ticket' | 'invoice' | 'report.sales'
expectTypeOf(engine.mode).toEqualTypeOf<'development'>()
expectTypeOf(access.createEngine<'production'>({ adapter, mode: 'production' })).toEqualTypeOf<Engine<Action, Resource, 'reader' | 'agent', 'eu' | 'us', 'production'>>()

declare const row: Context['resourceAttributes']['ticket']
expectTypeOf(await engine.check('u1', 'read', { type: 'ticket', id: 1, attributes: row }, { hour: 9 }, 'eu')).toEqualTypeOf<Decision>()
// @ts-expect-error unknown action
await engine.can('u1', 'raed', { type: 'ticket', attributes: {} })
// @ts-expect-error unknown resource
await engine.can('u1', 'read', { type: 'tiket', attributes: {} })
// @ts-expect-error unknown scope
await engine.can('u1', 'read', { type: 'ticket', attributes: {} }, {}, 'asia')
// @ts-expect-error unknown role
await engine.admin.assignRole('u1', 'agnet')

await engine.permissions('u1', access.checks([{ action: 'read', resource: 'ticket', resourceId: 't1', scope: 'eu' }]))
// @ts-expect-error unknown action
access.checks([{ action: 'raed', resource: 'ticket' }])

const checker = await engine.for({ id: 1 }, { scope: 'eu' })
checker.can('read', 'ticket', row)
// @ts-expect-error unknown action
checker.canSome('raed', 'ticket')

// Untyped builders take any name, and mix with typed ones

declare const text: string
const dynamic: Policy = policy(text).addRule(defineRule('r').deny().on(text).of(text).when(w => w.attr(text, 'eq', 1).check(text, 'in', [text])).build()).build()
const loose: Role = defineRole(text).grantWhen(text, text, () => when().isOwner(text).buildAny()).build()
await engine.admin.savePolicy(dynamic)
await engine.admin.savePolicy(typed)
await engine.admin.saveRole(loose)
const untyped = new Engine({ adapter, mode: 'production' })
await untyped.can(text, text, { type: text, attributes: {} }, {}, text)
const anyChecker = await untyped.for(null)
anyChecker.can(text, text, {})
createAccessConfig({ actions: ['read'], resources: ['ticket'] }).defineRole(text).grantWhen('read', 'ticket', w => w.scope(text).env(text, 'eq', '$subject.id'))

// Adapters take the real clients

declare const pglite: PGlite
const adapters: Adapter[] = [
  new MemoryAdapter<Action, Resource>(),
  new RedisAdapter({ client: new Redis() }),
  new RedisAdapter({ client: await createClient().connect() }),
  new DrizzleAdapter({ db: drizzle(pglite), tables: createPgTables() }),
  new DrizzleAdapter({ db: sqliteProxy(async () => ({ rows: [] })), tables: createSqliteTables() }),
  new HttpAdapter({ baseUrl: text, fetch }),
]
adapterContract(() => adapters[0]!)
access.createEngine({ adapter, invalidator: createRedisInvalidator({ client: createClient() }) })
// @ts-expect-error a table is missing
adapters.push(new DrizzleAdapter({ db: drizzle(pglite), tables: { roles: createPgTables().roles } }))

const acme = engine.adminFor('eu', { actor: 7 })
await acme.assignRole('u1', 'a role of its own', { expiresAt: new Date() })
await engine.admin.assignRole('u1', 'agent', 'eu', { expiresAt: '2031-01-01T00:00:00Z' })
await acme.saveRole((await acme.listOwnRules()).roles[0]!, { ifUnchanged: await acme.getRole('editor') })
await engine.admin.import(await acme.export())
expectTypeOf((await acme.listHolders('editor')).holders[0]!.expiresAt).toEqualTypeOf<string | undefined>()
access.createEngine({ adapter: new MemoryAdapter(), tenantField: { ticket: 'orgId' }, hooks: { onChange: change => change.type === 'role' && change.after?.permissions } })
// @ts-expect-error not a scope
engine.adminFor('mars')
// @ts-expect-error not a resource
access.createEngine({ adapter: new MemoryAdapter(), tenantField: { tiket: 'orgId' } })
// @ts-expect-error an expiry that is undefined would be for good
await acme.assignRole('u1', 'editor', { expiresAt: undefined })
