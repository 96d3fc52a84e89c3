// The contract of the methods that an adapter may add.
import { Engine } from '../../iam'
import type { Adapter, Holder, TenantAdapter } from '../../iam'
import { FEATURES } from '../../iam/internal'
import type { Feature } from '../../iam/internal'
import { policy, role } from './data'
import { expectSame, expectSameItems } from './expect-same'

type Case = (adapter: Required<Adapter>) => Promise<void>

const LATER = '2999-01-01T00:00:00.000Z'

/** Milliseconds. It leaves a remote store the time to take the write. */
const SOON = 1500

/** Ids that a key, a pattern or a collation could run together. */
const AWKWARD = ['a', 'A', 'a ', 'a:b', 'a%3Ab', 'a_b', 'a"b', 'a\\b', 'a*', 'a,b', 'é', '客']

type Replacing = Pick<TenantAdapter, 'replaceRole' | 'replacePolicy' | 'getRole' | 'getPolicy'>

async function expectReplacing(store: Replacing): Promise<void> {
  expectSame(await store.replaceRole(role('r', 'first'), role('r')), false, 'replacing a role that is not there')
  expectSame(await store.replaceRole(role('r'), null), true, 'creating a role')
  expectSame(await store.replaceRole(role('r', 'second'), null), false, 'creating it again')
  const { permissions, ...rest } = role('r')
  expectSame(await store.replaceRole(role('r', 'third'), { permissions, ...rest }), true, 'replacing it, with its keys in another order')
  expectSame(await store.replaceRole(role('r', 'fourth'), role('r')), false, 'replacing what it was')
  expectSame(await store.getRole('r'), role('r', 'third'), 'the role')

  expectSame(await store.replacePolicy(policy('p'), null), true, 'creating a policy')
  const names = ['a', 'b', 'c', 'd', 'e', 'f']
  const won = await Promise.all(names.map(name => store.replacePolicy(policy('p', name), policy('p'))))
  expectSame(won.filter(Boolean).length, 1, 'the number of concurrent replacements that succeed')
  expectSame(await store.getPolicy('p'), policy('p', names[won.indexOf(true)]), 'the policy')
}

async function allHolders(adapter: Required<Adapter>, roleId: string, query: { scope?: string, limit: number }): Promise<Holder[]> {
  const found: Holder[] = []
  let after: string | undefined
  do {
    const { holders, next } = await adapter.listHolders(roleId, { ...query, ...after !== undefined && { after } })
    const isRightSize = next === undefined ? holders.length <= query.limit : holders.length === query.limit
    if (!isRightSize || found.length > 1000) throw new Error(`A page has ${holders.length} holders, with a limit of ${query.limit}.`)
    found.push(...holders)
    after = next
  } while (after !== undefined)
  return found
}

const REPLACE_CASES: Record<string, Case> = {
  'replaces a role or a policy only if it is unchanged': expectReplacing,
}

const HOLDER_CASES: Record<string, Case> = {
  async 'lists the holders of a role, a page at a time'(adapter) {
    await adapter.saveRole(role('agent'))
    await adapter.saveRole(role('agent2'))
    await adapter.assignRole('other', 'agent2')
    const holders: Holder[] = AWKWARD.flatMap(id => [{ subjectId: id }, { subjectId: id, scope: 'a' }, { subjectId: 'u', scope: id }])
    for (const { subjectId, scope } of holders) await adapter.assignRole(subjectId, 'agent', ...scope ? [scope] : [])

    for (const limit of [5, holders.length]) expectSameItems(await allHolders(adapter, 'agent', { limit }), holders, 'the holders')
    const inScope = holders.filter(({ scope }) => scope === 'a')
    expectSameItems(await allHolders(adapter, 'agent', { scope: 'a', limit: 2 }), inScope, 'the holders in one scope')

    for (const id of AWKWARD) await adapter.revokeRole(id, 'agent')
    await adapter.revokeRole('u', 'agent', 'a')
    expectSame(await adapter.listHolders('agent', { scope: 'a', limit: 5 }), { holders: [] }, 'the holders after revoking')
  },

  async 'stays in its scope, whatever page it is told to follow'(adapter) {
    await adapter.saveRole(role('agent'))
    for (const scope of ['a', 'b', 'c']) await Promise.all(['u1', 'u2'].map(id => adapter.assignRole(id, 'agent', scope)))
    const { next } = await adapter.listHolders('agent', { scope: 'a', limit: 1 })
    const { holders } = await adapter.listHolders('agent', { scope: 'c', after: next, limit: 10 })
    expectSame(holders.filter(({ scope }) => scope !== 'c'), [], 'the holders of other scopes')
  },
}

