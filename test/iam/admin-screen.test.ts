import { Engine, MemoryAdapter } from 'nuxt-can/iam'
import { afterEach, describe, expect, it, vi } from 'vitest'
import { holdNext } from './support.ts'
import { bus, outcome, policyOf, role, setUpTenants } from './tenant-support.ts'

afterEach(() => void vi.useRealTimers())

const LATER = '2999-01-01T00:00:00.000Z'

describe('listHolders', () => {
  it('pages through a role\'s holders, in every scope or in one', async () => {
    const { engine: { admin }, acme } = setUpTenants({ assignments: { u1: ['member'], u2: [{ role: 'member', scope: 'bolt' }], u9: ['owner'] } })
    await acme.assignRole('u3', 'member', { expiresAt: new Date(LATER) })
    const first = await admin.listHolders('member', { limit: 2 })
    const inAcme = { subjectId: 'u3', scope: 'acme', expiresAt: LATER }
    expect([first.holders, await admin.listHolders('member', { after: first.next })]).toEqual([[{ subjectId: 'u1' }, inAcme], { holders: [{ subjectId: 'u2', scope: 'bolt' }] }])
    expect([await acme.listHolders('member'), await admin.listHolders('member', { scope: 'acme' })]).toEqual([{ holders: [inAcme] }, { holders: [inAcme] }])
  })

  it.each([{ scope: undefined }, { scope: '' }, { scop: 'acme' }, { limit: 0 }, { limit: 1001 }, { limit: '5' }, { after: 'x' }, { after: 7 }, null])('refuses %j', async (options) => {
    await expect(setUpTenants().engine.admin.listHolders('member', options)).rejects.toMatchObject({ code: 'invalid-input' })
  })
})

describe('a role for a while', () => {
  it.each([
    ['everywhere', (world, expiresAt) => world.engine.admin.assignRole('u1', 'member', { expiresAt })],
    ['in a scope', (world, expiresAt) => world.engine.admin.assignRole('u1', 'member', 'acme', { expiresAt: new Date(expiresAt) })],
    ['by a tenant', (world, expiresAt) => world.acme.assignRole('u1', 'member', { expiresAt: new Date(expiresAt).toISOString() })],
  ])('%s ends on time, in a warm cache', async (_, assign) => {
    vi.useFakeTimers()
    const world = setUpTenants()
    await assign(world, Date.now() + 1000)
    expect(await world.can('u1', 'read', 'acme')).toBe(true)
    vi.advanceTimersByTime(999)
    expect(await world.can('u1', 'read', 'acme')).toBe(true)
    vi.advanceTimersByTime(1)
    expect([await world.can('u1', 'read', 'acme'), (await world.engine.for('u1', { scope: 'acme' })).can('read', 'post')]).toEqual([false, false])
  })

  it('ends while a check waits for the rules', async () => {
    vi.useFakeTimers()
    const { engine, adapter, can } = setUpTenants()
    await engine.admin.assignRole('u1', 'member', { expiresAt: Date.now() + 1000 })
    const release = holdNext(adapter, 'listPolicies')
    const answer = can('u1', 'read')
    await vi.advanceTimersByTimeAsync(1000)
    release()
    expect(await answer).toBe(false)
  })

  it.each([
    [{ expiresAt: undefined }], [{ expiresAt: null }], [{}], [{ expires: LATER }], [{ expiresAt: '2999-01-01' }], [{ expiresAt: new Date(Number.NaN) }],
    [{ expiresAt: Infinity }], [{ expiresAt: Math.floor(Date.now() / 1000) + 3600 }], [undefined, { expiresAt: LATER }], ['acme', new Date(LATER)], ['acme', LATER], ['acme', null],
  ])('is not given for good after %j and %j', async (...rest) => {
    const { engine, can } = setUpTenants()
    await expect(engine.admin.assignRole('u1', 'member', ...rest)).rejects.toMatchObject({ code: 'invalid-input' })
    expect(await can('u1', 'read', 'acme')).toBe(false)
  })

  it('is refused by an adapter\'s own assignRole, and on an adapter without the methods', async () => {
    const adapter = Object.assign(new MemoryAdapter({ roles: [role('r')] }), { assignRoleUntil: undefined })
    await expect(adapter.assignRole('u1', 'r', 'acme', { expiresAt: LATER })).rejects.toThrow('For expiresAt, use engine.admin')
    await expect(new Engine({ adapter }).admin.assignRole('u1', 'r', { expiresAt: LATER })).rejects.toThrow('expiresAt needs an adapter with assignRoleUntil')
    expect([await adapter.getSubjectRoles('u1'), await adapter.getSubjectScopedRoles('u1')]).toEqual([[], []])
  })
})

