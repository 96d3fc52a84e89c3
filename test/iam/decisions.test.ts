import { fromSnapshot } from 'nuxt-can/core'
import { Engine, MemoryAdapter, createAccessConfig, defineRole, policy } from 'nuxt-can/iam'
import { describe, expect, it } from 'vitest'
import { captureConsole } from '../support/quiet.ts'
import { setUp, ticket } from './support.ts'

const logged = captureConsole()
const of = (type: string) => ({ type, attributes: {} })

describe('a help desk', () => {
  const access = createAccessConfig({ actions: ['read', 'update', 'close', 'manage'], resources: ['ticket', 'billing'], roles: ['reader', 'agent', 'lead'] })
  const roles = [
    access.defineRole('reader').grant('read', 'ticket').build(),
    access.defineRole('agent').inherits('reader').grant('update', 'ticket').build(),
    access.defineRole('lead').inherits('agent').grant('close', 'ticket').grant('manage', 'billing').build(),
  ]
  const assigned = access.policy('assigned-only')
    .rule('others', r => r.deny().on('update', 'close').of('ticket').when(w => w.neq('resource.attributes.agentId', '$subject.id').not(n => n.role('lead'))))
    .build()
  const adapter = new MemoryAdapter({ roles, policies: [assigned], assignments: { a1: ['agent'], l1: ['lead'] } })

  it.each(['development', 'production'])('gives the same answers in %s mode', async (mode) => {
    const engine = access.createEngine({ adapter, mode })
    expect(await engine.can('a1', 'read', ticket())).toBe(true)
    expect(await engine.can('a1', 'update', ticket({ agentId: 'a1' }))).toBe(true)
    expect(await engine.can('a1', 'update', ticket({ agentId: 'a2' }))).toBe(false)
    expect(await engine.can('a1', 'close', ticket({ agentId: 'a1' }))).toBe(false)
    expect(await engine.can('l1', 'close', ticket({ agentId: 'a2' }))).toBe(true)
    expect(await engine.can('stranger', 'read', ticket())).toBe(false)
    const checks = access.checks([{ action: 'read', resource: 'billing' }, { action: 'manage', resource: 'billing' }])
    expect(await engine.permissions('l1', checks)).toEqual({ 'read:billing': true, 'manage:billing': true })
    expect(await engine.permissions('a1', checks)).toEqual({ 'read:billing': false, 'manage:billing': false })
  })

  it('names the policy and the rule in development mode only', async () => {
    const ask = mode => new Engine({ adapter, mode }).check('a1', 'update', ticket({ agentId: 'a2' }))
    expect(await ask(undefined)).toEqual({
      allowed: false, effect: 'deny', code: 'denied', policy: 'assigned-only', rule: assigned.rules[0], reason: 'Refused by rule "others" of policy "assigned-only"',
    })
    expect(await ask('production')).toEqual({ allowed: false, effect: 'deny', code: 'denied', reason: 'Refused by a policy' })
  })

  it('says which role allowed, or that none did', async () => {
    const engine = new Engine({ adapter })
    expect(await engine.check('l1', 'read', ticket())).toEqual({ allowed: true, effect: 'allow', code: 'allowed', reason: 'Allowed by roles.reader.permissions[0]' })
    expect((await engine.check('a1', 'read', of('billing'))).reason).toBe('Refused: no role grants "read" on "billing"')
  })

  it.each(['development', 'production'])('explains in %s mode', async (mode) => {
    const { decision, roles, rules, summary } = await new Engine({ adapter, mode }).explain('a1', 'update', ticket({ agentId: 'a2' }))
    expect(decision).toMatchObject({ allowed: false, policy: 'assigned-only' })
    expect(roles).toEqual(['agent', 'reader'])
    expect(rules.map(({ rule, counts }) => [rule, counts])).toEqual([['roles.agent.permissions[0]', true], ['policies.assigned-only', true]])
    expect(summary).toContain('agentId is "a2", $ctx.id is "a1"')
  })

  it('authorizes a subject that the caller loaded, without reading its assignments', async () => {
    const engine = new Engine({ adapter })
    const ask = (subject, scope?) => engine.authorize({ subject, action: 'read', resource: ticket(), scope }).then(decision => decision.allowed)
    expect(await ask({ id: 'new', roles: ['agent'], attributes: {} })).toBe(true)
    expect(await ask({ id: 'l1', roles: [], attributes: {} })).toBe(false)
    const scoped = { id: 'new', roles: [], scopedRoles: [{ role: 'reader', scope: 'eu' }], attributes: {} }
    expect([await ask(scoped, 'eu'), await ask(scoped, 'us'), await ask(scoped)]).toEqual([true, false, false])
  })

  it('gives a checker with plans, and a snapshot without other roles', async () => {
    const checker = await new Engine({ adapter }).for('a1')
    expect(['read', 'update', 'close'].map(action => checker.plan(action, 'ticket').kind)).toEqual(['always', 'where', 'never'])
    const json = JSON.stringify(checker.snapshot())
    expect(json).not.toMatch(/lead|billing/)
    expect(['a1', 'a2'].map(agentId => fromSnapshot(JSON.parse(json)).can('update', 'ticket', { agentId }))).toEqual([true, false])
  })
})

