import { fromSnapshot } from 'nuxt-can/core'
import { Engine, MemoryAdapter } from 'nuxt-can/iam'
import { expectDecisions } from 'nuxt-can/testing'
import { describe, expect, it, vi } from 'vitest'
import { findUnknownNames } from '../../src/runtime/core/internal.ts'
import { STORE } from '../../src/runtime/iam/internal.ts'
import { captureConsole } from '../support/quiet.ts'
import { all, bus, outcome, policyOf, role, setUpTenants, test } from './tenant-support.ts'

captureConsole()

const LOCKED = all(test('resource.attributes.locked', 'eq', true))

describe('a tenant\'s own rules', () => {
  it('count in that tenant alone, under an id that another may have too', async () => {
    const { can, acme, bolt } = setUpTenants()
    await acme.saveRole(role('editor', ['update post'], { inherits: ['member'] }))
    await bolt.saveRole(role('editor', ['delete post']))
    for (const admin of [acme, bolt]) await admin.assignRole('u1', 'editor')
    const answersIn = scope => Promise.all(['read', 'update', 'delete'].map(action => can('u1', action, scope)))
    for (let warm = 0; warm < 2; warm++) {
      expect([await answersIn('acme'), await answersIn('bolt'), await answersIn('cato'), await answersIn(undefined)])
        .toEqual([[true, true, false], [false, false, true], [false, false, false], [false, false, false]])
    }
  })

  it.each([true, false])('reach every way of asking, with strict: %s', async (strict) => {
    const { engine, acme } = setUpTenants({ strict, assignments: { u1: ['owner'] } })
    await acme.savePolicy(policyOf('frozen', 'deny', 'update post'))
    const post = { type: 'post', attributes: {} }
    const subject = { id: 'u1', roles: ['owner'], attributes: {} }
    const answersIn = async scope => [
      await engine.can('u1', 'update', post, {}, scope),
      (await engine.check('u1', 'update', post, {}, scope)).allowed,
      (await engine.explain('u1', 'update', post, {}, scope)).decision.allowed,
      (await engine.authorize({ subject, action: 'update', resource: post, scope })).allowed,
      (await engine.for('u1', { scope })).can('update', 'post', {}),
      (await engine.for('u1', { scope })).plan('update', 'post').kind === 'always',
      fromSnapshot((await engine.for('u1', { scope })).snapshot()).can('update', 'post', {}),
    ]
    expect([new Set(await answersIn('acme')), new Set(await answersIn('bolt'))]).toEqual([new Set([false]), new Set([true])])
    expect(await engine.permissions('u1', ['acme', 'bolt'].map(scope => ({ action: 'update', resource: 'post', scope }))))
      .toEqual({ 'acme:update:post': false, 'bolt:update:post': true })
    expect(await engine.check('u1', 'update', post, {}, 'acme')).toMatchObject({ policy: 'frozen', rule: { id: 'rule' } })
    await expectDecisions(engine, [['u1', 'update', 'post', {}, false, { scope: 'acme' }], ['u1', 'update', 'post', {}, true, { scope: 'bolt' }]])
  })

  it('follow a hook that moves the request to another tenant', async () => {
    const { can, acme } = setUpTenants({ assignments: { u1: ['owner'] }, hooks: { beforeEvaluate: request => ({ ...request, scope: request.scope ? undefined : 'acme' }) } })
    await acme.savePolicy(policyOf('frozen', 'deny', 'update post'))
    expect([await can('u1', 'update', undefined), await can('u1', 'update', 'acme')]).toEqual([false, true])
  })

  it('belong to a scope that is given as a number', async () => {
    const { engine, can } = setUpTenants({ assignments: { u1: ['owner'] } })
    await engine.adminFor(7).savePolicy(policyOf('frozen', 'deny', 'update post'))
    expect([await can('u1', 'update', 7), await can('u1', 'update', 7), await can('u1', 'update', '7'), await can('u1', 'update', 8)]).toEqual([false, false, false, true])
  })

  it('cannot replace a shared policy by taking its id', async () => {
    const { can, acme } = setUpTenants({ policies: [policyOf('p', 'deny', 'delete post')], assignments: { u1: ['owner'] } })
    await acme.savePolicy(policyOf('p', 'deny', 'update post'))
    expect([await can('u1', 'delete', 'acme'), await can('u1', 'update', 'acme')]).toEqual([false, false])
    await acme.deletePolicy('p')
    expect([await can('u1', 'delete', 'acme'), await can('u1', 'update', 'acme')]).toEqual([false, true])
  })

  it('keep their lists of references apart from the shared ones', async () => {
    const among = (...list) => all(test('resource.attributes.team', 'in', list))
    const { can, acme } = setUpTenants({
      policies: [policyOf('shared', 'deny', 'read post', among('$subject.attributes.rival', 'x'))],
      attributes: { u1: { rival: 'r', team: 't' } },
    })
    await acme.saveRole(role('r', [{ action: 'read', resource: 'post', conditions: among('$subject.attributes.team', 'r', 'y') }]))
    await acme.assignRole('u1', 'r')
    expect(await Promise.all(['t', 'y', 'r', 'x'].map(team => can('u1', 'read', 'acme', { team })))).toEqual([true, true, false, false])
  })
})

