import express from 'express'
import * as duck from 'nuxt-can/compat/duck-iam'
import { createVueAccess } from 'nuxt-can/compat/duck-iam/vue'
import { defineAccess } from 'nuxt-can/core'
import * as iam from 'nuxt-can/iam'
import { guard } from 'nuxt-can/server/express'
import * as vue from 'nuxt-can/vue'
import { describe, expect, it, vi } from 'vitest'
import { call, listen } from '../frameworks/support.ts'
import { captureConsole } from '../support/quiet.ts'

captureConsole()

const { Engine, MemoryAdapter, defineRole, policy } = duck
const ticket = { type: 'ticket', id: 't1', attributes: {} }

async function engineOf(options = {}, policies = [], Kind = Engine) {
  const roles = [defineRole('agent').grantRead('ticket').grantRead('org').build(), defineRole('lead').grant('close', 'ticket').build()]
  const engine = new Kind({ adapter: new MemoryAdapter({ roles, policies, assignments: { ana: ['agent'] }, attributes: { ana: { desk: 4 } } }), ...options })
  await engine.admin.assignRole('ana', 'lead', 'north')
  return engine
}

describe('decisions', () => {
  const subject = { id: 'bo', roles: [], attributes: {} }

  it('are booleans in production, a failure included', async () => {
    const engine = await engineOf({ mode: 'production', defaultEffect: 'deny' })
    const answers = [engine.check('ana', 'read', ticket), engine.check('bo', 'read', ticket), engine.check('ana', 'read', undefined), engine.authorize({ subject, action: 'read', resource: ticket })]
    expect(await Promise.all(answers)).toEqual([true, false, false, false])
  })

  it('are timed in development, for hooks too', async () => {
    const onDeny = vi.fn()
    const engine = duck.createAccessConfig({ actions: ['read'], resources: ['ticket'] }).createEngine({ adapter: new MemoryAdapter(), hooks: { onDeny } })
    const before = Date.now()
    const decisions = [await engine.check('bo', 'read', ticket), await engine.authorize({ subject, action: 'read', resource: ticket }), onDeny.mock.calls[0][1]]
    for (const { allowed, duration, timestamp } of decisions) expect([allowed, duration > 0, timestamp >= before]).toEqual([false, true, true])
    expect(engine).toBeInstanceOf(Engine)
  })

  it('stay objects in nuxt-can/iam', async () => {
    const decision = await (await engineOf({ mode: 'production' }, [], iam.Engine)).check('bo', 'read', ticket)
    expect(Object.keys(decision).sort()).toEqual(['allowed', 'code', 'effect', 'reason'])
  })

  it('are explained with their request and subject', async () => {
    const engine = await engineOf()
    const explained = await engine.explain('ana', 'close', ticket, undefined, 'north')
    expect(explained).toMatchObject({
      decision: { allowed: true, timestamp: expect.any(Number) },
      request: { action: 'close', resourceType: 'ticket', resourceId: 't1', scope: 'north' },
      subject: { id: 'ana', roles: ['agent'], scopedRolesApplied: ['lead'], attributes: { desk: 4 } },
    })
    explained.subject.roles.push('lead')
    expect(await engine.can('ana', 'close', ticket)).toBe(false)
  })

  it('reach a guard whole in production', async () => {
    const engine = await engineOf({ mode: 'production' })
    using server = await listen(express().get('/:user', guard(engine, 'read', 'ticket', { getUserId: req => req.params.user }), (_, res) => res.end()))
    expect([(await call(server.url, 'GET /ana')).status, (await call(server.url, 'GET /bo')).status]).toEqual([200, 403])
  })
})