describe('onChange', () => {
  it('hears each change once it is stored, and nothing else', async () => {
    const changes = []
    const { engine } = setUpTenants({ assignments: { ann: ['owner'] }, hooks: { onChange: change => changes.push(change) } })
    const ann = engine.adminFor('acme', { actor: 'ann' })
    const [first, second, policy] = [role('r'), role('r', ['read post']), policyOf('p', 'deny', 'read post')]
    const held = { subjectId: 'u1', roleId: 'r', scope: 'acme' }
    for (const given of [first, second, second]) await ann.saveRole(given)
    await outcome(ann.saveRole(role('owner')))
    await outcome(ann.saveRole(first, { ifUnchanged: first }))
    await ann.import({ roles: [second], assignments: [held] })
    await ann.assignRole('u1', 'r', { expiresAt: LATER })
    await engine.admin.revokeRole('u1', 'r')
    await ann.revokeRole('u1', 'r')
    await ann.deleteRole('r')
    await engine.admin.savePolicy(policy)
    await engine.admin.deletePolicy('p')
    await engine.admin.setAttributes('u1', { level: 1 })
    const byAnn = { scope: 'acme', actor: 'ann' }
    expect(changes).toEqual([
      { type: 'role', id: 'r', ...byAnn, before: null, after: first },
      { type: 'role', id: 'r', ...byAnn, before: first, after: second },
      { type: 'assignment', id: 'u1', ...byAnn, before: null, after: held },
      { type: 'assignment', id: 'u1', ...byAnn, before: held, after: { ...held, expiresAt: LATER } },
      { type: 'assignment', id: 'u1', scope: 'acme', before: { ...held, expiresAt: LATER }, after: null },
      { type: 'role', id: 'r', ...byAnn, before: second, after: null },
      { type: 'policy', id: 'p', before: null, after: policy },
      { type: 'policy', id: 'p', before: policy, after: null },
      { type: 'attributes', id: 'u1', before: {}, after: { level: 1 } },
    ])
  })

  it('may use an admin itself, and its failure undoes nothing', async () => {
    const { engine, errors } = setUpTenants({ hooks: { onChange: ({ id }) => id === 'r' ? engine.admin.saveRole(role('s')) : Promise.reject(new Error('log is down')) } })
    await engine.admin.saveRole(role('r'))
    expect([await engine.admin.getRole('s'), errors]).toMatchObject([role('s'), [{ code: 'hook-failed', message: expect.stringContaining('log is down') }]])
  })
})

describe.each(['shared', 'tenant'])('ifUnchanged, on the %s admin', (which) => {
  it.each([['Role', role('r')], ['Policy', policyOf('r', 'deny', 'read post')]])('lets one of two admins save a %s', async (kind, first) => {
    const { adapter } = setUpTenants()
    const [one, other] = [1, 2].map(() => new Engine({ adapter })).map(engine => which === 'shared' ? engine.admin : engine.adminFor('acme'))
    const save = (admin, name, ifUnchanged) => outcome(admin[`save${kind}`]({ ...first, name }, { ifUnchanged }))
    expect([await save(one, 'r', first), await save(one, 'r', null), await save(one, 'r', null)]).toEqual(['conflict', 'done', 'conflict'])
    const asRead = await one[`get${kind}`]('r')
    expect(await Promise.all([save(one, 'one', asRead), save(other, 'other', asRead)])).toEqual(['done', 'conflict'])
    expect([await save(other, 'other', undefined), (await other[`get${kind}`]('r')).name]).toEqual(['INVALID_VALUE', 'one'])
    expect(await outcome(one[`save${kind}`](first, { ifUnchagned: first }))).toBe('UNKNOWN_KEY')
  })
})