const EXPIRY_CASES: Record<string, Case> = {
  async 'keeps the expiry of the last assignment'(adapter) {
    const expiring = { subjectId: 'u1', roleId: 'agent', scope: 'eu', expiresAt: LATER }
    await adapter.saveRole(role('agent'))
    await adapter.assignRole('u1', 'agent')
    await adapter.assignRole('u1', 'agent', 'eu')
    await adapter.assignRoleUntil(expiring)
    expectSame(await adapter.getSubjectExpiries('u1'), [expiring], 'the expiries')
    expectSame(await adapter.getSubjectScopedRoles('u1'), [{ role: 'agent', scope: 'eu' }], 'the scoped roles')

    await adapter.assignRole('u1', 'agent', 'eu')
    expectSame(await adapter.getSubjectExpiries('u1'), [], 'the expiries after assigning for good')
    await adapter.assignRoleUntil(expiring)
    await adapter.revokeRole('u1', 'agent')
    expectSame([await adapter.getSubjectExpiries('u1'), await adapter.getSubjectScopedRoles('u1')], [[], []], 'what is left after revoking')
  },

  async 'lists an assignment no more once it has expired'(adapter) {
    await adapter.saveRole(role('agent'))
    await adapter.assignRoleUntil({ subjectId: 'u2', roleId: 'agent', expiresAt: LATER })
    const end = Date.now() + SOON
    const ending = { subjectId: 'u1', roleId: 'agent', expiresAt: new Date(end).toISOString() }
    await Promise.all([adapter.assignRoleUntil(ending), adapter.assignRoleUntil({ ...ending, scope: 'eu' })])
    await new Promise(resolve => setTimeout(resolve, end - Date.now() + 20))

    expectSame([await adapter.getSubjectRoles('u1'), await adapter.getSubjectScopedRoles('u1')], [[], []], 'the roles')
    const lasting = { subjectId: 'u2', expiresAt: LATER }
    if (adapter.listHolders) expectSame(await adapter.listHolders('agent', { limit: 1 }), { holders: [lasting] }, 'the holders')
    if (adapter.listAssignments) expectSame(await adapter.listAssignments(), [{ ...lasting, roleId: 'agent' }], 'all assignments')
  },
}

const EXPORT_CASES: Record<string, Case> = {
  async 'lists every assignment and attribute'(adapter) {
    await adapter.saveRole(role('agent'))
    const assignments = AWKWARD.flatMap(subjectId => [{ subjectId, roleId: 'agent' }, { subjectId, roleId: 'agent', scope: 'eu' }])
    const attributes = AWKWARD.map(subjectId => ({ subjectId, attributes: { name: subjectId, teams: [] } }))
    await new Engine({ adapter }).admin.import({ assignments, attributes })
    expectSameItems(await adapter.listAssignments(), assignments, 'the assignments')
    expectSameItems(await adapter.listAttributes(), attributes, 'the attributes')
  },
}

