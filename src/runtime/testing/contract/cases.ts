import { Engine } from '../../iam'
import type { Adapter, Policy, Role } from '../../iam'
import { policy, role } from './data'
import { expectSame, expectSameItems } from './expect-same'

type Case = (adapter: Adapter) => Promise<void>
type ScopedCase = (adapter: Required<Adapter>) => Promise<void>

const FULL_ROLE: Role = {
  id: 'agent',
  name: 'Agent',
  description: 'Works "the" queue\n',
  inherits: ['reader'],
  scope: 'eu',
  metadata: { tags: [], seats: 3 },
  permissions: [{
    action: 'update',
    resource: 'ticket',
    scope: 'eu',
    readMask: { status: true, author: { name: true, email: false } },
    writeMask: {},
    conditions: {
      any: [{ field: 'resource.attributes.agentId', operator: 'in', value: ['$subject.id', null] }, { none: [] }],
    },
  }],
}
const FULL_POLICY: Policy = {
  ...policy('full'),
  description: 'Every field',
  version: 3,
  targets: { actions: ['read'], resources: ['ticket.*'], roles: ['agent'] },
  // Order decides under first-match. Sorting by id, effect or priority, either way, changes this one.
  rules: ([['b', 'deny', 2], ['c', 'allow', 1], ['a', 'deny', 3]] as const).map(([id, effect, priority]) => ({
    ...policy('full').rules[0]!,
    id,
    effect,
    priority,
    description: `Rule ${id}`,
    metadata: { by: 'legal' },
  })),
}

/** More than the page of 100 that many stores and APIs give by default. */
const MANY = 101

/** Ids that meet when a store joins, globs, escapes, trims or folds them. */
const AWKWARD = [
  'a', 'A', 'a ', 'a:b', 'a%3Ab', 'a/b', '../a', 'a*', '*', 'a_b', 'a%', 'a+b', 'a b', 'a?b=c#d', 'a\\', 'a","b',
  'é', 'e\u0301', '客服', '🎫', '__proto__', 'constructor',
]

async function saveRoles(adapter: Adapter, ...ids: string[]): Promise<void> {
  for (const id of ids) await adapter.saveRole(role(id))
}

/** Clearing an attribute may store null, or remove the key. */
const withoutNulls = (attributes: object): object =>
  Object.fromEntries(Object.entries(attributes).filter(([, value]) => value !== null))