describe('ids', () => {
  it.each([
    ['a shared role\'s id', role('member'), 'ROLE_ID_TAKEN'],
    ['that of a shared role of another scope', role('hidden'), 'ROLE_ID_TAKEN'],
    ['that of the guests\' role', role('visitor'), 'ROLE_ID_TAKEN'],
    ['a parent of another scope', role('r', [], { inherits: ['hidden'] }), 'DANGLING_INHERIT'],
    ['another tenant\'s role as a parent', role('r', [], { inherits: ['planner'] }), 'DANGLING_INHERIT'],
    ['another scope', role('r', [], { scope: 'bolt' }), 'INVALID_SCOPE'],
    ['a permission in another scope', role('r', [{ action: 'read', resource: 'post', scope: 'bolt' }]), 'INVALID_SCOPE'],
  ])('a tenant\'s role may not have %s', async (_, given, code) => {
    const { acme, bolt } = setUpTenants({ roles: [role('hidden', [], { scope: 'bolt' })], guestRoles: ['visitor'] })
    await bolt.saveRole(role('planner'))
    expect([await outcome(acme.saveRole(given)), await outcome(acme.import({ roles: [given] }))]).toEqual([code, code])
    expect((await acme.listOwnRules()).roles).toEqual([])
  })

  it('a shared role may not take a tenant\'s id, or go while a tenant inherits it', async () => {
    const { engine: { admin }, acme } = setUpTenants()
    await acme.saveRole(role('editor', [], { inherits: ['member'] }))
    await acme.assignRole('u1', 'editor')
    const calls = [admin.saveRole(role('editor')), admin.import({ roles: [role('editor')] }), admin.deleteRole('member'), admin.deleteRole('editor'), admin.saveRole(role('member'))]
    expect(await Promise.all(calls.map(outcome))).toEqual(['ROLE_ID_TAKEN', 'ROLE_ID_TAKEN', 'ROLE_INHERITED', 'ROLE_INHERITED', 'done'])
    expect(await acme.listSubjectRoles('u1')).toEqual(['editor'])
  })

  it('refuse the holders in one tenant when a race gave a shared role the same id', async () => {
    const { engine, adapter, can, acme } = setUpTenants()
    await acme.saveRole(role('editor', ['read post']))
    await adapter.saveRole(role('editor', ['* *']))
    for (const scope of ['acme', 'bolt']) await engine.admin.assignRole('u1', 'editor', scope)
    expect([await can('u1', 'read', 'acme'), await can('u1', 'read', 'bolt')]).toEqual([false, true])
    await acme.deleteRole('editor')
    expect(await engine.admin.listSubjectScopedRoles('u1')).toEqual([{ role: 'editor', scope: 'bolt' }])
  })

  it('give nobody a tenant\'s role through a name that was left over', async () => {
    const { can, acme } = setUpTenants({ roles: [role('heir', [], { inherits: ['gone'] })], assignments: { u1: ['gone'], u2: ['heir'] } })
    await acme.saveRole(role('gone', ['* *']))
    expect([await can('u1', 'read', 'acme'), await can('u2', 'read', 'acme')]).toEqual([false, false])
  })
})