describe('import', () => {
  const chain = Array.from({ length: 5 }, (_, i) => role(`r${i}`, [], i ? { inherits: [`r${i - 1}`] } : {}))
  const DATA = {
    roles: chain.toReversed(),
    policies: [policyOf('p', 'deny', 'read post')],
    assignments: [{ subjectId: 7, roleId: 'own', scope: 'acme' }, { subjectId: 'u1', roleId: 'r4', expiresAt: LATER }, { subjectId: 'u2', roleId: 'r0', expiresAt: 5 }],
    attributes: [{ subjectId: 'u1', attributes: { level: 3 } }],
    tenants: [{ scope: 'acme', roles: [role('own', [], { inherits: ['base'] }), role('base', [], { inherits: ['r4'] })] }],
  }
  const WRITES = ['savePolicy', 'setSubjectAttributes', 'saveRole', 'assignRole', 'assignRoleUntil']

  function empty() {
    const { invalidator, messages } = bus()
    const adapter = new MemoryAdapter()
    const written = []
    for (const name of WRITES) {
      const write = adapter[name].bind(adapter)
      adapter[name] = (...args) => written.push(args[0].id ?? name) && write(...args)
    }
    return { engine: new Engine({ adapter, invalidator }), messages, written }
  }

  it('takes its data in any order, writes denies first and parents before heirs, and gives it back', async () => {
    const [{ engine, written, messages }, copy] = [empty(), empty()]
    await engine.admin.import(DATA)
    expect([written, messages]).toEqual([['p', 'setSubjectAttributes', 'r0', 'r1', 'r2', 'r3', 'r4', 'assignRole', 'assignRoleUntil'], [{ kind: 'all' }]])
    const exported = JSON.parse(JSON.stringify(await engine.admin.export()))
    expect(exported).toMatchObject({ version: 1, roles: chain, assignments: [{ subjectId: '7' }, DATA.assignments[1]], attributes: DATA.attributes })
    await copy.engine.admin.import(exported)
    expect(await copy.engine.admin.export()).toEqual(exported)
  })

  it('writes and flushes nothing that is there already', async () => {
    const { engine, written, messages } = empty()
    await engine.admin.import(DATA)
    written.length = messages.length = 0
    await engine.admin.import(DATA)
    await engine.admin.import(await engine.admin.export())
    await engine.adminFor('acme').import(await engine.adminFor('acme').export())
    expect([written, messages]).toEqual([[], []])
    await engine.adminFor('acme').import({ roles: [role('new')], assignments: [{ subjectId: 'u5', roleId: 'new' }] })
    expect(messages).toEqual([{ kind: 'tenant', id: 'acme' }, { kind: 'subject', id: 'u5' }])
  })

  it('puts a tenant\'s export back in that tenant, and lends another its rules alone', async () => {
    const [{ engine }, copy] = [empty(), empty()]
    await engine.admin.import(DATA)
    const exported = await engine.adminFor('acme').export()
    await copy.engine.admin.import({ roles: chain })
    await copy.engine.admin.import(exported)
    expect([await copy.engine.adminFor('acme').export(), await copy.engine.admin.listRoles()]).toEqual([exported, chain])
    const bolt = engine.adminFor('bolt')
    expect([await outcome(bolt.import(exported)), await outcome(bolt.import({ ...exported, assignments: [] }))]).toEqual(['INVALID_SCOPE', 'done'])
  })

  it.each([
    [{ role: [] }, 'role'],
    [{ version: 2 }, 'version'],
    [{ roles: [...chain, chain[0]] }, 'roles[5].id'],
    [{ roles: [...chain, null] }, 'roles[5]'],
    [{ roles: [...chain, role('x', [], { inherits: ['y'] })] }, 'roles[5].inherits'],
    [{ roles: [role('r0', [], { inherits: ['r4'] }), ...chain.slice(1)] }, 'roles[0].inherits'],
    [{ roles: [...chain, role('x', [], { scope: undefined })] }, 'roles[5].scope'],
    [{ roles: [...chain, role('own')] }, 'tenants[0].roles[0].id'],
    [{ policies: [{ ...DATA.policies[0], algorithm: 'x' }] }, 'policies[0].algorithm'],
    [{ assignments: [{ subjectId: 'u1', roleId: 'own' }] }, 'assignments[0].roleId'],
    [{ assignments: [{ subjectId: 'u1', roleId: 'r0', scope: undefined }] }, 'assignments[0].scope'],
    [{ assignments: [{ subjectId: 'u1', roleId: 'r0', expiresAt: null }] }, 'assignments[0].expiresAt'],
    [{ assignments: [{ subjectId: 'u1', roleId: 'r0', expires: LATER }] }, 'assignments[0].expires'],
    [{ assignments: [{ subjectId: 'u1', roleId: 'r0' }, { subjectId: 'u1', roleId: 'r0', expiresAt: LATER }] }, 'assignments[1]'],
    [{ attributes: [{ subjectId: 'u1', attributes: { level: Number.NaN } }] }, 'attributes[0].attributes.level'],
    [{ tenants: [{ roles: [] }] }, 'tenants[0].scope'],
  ])('case %#: names the fault, and stores nothing', async (fault, path) => {
    const { engine, written, messages } = empty()
    await expect(engine.admin.import({ ...DATA, ...fault })).rejects.toMatchObject({ issues: [{ path }] })
    expect([written, messages, await engine.admin.export()]).toMatchObject([[], [], { tenants: [] }])
  })

  it('reads the store a fixed number of times, however many roles there are', async () => {
    const { engine, adapter } = setUpTenants({ assignments: { ann: ['owner'] } })
    const reads = [vi.spyOn(adapter, 'listRoles'), vi.spyOn(adapter, 'getRole')]
    const roles = Array.from({ length: 3000 }, (_, i) => role(`r${i}`, ['read post'], { inherits: ['member'] }))
    await engine.adminFor('acme', { actor: 'ann' }).import({ roles })
    expect(reads.map(spy => spy.mock.calls.length)).toEqual([2, 0])
  })
})