describe('policies', () => {
  const answers = async (options, ...questions) => {
    const { engine, errors } = setUp(options)
    const found = await Promise.all(questions.map(question => engine.can('u1', ...question)))
    expect(errors).toEqual([])
    return found
  }

  it('blocks only what a deny-only policy names', async () => {
    const policies = [policy('p').rule('r', r => r.deny().on('delete').of('*').when(w => w.env('day', 'in', [0, 6]))).build()]
    expect(await answers({ policies }, ['delete', ticket(), { day: 6 }], ['delete', ticket(), { day: 2 }], ['read', ticket(), { day: 6 }])).toEqual([false, true, true])
  })

  it('restricts to owners with an owner-only allow', async () => {
    const policies = [policy('p').rule('r', r => r.allow().on('update').of('ticket').when(w => w.isOwner())).build()]
    expect(await answers({ policies }, ['update', ticket({ ownerId: 'u1' })], ['update', ticket({ ownerId: 'u2' })], ['read', ticket()])).toEqual([true, false, true])
    expect((await setUp({ policies }).engine.check('u1', 'update', ticket())).reason).toBe('Refused by policy "p": none of its allow rules holds')
  })

  it('lets a policy stand in for a role only with requireRole: false', async () => {
    const policies = [policy('open').rule('all', r => r.allow()).rule('night', r => r.deny().when(w => w.env('hour', 'gt', 20))).build()]
    const questions = [['read', ticket(), { hour: 10 }], ['read', ticket(), { hour: 23 }]]
    expect(await answers({ policies, assignments: {} }, ...questions)).toEqual([false, false])
    expect(await answers({ policies, assignments: {}, requireRole: false }, ...questions)).toEqual([true, false])
    expect(await setUp({ policies, assignments: {}, requireRole: false }).engine.check('u1', 'read', ticket())).toMatchObject({ policy: 'open', rule: { id: 'all' } })
  })

  it.each([
    ['deny-overrides', 'allow:9 deny:1', 'r1'],
    ['allow-overrides', 'deny:9 allow:1', undefined],
    ['first-match', 'allow:1 deny:9', undefined],
    ['first-match', 'deny:1 allow:9', 'r0'],
    ['highest-priority', 'deny:1 allow:9', undefined],
    ['highest-priority', 'deny:2 allow:5 deny:9', 'r2'],
    ['highest-priority', 'allow:5 deny:5', 'r1'],
  ])('%s over %s is refused by %s', async (algorithm, rules, refusedBy) => {
    const builder = policy('p').algorithm(algorithm)
    rules.split(' ').map(rule => rule.split(':')).forEach(([effect, priority], i) => builder.rule(`r${i}`, r => r[effect]().priority(+priority)))
    const decision = await setUp({ policies: [builder.build()] }).engine.check('u1', 'read', ticket())
    expect([decision.allowed, decision.rule?.id]).toEqual([!refusedBy, refusedBy])
  })

  it('does not let one policy overrule another', async () => {
    const policies = [policy('a').algorithm('allow-overrides').rule('r', r => r.allow()).build(), policy('b').rule('r', r => r.deny()).build()]
    expect(await answers({ policies, requireRole: false }, ['read', ticket()])).toEqual([false])
  })

  it('covers what lies below a resource in rules and roles, but not in targets', async () => {
    const names = ['report', 'report.sales', 'report:q3.total', 'reports'].map(type => ['read', of(type)])
    expect(await answers({ roles: [defineRole('r').grantRead('report').build()] }, ...names)).toEqual([true, true, true, false])
    expect(await answers({ policies: [policy('p').rule('r', r => r.deny().of('report')).rule('s', r => r.deny().of('x')).build()] }, ...names)).toEqual([false, false, false, true])
    expect(await answers({ policies: [policy('p').target({ resources: ['report'] }).rule('r', r => r.deny()).build()] }, ...names)).toEqual([false, true, true, true])
  })

  it('widens roles and allows by implies, never denies or targets', async () => {
    const roles = [defineRole('r').grant('manage', 'ticket').build()]
    const read = ['read', ticket()]
    expect(await answers({ roles }, read, ['delete', ticket()])).toEqual([true, false])
    expect(await answers({ roles, implies: {} }, read)).toEqual([false])
    expect(await answers({ roles, policies: [policy('p').rule('r', r => r.deny().on('manage')).build()] }, read)).toEqual([true])
    expect(await answers({ roles, policies: [policy('p').target({ actions: ['manage'] }).rule('r', r => r.deny()).build()] }, read)).toEqual([true])
    expect(await answers({ assignments: {}, requireRole: false, policies: [policy('p').rule('r', r => r.allow().on('manage')).build()] }, read)).toEqual([true])
  })

  it('targets the holders of a role, also of one that is assigned but not stored', async () => {
    const policies = [policy('p').target({ roles: ['suspended'] }).rule('r', r => r.deny()).build()]
    expect(await answers({ policies }, ['read', ticket()])).toEqual([true])
    expect(await answers({ policies, assignments: { u1: ['member', 'suspended'] } }, ['read', ticket()])).toEqual([false])
  })

  it.each(['first-match', 'deny-overrides'])('takes 4,000 alternating rules with names of their own under %s', async (algorithm) => {
    const builder = policy('long').algorithm(algorithm)
    for (let i = 0; i < 4000; i++) builder.rule(`r${i}`, r => r[i % 2 ? 'deny' : 'allow']().priority(-i).on(`a${i}`).of(`t${i}`))
    expect(await answers({ policies: [builder.build()] }, ['a3998', of('t3998')], ['a3999', of('t3999')], ['a3998', of('t3999')])).toEqual([true, false, true])
  })
})