describe('a tenant\'s admin', () => {
  it.each([[undefined], [null], [''], ['*'], [{}], ['acme', undefined], ['acme', 'u1'], ['acme', { actor: undefined }], ['acme', { actor: '' }], ['acme', { actor: null }], ['acme', { actr: 'u1' }]])(
    'is not made for %j and %j', (...given) => {
      expect(() => setUpTenants().engine.adminFor(...given)).toThrow(expect.objectContaining({ code: 'invalid-input' }))
    },
  )

  it('changes nothing that is shared, or another tenant\'s', async () => {
    const { engine, acme, bolt } = setUpTenants({ assignments: { u1: ['member', { role: 'member', scope: 'acme' }, { role: 'member', scope: 'bolt' }] } })
    await bolt.saveRole(role('planner'))
    const calls = [
      acme.deleteRole('member'), acme.deleteRole('planner'), acme.assignRole('u2', 'planner'), acme.assignRole('u2', 'member', 'bolt'),
      acme.revokeRole('u1', 'member', 'bolt'), acme.listHolders('member', { scope: 'bolt' }), acme.getAttributes('u1'), acme.setAttributes('u1', { a: 1 }),
      acme.import({ attributes: [{ subjectId: 'u1', attributes: { a: 1 } }] }), acme.import({ tenants: [{ scope: 'bolt', roles: [role('x')] }] }),
      acme.import({ assignments: [{ subjectId: 'u2', roleId: 'member', scope: 'bolt' }] }), acme.import({ assignments: [{ subjectId: 'u2', roleId: 'x', unstored: true }] }),
    ]
    const before = await engine.admin.export()
    expect(await Promise.all(calls.map(outcome))).toEqual([
      'forbidden', 'done', 'UNKNOWN_ROLE', 'INVALID_VALUE', 'INVALID_VALUE', 'INVALID_VALUE', 'forbidden', 'forbidden', 'forbidden', 'forbidden', 'INVALID_SCOPE', 'UNKNOWN_ROLE',
    ])
    expect(await engine.admin.export()).toEqual(before)
    await acme.revokeRole('u1', 'member')
    expect([await engine.admin.listSubjectRoles('u1'), await engine.admin.listSubjectScopedRoles('u1')]).toEqual([['member'], [{ role: 'member', scope: 'bolt' }]])
  })

  it('shows nothing of another tenant in a list, a snapshot or an error', async () => {
    const { engine, acme, bolt } = setUpTenants({
      roles: [
        role('SECRET:layoff-planning', ['read SECRET'], { scope: 'acme' }),
        role('mixed', ['read post', { action: 'read', resource: 'SECRET', scope: 'acme' }], { inherits: ['SECRET:layoff-planning'] }),
      ],
      policies: [policyOf('SECRET', 'deny', 'read post', all(test('scope', 'eq', 'acme')))],
    })
    await acme.import({ roles: [role('SECRET-layoffs')], policies: [policyOf('SECRET', 'deny', '* *')], assignments: [{ subjectId: 'u1', roleId: 'SECRET-layoffs' }, { subjectId: 'SECRET', roleId: 'mixed' }] })
    await bolt.assignRole('u1', 'mixed')
    const messageOf = call => call.then(() => 'SECRET: it did not fail', error => error.message)
    const seen = await Promise.all([
      bolt.listRoles(), bolt.getRole('mixed'), bolt.getRole('SECRET:layoff-planning'), bolt.listPolicies(), bolt.getPolicy('SECRET'), bolt.listOwnRules(),
      bolt.listSubjectRoles('u1'), bolt.listSubjectScopedRoles('u1'), bolt.listHolders('mixed'), bolt.export(),
      (await engine.for('u1', { scope: 'bolt' })).snapshot(),
      messageOf(bolt.assignRole('u1', 'layoff-planning')), messageOf(engine.admin.assignRole('u1', 'layoff-planning', 'bolt')),
      messageOf(bolt.saveRole(role('r', [], { inherits: ['layoff-planning'] }))),
      messageOf(bolt.import({ roles: [role('r', [], { inherits: ['layoff-planning'] })] })),
      messageOf(bolt.import({ assignments: [{ subjectId: 'u1', roleId: 'layoff-planning' }] })),
    ])
    expect(JSON.stringify(seen)).not.toMatch(/SECRET|acme/)
    expect(seen[0].map(({ id }) => id)).toEqual(['member', 'mixed', 'owner'])
  })
})

describe('a tenant\'s policies', () => {
  it('stay out of the snapshot and the reasons of whoever has no allow for them to limit', async () => {
    const { engine, acme } = setUpTenants({
      roles: [role('user', ['read profile', { action: '*', resource: '*', scope: 'bolt' }])],
      assignments: { outsider: ['user'], insider: [{ role: 'member', scope: 'acme' }] },
    })
    await acme.savePolicy(policyOf('SECRET', 'deny', '* post', LOCKED))
    const [guest, outsider, insider] = await Promise.all([null, 'outsider', 'insider'].map(id => engine.for(id, { scope: 'acme' })))
    expect([guest, outsider, insider].map(checker => JSON.stringify(checker.snapshot()).includes('SECRET'))).toEqual([false, false, true])
    expect([guest, outsider, insider].map(checker => checker.check('read', 'post', { locked: true }).reason)).toEqual([undefined, undefined, 'SECRET says no'])
  })
})

