import { Engine, ValidationError, defineRole, policy } from 'nuxt-can/iam'
import { expect, it, onTestFinished, vi } from 'vitest'
import { everything, holdNext, setUp, ticket } from './support.ts'

const read = (engine, scope?) => engine.can('u1', 'read', ticket(), undefined, scope)
const banned = policy('banned').rule('r', r => r.deny().when(w => w.attr('banned', 'eq', true))).build()
const pathsOf = work => work.then(() => [], error => error instanceof ValidationError ? error.issues.map(issue => issue.path) : error)

it('shows each change in the next check', async () => {
  const { engine } = setUp({ assignments: {} })
  const { admin } = engine
  for (const [change, allowed] of [
    [() => {}, false],
    [() => admin.assignRole('u1', 'member'), true],
    [() => admin.setAttributes('u1', { banned: true, team: 'a' }), true],
    [() => admin.savePolicy(banned), false],
    [() => admin.setAttributes('u1', { banned: null }), true],
    [() => admin.savePolicy({ ...banned, rules: [{ ...banned.rules[0], conditions: { all: [] } }] }), false],
    [() => admin.deletePolicy('banned'), true],
    [() => admin.saveRole({ ...everything, permissions: [] }), false],
    [() => admin.saveRole(everything), true],
    [() => admin.revokeRole('u1', 'member'), false],
  ]) {
    await change()
    expect(await read(engine), String(change)).toBe(allowed)
  }
  expect(await admin.getAttributes('u1')).toEqual({ banned: null, team: 'a' })
})

it('reads what is stored', async () => {
  const { admin } = setUp({ policies: [banned], assignments: { u1: ['member', { role: 'member', scope: 'eu' }] } }).engine
  expect(await Promise.all([admin.listPolicies(), admin.getPolicy('banned'), admin.getPolicy('x'), admin.listRoles(), admin.getRole('member'), admin.listSubjectRoles('u1'), admin.listSubjectScopedRoles('u1')]))
    .toEqual([[banned], banned, null, [everything], everything, ['member'], [{ role: 'member', scope: 'eu' }]])
})

it('assigns and revokes by scope', async () => {
  const { engine } = setUp({ assignments: {} })
  for (const scope of ['eu', 'us', 'asia']) await engine.admin.assignRole('u1', 'member', scope)
  await engine.admin.revokeRole('u1', 'member', 'eu')
  expect([await read(engine, 'eu'), await read(engine, 'us'), await read(engine)]).toEqual([false, true, false])
  await engine.admin.revokeRole('u1', 'member')
  expect(await read(engine, 'us')).toBe(false)
})

it('revives no assignment when the id of a deleted role is used again', async () => {
  const { engine } = setUp({ assignments: { u1: ['member', { role: 'member', scope: 'eu' }] } })
  expect(await read(engine, 'eu')).toBe(true)
  await engine.admin.deleteRole('member')
  await engine.admin.saveRole(everything)
  expect(await read(engine, 'eu')).toBe(false)
})

it('deletes a role only once none inherits it, and rewrites no other', async () => {
  const { engine: { admin }, adapter } = setUp({ roles: [everything, ...['a', 'b'].map(id => defineRole(id).inherits('member').build())] })
  await expect(admin.deleteRole('member')).rejects.toThrow('is inherited by "a", "b"')
  await admin.saveRole(defineRole('a').build())
  const saves = vi.spyOn(adapter, 'saveRole')
  for (const id of ['b', 'member']) await admin.deleteRole(id)
  expect([await admin.listRoles(), saves.mock.calls]).toEqual([[defineRole('a').build()], []])
})

it('revives no inheritance that another server added during a deletion', async () => {
  const { engine, adapter } = setUp({ assignments: { u1: ['heir'] } })
  const release = holdNext(adapter, 'listRoles')
  const deleting = engine.admin.deleteRole('member')
  await new Engine({ adapter }).admin.saveRole(defineRole('heir').inherits('member').build())
  release()
  await deleting
  await expect(engine.admin.saveRole(everything)).rejects.toThrow('still inherited by "heir"')
  expect(await read(engine)).toBe(false)
  await engine.admin.saveRole(defineRole('heir').build())
  await engine.admin.saveRole(everything)
  expect(await read(engine)).toBe(false)
})

it('revokes in every scope when the scope is undefined', async () => {
  const { engine } = setUp({ assignments: { u1: [{ role: 'member', scope: 'eu' }] } })
  await engine.admin.revokeRole('u1', 'member', undefined)
  expect(await read(engine, 'eu')).toBe(false)
})

it('loads a role whose adapter gives empty columns as undefined', async () => {
  const { engine, adapter } = setUp()
  adapter.listRoles = async () => [{ ...everything, scope: undefined, permissions: [{ action: 'read', resource: 'ticket', scope: undefined, conditions: undefined }] }]
  expect(await read(engine)).toBe(true)
})