describe('scopes', () => {
  const inScopes = async (options) => {
    const { engine } = setUp(options)
    return Promise.all(['eu', 'us', undefined].map(scope => engine.can('u1', 'read', ticket(), undefined, scope)))
  }
  const reader = () => defineRole('reader').grantRead('ticket')

  it.each([
    ['an assignment', { assignments: { u1: [{ role: 'member', scope: 'eu' }] } }],
    ['a permission', { roles: [defineRole('r').grantScoped('eu', 'read', 'ticket').build()] }],
    ['a role', { roles: [reader().scope('eu').build()] }],
    ['a role that inherits', { roles: [defineRole('local').scope('eu').inherits('reader').build(), reader().build()] }],
    ['a role that is inherited', { roles: [defineRole('heir').inherits('reader').build(), reader().scope('eu').build()] }],
    ['an allow rule', { policies: [policy('p').rule('r', r => r.allow().forScope('eu')).build()] }],
    ['an exemption', {
      roles: [reader().inherits('local').build(), defineRole('local').scope('eu').build()],
      policies: [policy('p').rule('r', r => r.deny().when(w => w.not(n => n.role('local')))).build()],
    }],
  ])('keeps the limit of %s', async (_, options) => {
    expect(await inScopes(options)).toEqual([true, false, false])
  })

  it('does not take the scope from the environment', async () => {
    const { engine } = setUp({ roles: [defineRole('r').grant('read', 'ticket', 'eu').build()] })
    expect(await engine.can('u1', 'read', ticket(), { $scope: 'eu', scope: 'eu' })).toBe(false)
  })
})

