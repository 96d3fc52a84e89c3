import { fromSnapshot } from 'nuxt-can/core'
import { Engine, MemoryAdapter, validatePolicy, validateRoles } from 'nuxt-can/iam'
import { afterEach, describe, expect, it, vi } from 'vitest'
import { compilePattern } from '../../src/runtime/iam/parse/regexp.ts'
import { holdNext } from './support.ts'
import { all, outcome, policyOf, role, setUpTenants, test } from './tenant-support.ts'

afterEach(() => void vi.useRealTimers())

const tick = () => new Promise(resolve => setImmediate(resolve))
const deaf = { publish: async () => {}, subscribe: () => () => {} }

describe('while nothing can be cached', () => {
  it.each([['the invalidator is down', { invalidator: deaf }], ['cacheTTL is 0', { cacheTTL: 0 }]])('because %s, one load is in flight and one is queued', async (_, options) => {
    const { adapter, can } = setUpTenants({ ...options, assignments: { u1: ['owner'] } })
    const loads = vi.spyOn(adapter, 'listPolicies')
    const release = holdNext(adapter, 'listRoles')
    const first = can('u1', 'read', 'acme')
    await tick()
    await adapter.saveRole(role('owner'))
    const later = []
    for (let i = 0; i < 50; i++) {
      later.push(can('u1', 'read', 'acme'))
      await tick()
    }
    release()
    expect([await first, new Set(await Promise.all(later)), loads.mock.calls.length]).toEqual([true, new Set([false]), 2])
  })

  it('a check waits no longer than loadTimeout, its time in the queue included', async () => {
    vi.useFakeTimers()
    const { adapter, can } = setUpTenants({ invalidator: deaf, loadTimeout: 100 })
    adapter.listRoles = () => new Promise(() => {})
    void can('u1', 'read')
    await vi.advanceTimersByTimeAsync(10)
    const answers = []
    void can('u1', 'read').then(answer => answers.push(answer))
    await vi.advanceTimersByTimeAsync(100)
    expect(answers).toEqual([false])
  })

  it('because a row is corrupt, checks share a load, and the row is parsed once', async () => {
    const { adapter, can, errors } = setUpTenants({ policies: [{ id: 'odd' }] })
    const loads = vi.spyOn(adapter, 'listPolicies')
    for (let round = 0; round < 2; round++) await Promise.all(Array.from({ length: 50 }, () => can('u1', 'read')))
    expect([loads.mock.calls.length, errors.length, new Set(errors).size]).toEqual([2, 100, 1])
  })
})

describe('a grant is never seen without its deny', () => {
  const deny = policyOf('deny', 'deny', '* *')
  const [granting, empty] = [role('r', ['read post']), role('r')]

  /** Makes the next call of a method wait before it reads, until the returned function is called. */
  function delayNext(adapter, method) {
    const { promise, resolve } = Promise.withResolvers()
    const original = adapter[method]
    adapter[method] = async (...args) => {
      adapter[method] = original
      await promise
      return original.apply(adapter, args)
    }
    return resolve
  }

  it.each(['listRoles', 'listPolicies'])('when another server saves the deny and then the grant during %s', async (method) => {
    const { adapter, can } = setUpTenants({ roles: [empty], assignments: { u1: ['r'] } })
    const release = delayNext(adapter, method)
    const answer = can('u1', 'read')
    await tick()
    await adapter.savePolicy(deny)
    await adapter.saveRole(granting)
    release()
    expect(await answer).toBe(false)
  })

  it.each(['listRoles', 'listPolicies'])('when it removes the grant and then the deny during %s of a reload', async (method) => {
    const { adapter, can } = setUpTenants({ roles: [granting], policies: [deny], assignments: { u1: ['r'] }, cacheTTL: 0 })
    // With lists of its own, as a custom adapter has.
    vi.spyOn(adapter, method)
    await can('u1', 'read')
    const release = delayNext(adapter, method)
    const answer = can('u1', 'read')
    await tick()
    await adapter.saveRole(empty)
    await adapter.deletePolicy('deny')
    release()
    expect(await answer).toBe(false)
  })

  it.each([
    ['the deny is saved and then the role assigned', 'getSubjectRoles', {}, async (admin) => {
      await admin.savePolicy(deny)
      await admin.assignRole('u1', 'member')
    }],
    ['the role is revoked and then the deny deleted', 'listPolicies', { policies: [deny], assignments: { u1: ['member'] } }, async (admin) => {
      await admin.revokeRole('u1', 'member')
      await admin.deletePolicy('deny')
    }],
  ])('when %s', async (_, method, stored, change) => {
    const { engine, adapter, can } = setUpTenants(stored)
    const release = delayNext(adapter, method)
    const answer = can('u1', 'read')
    await tick()
    await change(engine.admin)
    release()
    expect(await answer).toBe(false)
  })
})