/** Every case saves a role before it assigns or inherits it, so a store that validates can pass. */
export const CASES: Record<string, Case> = {
  async 'starts empty'(adapter) {
    const answers = [
      adapter.listPolicies(),
      adapter.listRoles(),
      adapter.getPolicy('x'),
      adapter.getRole('x'),
      adapter.getSubjectRoles('x'),
      adapter.getSubjectAttributes('x'),
    ]
    expectSame(await Promise.all(answers), [[], [], null, null, [], {}], 'lists, single reads and an unknown subject')
  },

  async 'saves, replaces and deletes policies'(adapter) {
    await adapter.savePolicy(FULL_POLICY)
    await adapter.savePolicy(policy('other'))
    expectSame(await adapter.getPolicy('full'), FULL_POLICY, 'getPolicy')
    expectSameItems(await adapter.listPolicies(), [FULL_POLICY, policy('other')], 'listPolicies')
    await adapter.savePolicy(policy('full'))
    expectSameItems(await adapter.listPolicies(), [policy('full'), policy('other')], 'listPolicies after a replacement')
    await adapter.deletePolicy('full')
    await adapter.deletePolicy('full')
    expectSame(
      [await adapter.getPolicy('full'), await adapter.listPolicies()],
      [null, [policy('other')]],
      'getPolicy and listPolicies after a deletion',
    )
  },

  async 'saves, replaces and deletes roles'(adapter) {
    await saveRoles(adapter, 'reader')
    await adapter.saveRole(FULL_ROLE)
    expectSame(await adapter.getRole('agent'), FULL_ROLE, 'getRole')
    expectSameItems(await adapter.listRoles(), [FULL_ROLE, role('reader')], 'listRoles')
    await adapter.saveRole(role('agent'))
    expectSameItems(await adapter.listRoles(), [role('agent'), role('reader')], 'listRoles after a replacement')
    await adapter.deleteRole('agent')
    await adapter.deleteRole('agent')
    expectSame(
      [await adapter.getRole('agent'), await adapter.listRoles()],
      [null, [role('reader')]],
      'getRole and listRoles after a deletion',
    )
  },

  async 'lists everything, not one page'(adapter) {
    const ids = Array.from({ length: MANY }, (_, i) => `n${i}`)
    // In turn, since a hundred queued writes could outlast an adapter's time-out.
    for (const id of ids) {
      await Promise.all([adapter.savePolicy(policy(id)), adapter.saveRole(role(id))])
      await adapter.assignRole('s1', id)
    }
    expectSameItems((await adapter.listPolicies()).map(({ id }) => id), ids, 'the ids of listPolicies')
    expectSameItems((await adapter.listRoles()).map(({ id }) => id), ids, 'the ids of listRoles')
    expectSameItems(await adapter.getSubjectRoles('s1'), ids, 'getSubjectRoles')
  },

  async 'shares no object with its callers'(adapter) {
    const [saved, attributes] = [role('reader'), { teams: ['a'] }]
    await adapter.saveRole(saved)
    await adapter.setSubjectAttributes('s1', attributes)
    for (const held of [saved, await adapter.getRole('reader')]) Reflect.set(held!.permissions, 'length', 0)
    for (const held of [attributes, await adapter.getSubjectAttributes('s1')]) {
      Reflect.set(held.teams as object, 'length', 0)
    }
    expectSame(
      [await adapter.getRole('reader'), await adapter.getSubjectAttributes('s1')],
      [role('reader'), { teams: ['a'] }],
      'a role and attributes after their objects were changed',
    )
  },

  async 'assigns idempotently, also at the same time'(adapter) {
    await saveRoles(adapter, 'reader')
    await Promise.all(Array.from({ length: 10 }, () => adapter.assignRole('s1', 'reader')))
    await adapter.assignRole('s1', 'reader')
    expectSame(await adapter.getSubjectRoles('s1'), ['reader'], 'getSubjectRoles')
  },

  async 'revokes one role of one subject'(adapter) {
    await saveRoles(adapter, 'read', 'reader')
    for (const [subject, id] of [['s1', 'read'], ['s1', 'reader'], ['s2', 'read']] as const) {
      await adapter.assignRole(subject, id)
    }
    await adapter.revokeRole('s1', 'read')
    await adapter.revokeRole('s1', 'read')
    expectSame(
      [await adapter.getSubjectRoles('s1'), await adapter.getSubjectRoles('s2')],
      [['reader'], ['read']],
      'the roles of both subjects',
    )
  },

  async 'removes the assignments of a deleted role, and keeps those of a replaced one'(adapter) {
    await saveRoles(adapter, 'reader', 'agent')
    for (const id of ['reader', 'agent']) await adapter.assignRole('s1', id)
    await adapter.deleteRole('agent')
    await saveRoles(adapter, 'reader', 'agent')
    expectSame(await adapter.getSubjectRoles('s1'), ['reader'], 'getSubjectRoles')
  },

  async 'merges attributes by top-level key'(adapter) {
    const kept = {
      text: 'null',
      numeral: '1',
      zero: 0,
      no: false,
      empty: '',
      list: [],
      fraction: 0.1,
      large: Number.MAX_SAFE_INTEGER,
    }
    await adapter.setSubjectAttributes('s1', { ...kept, team: { id: 1, name: 'a' }, gone: 'soon' })
    await adapter.setSubjectAttributes('s1', { team: { id: 2 }, gone: null })
    await adapter.setSubjectAttributes('s1', {})
    expectSame(
      withoutNulls(await adapter.getSubjectAttributes('s1')),
      { ...kept, team: { id: 2 } },
      'getSubjectAttributes',
    )
  },

  async 'loses none of 100 concurrent merges'(adapter) {
    const entries = Array.from({ length: 100 }, (_, i) => [`key${i}`, i] as const)
    await Promise.all(entries.map(([key, value]) => adapter.setSubjectAttributes('s1', { [key]: value })))
    expectSame(await adapter.getSubjectAttributes('s1'), Object.fromEntries(entries), 'getSubjectAttributes')
  },

  async 'keeps awkward ids apart'(adapter) {
    for (const id of AWKWARD) {
      await Promise.all([
        adapter.saveRole(role(id)),
        adapter.savePolicy(policy(id)),
        adapter.setSubjectAttributes(id, { [`of ${id}`]: id }),
      ])
      await adapter.assignRole(id, id)
    }
    for (const id of AWKWARD.toReversed()) {
      const found = await Promise.all([
        adapter.getRole(id),
        adapter.getPolicy(id),
        adapter.getSubjectRoles(id),
        adapter.getSubjectAttributes(id),
      ])
      expectSame(
        found,
        [role(id), policy(id), [id], { [`of ${id}`]: id }],
        `what is stored under ${JSON.stringify(id)}`,
      )
      await Promise.all([adapter.deleteRole(id), adapter.deletePolicy(id)])
    }
    expectSame([await adapter.listRoles(), await adapter.listPolicies()], [[], []], 'the lists after every deletion')
  },

  async 'gives an engine the right answers'(adapter) {
    const engine = new Engine({ adapter })
    const answers = (): Promise<unknown> =>
      Promise.all([false, true].map(
        async sealed => (await engine.check('s1', 'read', { type: 'ticket', attributes: { sealed } })).code,
      ))
    await engine.admin.saveRole(role('reader'))
    await engine.admin.savePolicy(policy('sealed'))
    await engine.admin.assignRole('s1', 'reader')
    expectSame(await answers(), ['allowed', 'denied'], 'decisions')
    await engine.admin.revokeRole('s1', 'reader')
    expectSame(await answers(), ['no-rule', 'denied'], 'decisions after a revocation')
  },
}

