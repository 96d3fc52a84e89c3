import { Engine, MemoryAdapter, defineRole, policy } from 'nuxt-can/iam'
import { afterEach, describe, expect, it, vi } from 'vitest'
import { ASK } from '../../src/runtime/iam/decisions/ask.ts'
import { captureConsole } from '../support/quiet.ts'
import { everything, holdNext, setUp, ticket } from './support.ts'

const logged = captureConsole()
afterEach(() => void vi.useRealTimers())

const read = (engine, id = 'u1') => engine.can(id, 'read', ticket())
const denyAll = policy('closed').rule('r', r => r.deny()).build()
const down = () => Promise.reject(new Error('store is down'))

describe('caches', () => {
  it('shares one load between concurrent misses, and keeps it', async () => {
    const { engine, adapter } = setUp()
    const spies = ['getSubjectRoles', 'listRoles', 'listPolicies'].map(method => vi.spyOn(adapter, method))
    expect(await Promise.all(Array.from({ length: 50 }, () => read(engine)))).not.toContain(false)
    await read(engine)
    expect(spies.map(spy => spy.mock.calls.length)).toEqual([1, 1, 1])
  })

  it.each([[undefined, 60_000], [2, 2000]])('with cacheTTL %s, trusts a grant for %i ms', async (cacheTTL, span) => {
    vi.useFakeTimers()
    const { engine, adapter } = setUp({ cacheTTL })
    await read(engine)
    await adapter.revokeRole('u1', 'member')
    vi.advanceTimersByTime(span - 1)
    expect(await read(engine)).toBe(true)
    vi.advanceTimersByTime(1)
    expect(await read(engine)).toBe(false)
  })

  it.each([{ cacheTTL: 0 }, { maxCacheSize: 0 }])('keeps no subject with %j', async (options) => {
    const { engine, adapter } = setUp(options)
    await read(engine)
    await adapter.revokeRole('u1', 'member')
    expect(await read(engine)).toBe(false)
  })

  it('counts the time from the start of a load, and distrusts a clock that was set back', async () => {
    vi.useFakeTimers()
    const { engine, adapter } = setUp({ cacheTTL: 2 })
    const release = holdNext(adapter, 'getSubjectRoles')
    const first = read(engine)
    await adapter.revokeRole('u1', 'member')
    vi.advanceTimersByTime(2000)
    release()
    await first
    expect(await read(engine)).toBe(false)
    await adapter.assignRole('u1', 'member')
    vi.setSystemTime(Date.now() - 1)
    expect(await read(engine)).toBe(true)
  })

  it('compiles the rules again only when they have changed', async () => {
    const { engine } = setUp({ cacheTTL: 0, roles: [defineRole('r').grantWhen('read', 'ticket', w => w.resourceAttr('open', 'eq', true)).build()] })
    const condition = async () => (await engine.for('u1')).plan('read', 'ticket').condition.of
    const first = await condition()
    expect(await condition()).toBe(first)
    await engine.admin.saveRole(everything)
    expect(await condition()).not.toBe(first)
  })

  it('holds maxCacheSize subjects, and keeps one that is in use', async () => {
    const { engine, adapter } = setUp({ maxCacheSize: 3 })
    const loads = vi.spyOn(adapter, 'getSubjectRoles')
    for (const id of ['a', 'b', 'c', 'a', 'd', 'a', 'b']) await read(engine, id)
    expect(loads.mock.calls.join('')).toBe('abcdb')
  })

  it.each([
    ['getSubjectRoles', admin => admin.revokeRole('u1', 'member')],
    ['listRoles', admin => admin.saveRole({ ...everything, permissions: [] })],
    ['listPolicies', admin => admin.savePolicy(denyAll)],
  ])('neither shares nor keeps a %s that began before a change', async (method, change) => {
    const { engine, adapter } = setUp()
    const release = holdNext(adapter, method)
    const early = read(engine)
    await change(engine.admin)
    expect(await read(engine)).toBe(false)
    release()
    await early
    expect(await read(engine)).toBe(false)
  })

  it.each([
    ['invalidate', adapter => adapter.savePolicy(denyAll)],
    ['invalidate', adapter => adapter.revokeRole('u1', 'member')],
    ['invalidateSubject', adapter => adapter.revokeRole('u1', 'member')],
    ['invalidatePolicies', adapter => adapter.savePolicy(denyAll)],
    ['invalidateRoles', adapter => adapter.saveRole({ ...everything, permissions: [] })],
  ])('%s shows a change made behind its back, at once', async (method, change) => {
    const { engine, adapter } = setUp()
    await read(engine)
    await change(adapter)
    expect(await read(engine)).toBe(true)
    void engine[method]('u1')
    expect(await read(engine)).toBe(false)
  })

  it('keeps subjects, scopes and environments apart when warm', async () => {
    const roles = [defineRole('r').grantWhen('read', 'ticket', w => w.isOwner().env('open', 'eq', true).eq('resource.attributes.org', '$scope')).build()]
    const { engine } = setUp({ roles, assignments: { u1: ['r'], u2: ['r'] } })
    for (let i = 0; i < 40; i++) {
      const ask = (id, open, scope) => engine.can(id, 'read', ticket({ ownerId: 'u1', org: `o${i}` }), { open }, scope)
      expect([await ask('u1', true, `o${i}`), await ask('u2', true, `o${i}`), await ask('u1', false, `o${i}`), await ask('u1', true, 'o')]).toEqual([true, false, false, false])
    }
  })
})