it('leaves no assignment to a role that is deleted meanwhile', async () => {
  const { engine, adapter } = setUp({ assignments: {} })
  const release = holdNext(adapter, 'getRole')
  const assigning = pathsOf(engine.admin.assignRole('u1', 'member'))
  await engine.admin.deleteRole('member')
  release()
  expect([await assigning, await adapter.getSubjectRoles('u1')]).toEqual([['roleId'], []])
})

it.each([
  ['savePolicy', [{ ...banned, algorithm: 'x', rules: [{ ...banned.rules[0], effect: 'x' }] }], ['algorithm', 'rules[0].effect']],
  ['savePolicy', [{ ...banned, rules: [{ ...banned.rules[0], metadata: { seen: new Set() } }] }], ['policy']],
  ['saveRole', [{ id: 'r', permissions: [{ action: 'read' }] }], ['name', 'permissions[0].resource']],
  ['saveRole', [defineRole('r').inherits('membr').build()], ['inherits']],
  ['saveRole', [defineRole('member').inherits('heir').build()], ['inherits']],
  ['saveRole', [null], ['']],
  ['saveRole', [{ ...everything, scope: undefined }], ['scope']],
  ['saveRole', [{ ...everything, permissions: [{ action: 'read', resource: 'x', scope: undefined, conditions: undefined }] }], ['permissions[0].scope', 'permissions[0].conditions']],
  ['assignRole', ['u1', 'member', undefined], ['scope']],
  ['deleteRole', ['member'], ['id']],
  ['assignRole', ['u1', 'membr'], ['roleId']],
  ['assignRole', [undefined, 'member'], ['subjectId']],
  ['assignRole', ['u1', 'member', ''], ['scope']],
  ['assignRole', ['u1', 'member', null], ['scope']],
  ['revokeRole', ['u1', 'member', ''], ['scope']],
  ['deleteRole', [undefined], ['id']],
  ['setAttributes', ['u1', ['a']], ['attributes']],
  ['setAttributes', ['u1', { ok: 1, banned: undefined }], ['attributes.banned']],
  ['setAttributes', ['u1', { until: new Date(Number.NaN) }], ['attributes.until']],
  ['setAttributes', ['u1', { teams: [1n] }], ['attributes.teams']],
  ['setAttributes', ['u1', JSON.parse('{"__proto__":{}}')], ['attributes.__proto__']],
])('case %#: %s names the path of each problem, and stores nothing', async (method, args, paths) => {
  const { engine, adapter } = setUp({ roles: [everything, defineRole('heir').inherits('member').build()] })
  const writes = ['savePolicy', 'saveRole', 'deleteRole', 'assignRole', 'revokeRole', 'setSubjectAttributes'].map(name => vi.spyOn(adapter, name))
  expect(await pathsOf(engine.admin[method](...args))).toEqual(paths)
  expect(writes.flatMap(spy => spy.mock.calls)).toEqual([])
})

it('refuses the second of two concurrent saves that would close a cycle', async () => {
  const { admin } = setUp({ roles: [defineRole('a').build(), defineRole('b').build()] }).engine
  expect(await Promise.all([['a', 'b'], ['b', 'a']].map(([id, parent]) => pathsOf(admin.saveRole(defineRole(id).inherits(parent).build()))))).toEqual([[], ['inherits']])
})

it('goes on changing roles after a change that hangs', async () => {
  vi.useFakeTimers()
  onTestFinished(() => void vi.useRealTimers())
  const { engine, adapter } = setUp()
  holdNext(adapter, 'listRoles')
  const hanging = engine.admin.saveRole(everything).catch(error => error.code)
  const deleting = engine.admin.deleteRole('member')
  await vi.advanceTimersByTimeAsync(30_000)
  await deleting
  expect([await hanging, await read(engine)]).toEqual(['store-failed', false])
})

it('works without scoped roles in the adapter, but assigns none there', async () => {
  const { engine, adapter } = setUp()
  adapter.getSubjectScopedRoles = undefined
  expect([await read(engine, 'eu'), await pathsOf(engine.admin.assignRole('u2', 'member', 'eu'))]).toEqual([true, ['scope']])
})

it('drops its caches when a write reaches the store and still fails', async () => {
  const { engine, adapter } = setUp()
  await read(engine)
  const revoke = adapter.revokeRole.bind(adapter)
  adapter.revokeRole = (...args) => revoke(...args).then(() => Promise.reject(new Error('lost the reply')))
  await expect(engine.admin.revokeRole('u1', 'member')).rejects.toThrow('lost the reply')
  expect(await read(engine)).toBe(false)
})