const TENANT_CASES: Record<string, Case> = {
  async 'keeps the rules of tenants apart'(adapter) {
    await adapter.savePolicy(policy('p', 'shared'))
    for (const scope of AWKWARD) {
      await adapter.forTenant(scope).saveRole(role('editor', 'old'))
      await adapter.forTenant(scope).saveRole(role('editor', scope))
      await adapter.forTenant(scope).savePolicy(policy('p', scope))
    }
    for (const scope of AWKWARD) {
      const tenant = adapter.forTenant(scope)
      const own = { roles: [role('editor', scope)], policies: [policy('p', scope)] }
      expectSame(await tenant.listRules(), own, `the rules of "${scope}"`)
      expectSame([await tenant.getRole('editor'), await tenant.getPolicy('p')], [...own.roles, ...own.policies], 'each alone')
      expectSame([await tenant.getRole('p'), await tenant.getPolicy('editor')], [null, null], 'the other kind')
    }
    expectSame([await adapter.listRoles(), await adapter.listPolicies()], [[], [policy('p', 'shared')]], 'the shared rules')
    expectSame(await adapter.forTenant('none').listRules(), { roles: [], policies: [] }, 'the rules of an unknown tenant')
    expectSameItems(await adapter.listTenants(), AWKWARD, 'the tenants')
  },

  async 'deletes a tenant\'s role with its assignments there, and nothing of another tenant'(adapter) {
    for (const scope of ['acme', 'bolt']) {
      await adapter.forTenant(scope).saveRole(role('editor'))
      await adapter.forTenant(scope).savePolicy(policy('p'))
      await adapter.assignRole('u1', 'editor', scope)
    }
    await adapter.forTenant('acme').deleteRole('editor')
    await adapter.forTenant('acme').deletePolicy('p')
    expectSame(await adapter.getSubjectScopedRoles('u1'), [{ role: 'editor', scope: 'bolt' }], 'the roles')
    expectSame(await adapter.forTenant('bolt').listRules(), { roles: [role('editor')], policies: [policy('p')] }, 'the other tenant')
    expectSame(await adapter.listTenants(), ['bolt'], 'the tenants')
  },

  async 'finds a tenant whose role has an id, or inherits it'(adapter) {
    const acme = adapter.forTenant('acme')
    for (const id of AWKWARD) await adapter.saveRole(role(id))
    await acme.savePolicy(policy('p'))
    for (const parent of AWKWARD) {
      await acme.saveRole({ ...role('heir', 'a'), inherits: [parent] })
      const users = await Promise.all(AWKWARD.map(id => adapter.findTenantUsing(id)))
      expectSame(users, AWKWARD.map(id => id === parent ? 'acme' : null), `who uses each role, when "${parent}" is inherited`)
    }
    expectSame(await Promise.all(['heir', 'read', 'p'].map(id => adapter.findTenantUsing(id))), ['acme', null, null], 'who uses other ids')
    await acme.deleteRole('heir')
    expectSame(await Promise.all(['heir', AWKWARD.at(-1)!].map(id => adapter.findTenantUsing(id))), [null, null], 'after deleting')
  },

  'replaces a tenant\'s role or policy only if it is unchanged': adapter => expectReplacing(adapter.forTenant('acme')),

  async 'serves an engine with tenants'(adapter) {
    const engine = new Engine({ adapter })
    await engine.admin.saveRole(role('reader'))
    await engine.adminFor('acme').saveRole({ id: 'editor', name: 'Editor', inherits: ['reader'], permissions: [] })
    await engine.adminFor('acme').savePolicy(policy('sealed'))
    await engine.adminFor('acme').assignRole('u1', 'editor')
    await engine.adminFor('bolt').assignRole('u1', 'reader')
    const can = (scope: string, sealed: boolean): Promise<boolean> =>
      engine.can('u1', 'read', { type: 'ticket', attributes: { sealed } }, undefined, scope)
    const answers = [await can('acme', false), await can('acme', true), await can('bolt', true), await can('none', false)]
    expectSame(answers, [true, false, true, false], 'the answers')
  },
}

export const EXTENSION_CASES: Record<Feature, Record<string, Case>> = {
  replace: REPLACE_CASES,
  holders: HOLDER_CASES,
  expiry: EXPIRY_CASES,
  export: EXPORT_CASES,
  tenants: TENANT_CASES,
}

/** For each feature, a call of an admin that needs it and stores nothing. */
const PROBES: Record<Feature, (engine: Engine) => Promise<unknown>> = {
  replace: ({ admin }) => admin.savePolicy(policy('probe'), { ifUnchanged: policy('probe') }),
  holders: ({ admin }) => admin.listHolders('probe'),
  expiry: async ({ admin }) => {
    await admin.saveRole(role('probe'))
    await admin.assignRole('probe', 'probe', { expiresAt: LATER }).finally(() => admin.deleteRole('probe'))
  },
  export: ({ admin }) => admin.export(),
  tenants: async engine => engine.adminFor('probe').deletePolicy('probe'),
}

/** Why the adapter lacks a feature, if it does. A remote store may have the methods, and its server lack them. */
export async function lackOf(adapter: Adapter, feature: Feature): Promise<Error | undefined> {
  const [first] = FEATURES[feature]
  const error = await PROBES[feature](new Engine({ adapter })).then(() => undefined, (thrown: Error & { code?: string }) => thrown)
  if (error?.code === 'missing-setup') return error
  if (adapter[first]) return undefined
  throw error ?? new Error(`An admin did without ${first}(), and did not refuse.`)
}