describe('failures', () => {
  it.each(['listRoles', 'listPolicies', 'getSubjectRoles', 'getSubjectScopedRoles', 'getSubjectAttributes'].flatMap(method =>
    [[method, 'rejects', down], [method, 'throws', () => JSON.parse('')], [method, 'gives nothing', async () => undefined]]))('refuses and reports when %s %s, then recovers', async (method, _, fault) => {
    const { engine, adapter, errors } = setUp()
    adapter[method] = fault
    expect(await read(engine)).toBe(false)
    expect(await engine.check('u1', 'read', ticket())).toMatchObject({ allowed: false, code: 'error' })
    expect((await engine.explain('u1', 'read', ticket())).decision.code).toBe('error')
    expect(await engine.permissions('u1', [{ action: 'read', resource: 'ticket' }])).toEqual({ 'read:ticket': false })
    await expect(engine.for('u1')).rejects.toThrow()
    await expect(engine[ASK]('u1', 'read', ticket())).rejects.toThrow()
    expect(errors).toHaveLength(6)
    Reflect.deleteProperty(adapter, method)
    expect(await read(engine)).toBe(true)
  })

  it('never serves an expired grant, and gives up on a store that hangs', async () => {
    vi.useFakeTimers()
    const { engine, adapter, errors } = setUp()
    await read(engine)
    holdNext(adapter, 'getSubjectRoles')
    vi.advanceTimersByTime(60_000)
    const answer = read(engine)
    await vi.advanceTimersByTimeAsync(5000)
    expect(await answer).toBe(false)
    expect(errors).toMatchObject([{ code: 'store-failed', message: expect.stringContaining('no answer in 5000 ms') }])
  })

  it('logs without onError, and keeps the cause out of a production decision', async () => {
    const adapter = Object.assign(new MemoryAdapter(), { listRoles: down })
    const request = { subject: { id: 'u1', roles: [], attributes: {} }, action: 'read', resource: ticket() }
    expect((await new Engine({ adapter, mode: 'production' }).authorize(request)).reason).toBe('Refused: the check failed')
    expect(logged).toEqual([expect.stringContaining('store is down')])
  })

  it('refuses everything on a corrupt policy, whatever it targets, until it is mended', async () => {
    const { engine, errors } = setUp({ policies: [{ ...denyAll, algorithm: 'newest', targets: { actions: ['pay'] } }] })
    expect(await read(engine)).toBe(false)
    expect(errors).toMatchObject([{ code: 'corrupt-store', message: expect.stringMatching(/policy "closed" is corrupt[\s\S]*algorithm: Expected/) }])
    await engine.admin.deletePolicy('closed')
    expect(await read(engine)).toBe(true)
  })

  it.each([
    ['malformed', [{ id: 'odd', name: 'odd', permissions: 'all' }]],
    ['in a cycle', [defineRole('odd').inherits('odder').build(), defineRole('odder').inherits('odd').build()]],
  ])('refuses only the holders of a role that is %s', async (_, odd) => {
    const { engine, errors } = setUp({ roles: [everything, defineRole('heir').inherits('odd').build(), ...odd], assignments: { u1: ['member'], u2: ['member', 'heir'] } })
    expect([await read(engine), await read(engine, 'u2'), await read(engine, 'u2')]).toEqual([true, false, false])
    expect(errors.at(-1).message).toContain('role "odd" is corrupt')
    await engine.admin.saveRole(defineRole('odd').build())
    expect(await read(engine, 'u2')).toBe(true)
  })

  it.each([
    ['no subject', [undefined, 'read', ticket()]],
    ['no action', ['u1', undefined, ticket()]],
    ['no resource', ['u1', 'read', undefined]],
    ['a resource as text', ['u1', 'read', 'ticket']],
    ['a resource that was not awaited', ['u1', 'read', Promise.resolve(ticket())]],
    ['null attributes', ['u1', 'read', ticket(null, 't1')]],
    ['attributes that were not awaited', ['u1', 'read', ticket(Promise.resolve({}), 't1')]],
    ['an environment that was not awaited', ['u1', 'read', ticket(), Promise.resolve({})]],
    ['a list for a scope', ['u1', 'read', ticket(), {}, ['eu']]],
  ])('refuses %s, cold and warm', async (_, args) => {
    const { engine } = setUp({ policies: [policy('p').rule('r', r => r.deny().forScope('us').when(w => w.eq('resource.id', 'root'))).build()] })
    expect([await engine.can(...args), await read(engine), await engine.can(...args)]).toEqual([false, true, false])
  })

  it.each([
    [{ adapter: undefined }, 'adapter'], [{ cacheTtl: 1 }, 'Did you mean "cacheTTL"'], [{ cacheTTL: '60' }, 'cacheTTL'], [{ maxCacheSize: -1 }, 'maxCacheSize'],
    [{ requireRole: 'false' }, 'requireRole'], [{ mode: 'prod' }, 'mode'], [{ hooks: { beforeEval() {} } }, 'Did you mean "beforeEvaluate"'],
  ])('throws on the options %j', (options, message) => expect(() => new Engine({ adapter: new MemoryAdapter(), ...options })).toThrow(message))
})