describe('patterns', () => {
  const matching = count => all(...Array.from({ length: count }, (_, i) => test('resource.attributes.title', 'matches', `^.{1,${900 - i}}$`)))
  const roleWith = count => role('r', [{ action: 'read', resource: 'post', conditions: matching(count) }])

  it('have a budget for a whole role or policy that is saved', async () => {
    const { engine: { admin }, acme } = setUpTenants()
    const calls = [admin.saveRole(roleWith(12)), acme.saveRole(roleWith(12)), admin.savePolicy(policyOf('p', 'deny', '* *', matching(12))), admin.import({ roles: [roleWith(12)] })]
    expect(await Promise.all(calls.map(outcome))).toEqual(Array(4).fill('LIMIT_EXCEEDED'))
    expect([validateRoles([roleWith(11)]).valid, validateRoles([roleWith(12)]).valid, validatePolicy(policyOf('p', 'deny', '* *', matching(12))).valid]).toEqual([true, false, false])
  })

  it('past it still open from a store, and a snapshot holds a bounded part of them', async () => {
    const { engine, can } = setUpTenants({ roles: [roleWith(300)], assignments: { u1: ['r'] } })
    expect([await can('u1', 'read', undefined, { title: 'a' }), await can('u1', 'read', undefined, { title: '' })]).toEqual([true, false])
    const snapshot = (await engine.for('u1')).snapshot()
    expect(JSON.stringify(snapshot).length).toBeLessThan(2_000_000)
    vi.spyOn(console, 'warn').mockImplementationOnce(() => {})
    expect(fromSnapshot(snapshot).can('read', 'post', { title: 'a' })).toBe(false)
  })

  it('are built when they run, and only the latest are kept', () => {
    const [first, ...others] = Array.from({ length: 100 }, (_, i) => compilePattern(`^.{1,${900 - i}}$`))
    const { states } = first
    expect([first.states === states, Object.keys(first)]).toEqual([true, ['source', 'size']])
    for (const { states, size } of others) expect(states).toHaveLength(size)
    expect(first.states).not.toBe(states)
  })

  it.each(['', 'a|b|', '(a|bc)*d+e?', '(?:a{2,5}){3,}', '(a){0}\\b[x-z]{4}'])('%j is as large as was counted', (source) => {
    const { states, size } = compilePattern(source)
    expect(states).toHaveLength(size)
  })
})

it('searches for a near name for the first few unknown parents alone', async () => {
  const { engine } = setUpTenants({ roles: Array.from({ length: 2000 }, (_, i) => role(`role-${i}`)) })
  const { issues } = await engine.admin.saveRole(role('r', [], { inherits: Array.from({ length: 100 }, (_, i) => `rol-${i}`) })).catch(error => error)
  expect([issues.length, issues.filter(({ message }) => message.includes('Did you mean')).length]).toEqual([100, 3])
})

describe('an admin gives up on a store that hangs', () => {
  it.each([
    ['saveRole', admin => admin.saveRole(role('r'))],
    ['deleteRole', admin => admin.deleteRole('member')],
    ['savePolicy', admin => admin.savePolicy(policyOf('p', 'deny', '* *'))],
    ['deletePolicy', admin => admin.deletePolicy('p')],
    ['assignRole', admin => admin.assignRole('u1', 'member')],
    ['revokeRole', admin => admin.revokeRole('u1', 'member')],
    ['setSubjectAttributes', admin => admin.setAttributes('u1', { a: 1 })],
    ['saveRole', admin => admin.import({ roles: [role('r')] })],
    ['getRole', admin => admin.assignRole('u1', 'member')],
    ['listPolicies', admin => admin.listPolicies()],
  ])('in %s', async (method, call) => {
    vi.useFakeTimers()
    const { engine, adapter } = setUpTenants({ loadTimeout: 100 })
    adapter[method] = () => new Promise(() => {})
    const result = outcome(call(engine.admin))
    await vi.advanceTimersByTimeAsync(100)
    expect(await result).toBe('store-failed')
  })

  it('and still drops its caches and tells onChange when the write lands late', async () => {
    vi.useFakeTimers()
    const changes = []
    const adapter = new MemoryAdapter({ roles: [role('r', ['read post'])], assignments: { u1: ['r'] } })
    const engine = new Engine({ adapter, loadTimeout: 100, hooks: { onChange: ({ type }) => changes.push(type) } })
    const can = () => engine.can('u1', 'read', { type: 'post', attributes: {} })
    const revoke = adapter.revokeRole.bind(adapter)
    adapter.revokeRole = (...args) => new Promise(resolve => setTimeout(resolve, 500)).then(() => revoke(...args))
    const result = outcome(engine.admin.revokeRole('u1', 'r'))
    await vi.advanceTimersByTimeAsync(100)
    expect([await result, await can(), changes]).toEqual(['store-failed', true, []])
    await vi.advanceTimersByTimeAsync(400)
    expect([await can(), changes]).toEqual([false, ['assignment']])
  })
})