it.each(['deny-overrides', 'first-match'])('a snapshot has only those rules of a tenant\'s %s policy that limit an allow', async (algorithm) => {
  const ruleOf = (id, effect, about, value, description?) =>
    ({ ...policyOf('', effect, about, all(test('resource.attributes.tag', 'eq', value))).rules[0], id, description })
  const rules = [
    ruleOf('a', 'allow', 'pay invoice', 'SECRET'), ruleOf('b', 'deny', 'update post', 'SECRET'), ruleOf('c', 'deny', '* invoice', 'SECRET'),
    ruleOf('d', 'deny', 'read post', 'draft'), ruleOf('e', 'deny', 'read post', 'late', 'Too late'), ruleOf('f', 'deny', 'read tag', 'x', 'SECRET'),
  ]
  const { engine, acme } = setUpTenants({ guestRoles: ['member'] })
  await acme.savePolicy({ id: 'p', name: 'p', algorithm, rules })
  const snapshot = (await engine.for(null, { scope: 'acme' })).snapshot()
  expect(JSON.stringify(snapshot)).not.toContain('SECRET')
  expect(['draft', 'late', 'news'].map(tag => fromSnapshot(snapshot).can('read', 'post', { tag }))).toEqual([false, false, true])
})

describe('the cache of tenants', () => {
  async function twoServers(options = {}) {
    const { invalidator, messages } = bus()
    const first = setUpTenants({ invalidator, assignments: { u1: ['member'] } })
    for (const admin of [first.acme, first.bolt]) await admin.saveRole(role('editor', ['update post']))
    const other = new Engine({ adapter: first.adapter, invalidator, ...options })
    const loads = vi.spyOn(first.adapter, 'forTenant')
    const shared = vi.spyOn(first.adapter, 'listRoles')
    const ask = (scope, action = 'read') => other.can('u1', action, { type: 'post', attributes: {} }, undefined, scope)
    return { ...first, messages, loads, shared, ask }
  }

  it('drops the tenant that changed, and nothing else, on every server', async () => {
    const { acme, messages, loads, shared, ask } = await twoServers()
    await Promise.all([ask('acme'), ask('bolt')])
    messages.length = 0
    await acme.savePolicy(policyOf('frozen', 'deny', '* *'))
    loads.mockClear()
    shared.mockClear()
    expect([await ask('acme'), await ask('bolt')]).toEqual([false, true])
    expect([messages, loads.mock.calls, shared.mock.calls]).toEqual([[{ kind: 'tenant', id: 'acme' }], [['acme']], []])
  })

  it('revives no assignment when a tenant uses the id of a deleted role again', async () => {
    const { acme, ask } = await twoServers()
    await acme.assignRole('u1', 'editor')
    expect(await ask('acme', 'update')).toBe(true)
    await acme.deleteRole('editor')
    await acme.saveRole(role('editor', ['update post']))
    expect(await ask('acme', 'update')).toBe(false)
  })

  it('shows a change to a shared role in a tenant\'s heir', async () => {
    const { engine, acme, ask } = await twoServers()
    await engine.admin.saveRole(role('base', ['delete post']))
    await acme.import({ roles: [role('heir', [], { inherits: ['base'] })], assignments: [{ subjectId: 'u1', roleId: 'heir' }] })
    expect(await ask('acme', 'delete')).toBe(true)
    await engine.admin.savePolicy(policyOf('p', 'deny', 'delete post'))
    expect(await ask('acme', 'delete')).toBe(false)
  })

  it('holds maxCachedTenants of them', async () => {
    const { loads, ask } = await twoServers({ maxCachedTenants: 2 })
    for (const scope of ['a', 'b', 'a', 'c', 'a', 'b']) await ask(scope)
    expect(loads.mock.calls.join('')).toBe('abcb')
  })

  it.each([['rejects', () => Promise.reject(new Error('down'))], ['gives nothing', async () => undefined], ['gives half', async () => ({ roles: [] })]])(
    'refuses while the read of a tenant %s', async (_, listRules) => {
      const { adapter, can, errors } = setUpTenants({ assignments: { u1: ['owner'] } })
      adapter.forTenant = () => ({ listRules })
      expect([await can('u1', 'read', 'acme'), await can('u1', 'read', undefined), errors[0].code]).toEqual([false, true, 'store-failed'])
    },
  )

  it('is not built on half of the methods', () => {
    const adapter = Object.assign(new MemoryAdapter(), { listTenants: undefined })
    expect(() => new Engine({ adapter })).toThrow('an adapter with listTenants')
  })
})

