import { HttpAdapter } from 'nuxt-can/adapters/http'
import { MemoryAdapter } from 'nuxt-can/adapters/memory'
import * as iam from 'nuxt-can/iam'
import { adapterContract } from 'nuxt-can/testing'
import { describe, expect, it } from 'vitest'
import { expectTenantsFormat1, fixture, passesContract } from './support.ts'

describe('MemoryAdapter', () => {
  passesContract(() => new MemoryAdapter(), { extensions: true })

  it('opens an export of version 1', async () => {
    const adapter = new MemoryAdapter()
    await new iam.Engine({ adapter }).admin.import(JSON.parse(fixture('export-1.json')))
    await expectTenantsFormat1(adapter)
  })

  it('is also exported from nuxt-can/iam', () => expect(iam.MemoryAdapter).toBe(MemoryAdapter))

  it.each([
    [{ assignment: {} }, 'Did you mean "assignments"'],
    [{ assignments: { u1: 'admin' } }, 'assignments.u1: Expected a list'],
    [{ assignments: { u1: [{ role: 'admin', scope: undefined }] } }, 'scope: Expected text'],
    [{ policies: [iam.policy('p').build(), iam.policy('p').build()] }, 'More than one policy has the id "p"'],
    [{ roles: [{ id: 'r', name: 'r', scope: undefined, permissions: [] }] }, 'scope: It is undefined'],
    [{ attributes: { u1: { level: Number.NaN } } }, 'attributes.level: It is NaN'],
  ])('refuses to start from %j', (init, message) => expect(() => new MemoryAdapter(init)).toThrow(message))

  it.each(['', 'a\0', '\uD800', 'x'.repeat(513), undefined, 1])('refuses the id %j', async (id) => {
    await expect(new MemoryAdapter().assignRole(id, 'reader')).rejects.toMatchObject({ code: 'invalid-input' })
  })
})

it.each([
  ['MemoryAdapter', new MemoryAdapter()],
  ['HttpAdapter', new HttpAdapter({ baseUrl: '/access', fetch: async () => new Response() })],
])('%s refuses a limit that is undefined, which JSON would drop', async (_, adapter) => {
  await expect(adapter.assignRole('u1', 'r', undefined)).rejects.toThrow('scope: It is undefined')
  for (const key of ['scope', 'conditions', 'readMask', 'writeMask']) {
    await expect(adapter.saveRole({ id: 'r', name: 'r', permissions: [{ action: 'read', resource: 'ticket', [key]: undefined }] })).rejects.toThrow(`permissions[0].${key}: It is undefined`)
  }
})

describe('the contract', () => {
  const failures = async (change, options?) => {
    const tests = adapterContract(() => {
      const adapter = new MemoryAdapter()
      const sound = Object.fromEntries(Object.getOwnPropertyNames(Object.getPrototypeOf(MemoryAdapter.prototype)).map(name => [name, adapter[name].bind(adapter)]))
      return { ...sound, ...change(sound) }
    }, options)
    return (await Promise.all(tests.map(({ name, run }) => run().then(() => [], () => [name])))).flat()
  }

  it('catches a merge that reads before it writes', async () => {
    expect(await failures(() => {
      const all = new Map()
      const get = async id => structuredClone(all.get(id) ?? {})
      return { getSubjectAttributes: get, setSubjectAttributes: async (id, more) => all.set(id, structuredClone({ ...await get(id), ...more })) }
    })).toEqual(['loses none of 100 concurrent merges'])
  })

  it('catches scoped roles listed as global ones', async () => {
    expect(await failures(sound => ({
      getSubjectRoles: async id => [...new Set([...await sound.getSubjectRoles(id), ...(await sound.getSubjectScopedRoles(id)).map(held => held.role)])],
    }))).toContain('lists scoped and unscoped roles apart')
  })

  const without = key => role => ({ ...role, permissions: role.permissions.map(({ [key]: _, ...rest }) => rest) })
  const sortedBy = (key, way) => policy => ({ ...policy, rules: policy.rules.toSorted((a, b) => way * String(a[key]).localeCompare(b[key])) })
  it.each([
    ...['readMask', 'writeMask'].map(key => [`drops ${key}`, 'Role', 'listRoles', without(key), 'roles']),
    ...['id', 'effect', 'priority'].flatMap(key => [1, -1].map(way => [`sorts rules by ${key} (${way})`, 'Policy', 'listPolicies', sortedBy(key, way), 'policies'])),
  ])('catches a store that %s, in saving or only in listing', async (_, kind, list, spoil, plural) => {
    const expected = [`saves, replaces and deletes ${plural}`]
    expect(await failures(sound => ({ [`save${kind}`]: given => sound[`save${kind}`](spoil(given)) }))).toEqual(expected)
    expect(await failures(sound => ({ [list]: async () => (await sound[list]()).map(spoil) }))).toEqual(expected)
  })

  it.each([['listPolicies', 20], ['listPolicies', 100], ['listRoles', 100], ['getSubjectRoles', 100]])('catches %s giving only the first %i', async (method, size) => {
    expect(await failures(sound => ({ [method]: async id => (await sound[method](id)).slice(0, size) }))).toEqual(['lists everything, not one page'])
  })

  it('catches ids that collide', async () => {
    expect(await failures(sound => ({ getSubjectRoles: id => sound.getSubjectRoles(id.toLowerCase()) }))).toEqual(['keeps awkward ids apart'])
  })

  it('requires the optional methods when told to', async () => {
    const optional = adapterContract(() => {}).length - adapterContract(() => {}, { extensions: false }).length
    expect(await failures(() => ({}), { extensions: true })).toHaveLength(optional)
  })

  it.each([
    ['a replacement that reads before it writes', 'replaces a role or a policy only if it is unchanged', adapter => ({
      async replacePolicy(policy, expected) {
        if (JSON.stringify(await adapter.getPolicy(policy.id)) !== JSON.stringify(expected)) return false
        await adapter.savePolicy(policy)
        return true
      },
    })],
    ['an expiry that is dropped', 'keeps the expiry of the last assignment', adapter => ({
      assignRoleUntil: ({ subjectId, roleId, scope }) => adapter.assignRole(subjectId, roleId, ...scope ? [scope] : []),
    })],
    ['tenants that collide', 'keeps the rules of tenants apart', ({ forTenant }) => ({ forTenant: scope => forTenant(scope.toLowerCase()) })],
    ['holders of every scope', 'lists the holders of a role, a page at a time', ({ listHolders }) => ({
      listHolders: (roleId, { scope: _, ...query }) => listHolders(roleId, query),
    })],
  ])('catches %s', async (_, name, spoil) => {
    const adapter = new MemoryAdapter()
    const { run } = adapterContract(() => Object.assign(adapter, spoil(adapter))).find(test => test.name === name)
    await expect(run()).rejects.toThrow('expected')
  })

  it('passes an adapter without scopes only when told of it', async () => {
    expect(await failures(() => ({ getSubjectScopedRoles: undefined }))).toHaveLength(4)
    expect(await failures(() => ({ getSubjectScopedRoles: undefined }), { scopes: false })).toEqual([])
  })
})