describe('beforeEvaluate', () => {
  const closes = (engine, scope = 'north') => engine.can('ana', 'close', ticket, undefined, scope)
  const hooked = beforeEvaluate => engineOf({ hooks: { beforeEvaluate } })

  it.each([
    request => ({ ...request, subject: { ...request.subject, roles: [] } }),
    request => (request.subject.roles.length = 0, request),
    request => ({ ...request, subject: { ...request.subject, roles: request.subject.roles.filter(role => role !== 'lead') } }),
  ])('takes a scoped role away (%#)', async (hook) => {
    expect(await closes(await hooked(hook))).toBe(false)
  })

  it('sees the roles of the scope, as the other hooks do', async () => {
    const seen = []
    const note = request => (seen.push(request.subject.roles), request)
    const engine = await engineOf({ hooks: { beforeEvaluate: note, afterEvaluate: note } })
    expect([await closes(engine), await closes(engine, 'south')]).toEqual([true, false])
    expect(seen).toEqual([['agent', 'lead'], ['agent', 'lead'], ['agent'], ['agent']])
  })

  it('keeps a tenant\'s own role, and carries none to another tenant', async () => {
    const engine = await hooked(request => request)
    const north = engine.adminFor('north')
    await north.saveRole(defineRole('painter').grant('paint', 'ticket').build())
    await north.assignRole('ana', 'painter')
    expect(await engine.can('ana', 'paint', ticket, undefined, 'north')).toBe(true)
    expect(await closes(await hooked(request => ({ ...request, scope: 'south' })))).toBe(false)
  })

  it('refuses when it returns nothing, and must be spelt right', async () => {
    expect(await closes(await hooked(() => {}))).toBe(false)
    await expect(engineOf({ hooks: { beforeEvaluation() {} } })).rejects.toThrow('Did you mean "beforeEvaluate"')
  })

  it('is called on its instance', async () => {
    class Hooks {
      #roles = []
      beforeEvaluate(request) { return { ...request, subject: { ...request.subject, roles: this.#roles } } }
    }
    const onError = vi.spyOn(console, 'error')
    expect(await closes(await engineOf({ hooks: new Hooks() }))).toBe(false)
    expect(onError).not.toHaveBeenCalled()
  })
})

it('lets a target cover the resources below it, where nuxt-can/iam does not', async () => {
  const frozen = policy('frozen').target({ resources: ['org'] }).rule('all', rule => rule.deny()).build()
  const reads = async Kind => (await engineOf({}, [frozen], Kind)).can('ana', 'read', { type: 'org:billing', attributes: {} })
  expect([await reads(Engine), await reads(iam.Engine)]).toEqual([false, true])
})

it.each([false, true])('takes a subject\'s absent attribute for null, and not a resource\'s, with strict %s', async (strict) => {
  const needsNull = field => [policy('p').rule('r', rule => rule.allow().when(when => when.eq(field, null))).build()]
  const reads = async field => (await engineOf({ strict }, needsNull(field))).can('ana', 'read', ticket)
  expect([await reads('subject.attributes.bannedAt'), await reads('subject.attributes.desk'), await reads('resource.attributes.deletedAt')]).toEqual([true, false, false])
})

it('takes an id that a wrapper forwards as undefined for none, with a map alone', () => {
  const asks = (create, source) => {
    const { can, cannot } = create().createAccessState(source)
    return [can('create', 'doc', undefined), !cannot('create', 'doc', undefined, undefined), can.doc(undefined).create]
  }
  expect(asks(createVueAccess, { 'create:doc': true })).toEqual([true, true, false])
  expect(asks(createVueAccess, defineAccess({ rules: allow => allow('create', 'doc') }).for({}).snapshot())).toEqual([false, false, false])
  expect(asks(vue.createVueAccess, { 'create:doc': true })).toEqual([false, false, false])
})

it('refuses defaultEffect: allow, with the reason', () => {
  expect(() => new Engine({ adapter: new MemoryAdapter(), defaultEffect: 'allow' })).toThrow('a misspelt name')
})

it('has the builders as classes, and the key of a map', async () => {
  expect(new duck.RoleBuilder('agent').grantRead('ticket').build()).toEqual(defineRole('agent').grantRead('ticket').build())
  expect([policy('p'), duck.defineRule('r'), duck.when()]).toEqual([expect.any(duck.PolicyBuilder), expect.any(duck.RuleBuilder), expect.any(duck.When)])
  const map = await (await engineOf()).permissions('ana', [{ action: 'close', resource: 'ticket', resourceId: 'a:b', scope: 'north' }])
  expect(map).toEqual({ [duck.buildPermissionKey('close', 'ticket', 'a:b', 'north')]: true })
})