describe.each([true, false])('tenantField on an engine, with strict: %s', (strict) => {
  const setUp = (tenantField = { post: 'orgId' }) => setUpTenants({ strict, tenantField, assignments: { u1: ['owner'] } })

  it('refuses a record of another tenant, whatever the roles', async () => {
    const { can, acme } = setUp()
    await acme.saveRole(role('editor'))
    const cases = [['acme', 'acme'], [7, 7], ['7', 7n], ['acme', 'bolt'], ['bolt', 'acme'], [undefined, 'acme'], [undefined, null], ['acme', undefined], ['acme', null]]
    expect(await Promise.all(cases.map(([scope, orgId]) => can('u1', 'read', scope, { orgId })))).toEqual([true, true, true, false, false, false, false, false, false])
  })

  it('covers what lies below the resource, in plans and snapshots too', async () => {
    const checker = await setUp().engine.for('u1', { scope: 'acme' })
    for (const asked of [checker, fromSnapshot(checker.snapshot())]) {
      expect(['acme', 'bolt'].map(orgId => asked.can('read', 'post.draft', { orgId }))).toEqual([true, false])
      expect([asked.check('read', 'post').code, asked.plan('read', 'post').kind, asked.can('read', 'tag')]).toEqual(['record-required', 'where', true])
    }
  })

  it('reads a resource\'s id, and names itself as the cause', async () => {
    const { engine } = setUp({ org: 'id' })
    const check = id => engine.check('u1', 'read', { type: 'org', id, attributes: { id: 'acme' } }, undefined, 'acme')
    expect([(await check('acme')).allowed, (await check('bolt')).reason]).toEqual([true, 'Refused by tenantField.org: the record is not of this scope'])
  })

  it('gives the server its keys, to hold against the declared permissions', () => {
    const { names } = setUp({ posts: 'orgId', report: 'orgId', tag: 'orgId' }).engine[STORE]
    expect(findUnknownNames(names, { 'post': ['read'], 'report.sales': ['read'], 'tag': ['read'] }))
      .toEqual(['tenantField.posts names the resource "posts". Did you mean "post"?'])
  })

  it('reports a key that no rule matches, once', async () => {
    const errors = []
    const engine = new Engine({ adapter: new MemoryAdapter({ roles: [role('r', ['read post', '* *'])] }), strict, tenantField: { psot: 'orgId', invoice: 'orgId' }, hooks: { onError: error => errors.push(error.message) } })
    await engine.for(null)
    await engine.admin.saveRole(role('s', ['read tag']))
    await engine.for(null)
    expect(errors).toEqual([expect.stringMatching(/no rule is about "psot".*Did you mean "post"/)])
  })
})

describe.each([true, false])('guestRoles, with strict: %s', (strict) => {
  const visitor = role('visitor', ['comment post', { action: 'update', resource: 'post', conditions: all(test('resource.attributes.by', 'eq', '$subject.id')) }], { inherits: ['member'] })

  it('gives guests those roles, and they stay guests', async () => {
    const { engine } = setUpTenants({ strict, roles: [visitor], guestRoles: ['visitor'] })
    const guest = await engine.for(null)
    for (const asked of [guest, fromSnapshot(guest.snapshot())]) {
      expect([asked.guest, asked.can('read', 'post'), asked.can('update', 'post', { by: null }), asked.can('delete', 'post')]).toEqual([true, true, false, false])
    }
    expect((await engine.for('u1')).can('read', 'post')).toBe(false)
  })

  it('holds guests to the policies that name those roles', async () => {
    const policies = [
      policyOf('quiet', 'deny', 'comment post', all(), { targets: { roles: ['visitor'] } }),
      policyOf('banned', 'deny', '* *', all(test('subject.attributes.banned', 'eq', true))),
    ]
    const { engine, acme, errors } = setUpTenants({ strict, roles: [visitor], policies, guestRoles: ['visitor'] })
    await acme.savePolicy(policyOf('closed', 'deny', 'read post', all(test('subject.roles', 'contains', 'member'))))
    const [anywhere, inAcme] = [await engine.for(null), await engine.for(null, { scope: 'acme' })]
    expect([anywhere.can('comment', 'post'), anywhere.can('read', 'post'), inAcme.can('read', 'post'), errors]).toEqual([false, true, false, []])
  })

  it('takes a list of ids alone', () => {
    for (const guestRoles of ['visitor', [''], [undefined], null]) expect(() => setUpTenants({ strict, guestRoles })).toThrow('guestRoles')
  })
})