async function expectHeld(
  adapter: Required<Adapter>,
  roles: string[],
  scoped: [role: string, scope: string][],
): Promise<void> {
  expectSameItems(await adapter.getSubjectRoles('s1'), roles, 'getSubjectRoles')
  expectSameItems(
    await adapter.getSubjectScopedRoles('s1'),
    scoped.map(([role, scope]) => ({ role, scope })),
    'getSubjectScopedRoles',
  )
}

/** For adapters that have `getSubjectScopedRoles`. */
export const SCOPED_CASES: Record<string, ScopedCase> = {
  async 'lists scoped and unscoped roles apart'(adapter) {
    await expectHeld(adapter, [], [])
    await saveRoles(adapter, 'reader', 'agent')
    await adapter.assignRole('s1', 'reader')
    for (const id of ['reader', 'agent', 'agent']) await adapter.assignRole('s1', id, 'eu')
    await expectHeld(adapter, ['reader'], [['reader', 'eu'], ['agent', 'eu']])
  },

  async 'revokes in one scope, or without a scope in all'(adapter) {
    await saveRoles(adapter, 'agent')
    await adapter.assignRole('s1', 'agent')
    for (const scope of ['eu', 'eu-west', 'us']) await adapter.assignRole('s1', 'agent', scope)
    await adapter.revokeRole('s1', 'agent', 'eu')
    await expectHeld(adapter, ['agent'], [['agent', 'eu-west'], ['agent', 'us']])
    await adapter.revokeRole('s1', 'agent')
    await expectHeld(adapter, [], [])
  },

  async 'removes the scoped assignments of a deleted role'(adapter) {
    await saveRoles(adapter, 'agent')
    for (const scope of ['eu', 'us']) await adapter.assignRole('s1', 'agent', scope)
    await adapter.revokeRole('s1', 'agent', 'us')
    await adapter.deleteRole('agent')
    await saveRoles(adapter, 'agent')
    await expectHeld(adapter, [], [])
  },

  async 'keeps awkward scopes apart'(adapter) {
    await saveRoles(adapter, 'a', 'a:b')
    await adapter.assignRole('s1', 'a:b', 'c')
    const scopes = [...AWKWARD, 'b:c', 'null', 'undefined']
    for (const scope of scopes) await adapter.assignRole('s1', 'a', scope)
    while (scopes.length) {
      await adapter.revokeRole('s1', 'a', scopes.pop())
      await expectHeld(adapter, [], [['a:b', 'c'], ...scopes.map((scope): [string, string] => ['a', scope])])
    }
  },
}