describe('engine.for', () => {
  it('reads only the id of a user, as text', async () => {
    const { engine } = setUp({ assignments: { 7: ['member'] } })
    for (const user of ['7', 7, 7n, { id: 7 }, { id: { toJSON: () => '7' } }]) expect((await engine.for(user)).can('read', 'ticket')).toBe(true)
    expect((await engine.for({ id: 'u2', roles: ['member'] })).can('read', 'ticket')).toBe(false)
  })

  it.each([{}, { id: null }, { id: {} }, { id: '' }, Number.NaN, true, Promise.resolve({ id: 'u1' })])('rejects the user %o, who has no id', async (user) => {
    const { engine, errors } = setUp({ assignments: { 'undefined': ['member'], 'null': ['member'], '[object Object]': ['member'] } })
    await expect(engine.for(user)).rejects.toMatchObject({ code: 'invalid-subject' })
    expect(errors).toHaveLength(1)
  })

  it.each(['eu', { tenant: 'eu' }])('rejects the options %j', async (options) => {
    await expect(setUp().engine.for('u1', options)).rejects.toMatchObject({ code: 'invalid-input' })
  })

  it('makes a guest of null, who has a scope but nothing from the store', async () => {
    const policies = [policy('p').rule('r', r => r.allow().forScope('eu').whenAny(w => w.isOwner().resourceAttr('open', 'eq', true))).build()]
    const { engine, adapter } = setUp({ policies, requireRole: false })
    adapter.getSubjectAttributes = adapter.getSubjectRoles = () => Promise.reject(new Error('not for guests'))
    const guest = await engine.for(null, { scope: 'eu' })
    expect(guest.snapshot()).toMatchObject({ guest: true, scope: 'eu' })
    expect([{ open: true }, { ownerId: null }].map(record => guest.can('read', 'ticket', record))).toEqual([true, false])
    expect((await engine.for(null)).canSome('read', 'ticket')).toBe(false)
  })

  it('warns once that its checkers skip beforeEvaluate', async () => {
    const { engine } = setUp({ hooks: { beforeEvaluate: request => request } })
    await Promise.all([engine.for('u1'), engine.for('u1')])
    expect(logged).toEqual([expect.stringContaining('do not run beforeEvaluate')])
  })
})

describe('permissions', () => {
  const policies = [policy('p').rule('r', r => r.deny().on('update').whenAny(w => w.resourceAttr('locked', 'eq', true))).rule('s', r => r.deny().on('delete').when(w => w.eq('resource.id', 'root'))).build()]

  it('asks canSome without an id, and knows only the id without attributes', async () => {
    expect(await setUp({ policies }).engine.permissions('u1', [
      { action: 'update', resource: 'ticket' },
      { action: 'update', resource: 'ticket', resourceId: 't1' },
      { action: 'update', resource: 'ticket', resourceId: 't2', attributes: { locked: false } },
      { action: 'update', resource: 'ticket', resourceId: 't3', attributes: { locked: true } },
      { action: 'delete', resource: 'ticket', resourceId: 0 },
      { action: 'delete', resource: 'ticket', resourceId: 'root', scope: 'eu' },
    ])).toEqual({ 'update:ticket': true, 'update:ticket:t1': false, 'update:ticket:t2': true, 'update:ticket:t3': false, 'delete:ticket:0': true, 'eu:delete:ticket:root': false })
  })

  it('escapes the parts of a key', async () => {
    const map = await setUp().engine.permissions('u1', [{ action: 'read', resource: 'a:b' }, { action: 'read', resource: 'a', resourceId: 'b' }, { action: 'read', resource: 'a\\', resourceId: 'b' }])
    expect(Object.keys(map)).toEqual(['read:a\\:b', 'read:a:b', 'read:a\\\\:b'])
  })

  it('throws when two different checks have one key', async () => {
    const { engine } = setUp()
    const one = { action: 'a', resource: 'b', resourceId: 'c' }
    await expect(engine.permissions('u1', [one, { scope: 'a', action: 'b', resource: 'c' }])).rejects.toThrow('the key "a:b:c"')
    await expect(engine.permissions('u1', [one, { ...one, attributes: { locked: true } }])).rejects.toThrow('the key "a:b:c"')
    expect(await engine.permissions('u1', [one, { ...one }])).toEqual({ 'a:b:c': true })
  })
})