describe('hooks', () => {
  const policies = [policy('p').rule('r', r => r.deny().whenAny(w => w.env('frozen', 'eq', true).attr('flags', 'contains', 'banned'))).build()]

  it.each(['development', 'production'])('fire in order in %s mode, warm too', async (mode) => {
    const calls = []
    const { engine } = setUp({ policies, mode, hooks: {
      beforeEvaluate: async request => ({ ...request, environment: { frozen: request.action === 'update' } }),
      afterEvaluate: (request, decision) => calls.push(`after ${request.subject.id} ${request.action} ${decision.effect}`),
      onDeny: request => calls.push(`deny ${request.environment.frozen}`),
    } })
    expect([await read(engine), await engine.can('u1', 'update', ticket())]).toEqual([true, false])
    expect((await engine.explain('u1', 'update', ticket())).decision.allowed).toBe(false)
    expect(await engine.permissions('u1', [{ action: 'update', resource: 'ticket' }])).toEqual({ 'update:ticket': false })
    expect(calls).toEqual(['after u1 read allow', 'after u1 update deny', 'deny true', 'after u1 update deny', 'deny true'])
  })

  it.each([
    ['beforeEvaluate rejects', { beforeEvaluate: down }],
    ['beforeEvaluate returns nothing', { beforeEvaluate() {} }],
    ['afterEvaluate rejects', { afterEvaluate: down }],
  ])('refuses and reports when %s', async (_, hooks) => {
    const onError = vi.fn(down)
    expect(await read(setUp({ hooks: { ...hooks, onError } }).engine)).toBe(false)
    expect(onError).toHaveBeenCalledExactlyOnceWith(expect.any(Error), expect.objectContaining({ action: 'read', subject: expect.objectContaining({ id: 'u1' }) }))
  })

  it('cannot change a decision, or the cached subject', async () => {
    const { engine } = setUp({ policies, attributes: { u1: { flags: ['banned'] } }, hooks: {
      afterEvaluate(request, decision) {
        request.subject.attributes.flags.pop()
        Reflect.set(decision, 'allowed', true)
      },
    } })
    expect([await read(engine), await read(engine)]).toEqual([false, false])
  })

  it('does not carry a scoped role into the scope that a hook sets', async () => {
    const { engine } = setUp({ assignments: { u1: [{ role: 'member', scope: 'eu' }] }, hooks: { beforeEvaluate: request => ({ ...request, scope: 'us' }) } })
    expect(await engine.can('u1', 'read', ticket(), {}, 'eu')).toBe(false)
  })
})

it('takes a guard\'s resource without attributes as not loaded, even if a hook adds one', async () => {
  const policies = [policy('p').rule('r', r => r.deny().on('update').when(w => w.resourceAttr('locked', 'eq', true))).rule('s', r => r.deny().when(w => w.eq('resource.id', 'root'))).build()]
  const beforeEvaluate = request => ({ ...request, resource: { ...request.resource, attributes: { ...request.resource.attributes, seen: true } } })
  const { engine } = setUp({ policies, hooks: { beforeEvaluate } })
  const ask = async (action, id, attributes?) => (await engine[ASK]('u1', action, { type: 'ticket', id, attributes })).code
  expect([await ask('read', 't1'), await ask('read', 'root'), await ask('update', 't1'), await ask('update', 't1', {}), await ask('update', 't1', { locked: false })])
    .toEqual(['allowed', 'denied', 'undecided', 'undecided', 'allowed'])
})
