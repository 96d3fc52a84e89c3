import fc from 'fast-check'
import { fromSnapshot } from 'nuxt-can/core'
import { Engine, MemoryAdapter } from 'nuxt-can/iam'
import { expect, it } from 'vitest'
import { decide } from './oracle.ts'
import { all, policyOf, role, test } from './tenant-support.ts'

const { constantFrom: any } = fc
const some = (item, maxLength) => fc.array(item, { maxLength })
const record = (fields, requiredKeys = Object.keys(fields)) => fc.record(fields, { requiredKeys, noNullPrototype: true })

const TENANTS = ['acme', 'bolt', 'cato']
const USERS = ['ann', 'bob', 'eve']
const FIELDS = ['title', 'body']
const TESTS = [
  test('resource.attributes.by', 'eq', '$subject.id'),
  test('resource.attributes.open', 'eq', true),
  test('resource.attributes.by', 'in', ['$subject.id', 'root']),
  test('resource.attributes.by', 'in', ['$subject.id', 'other']),
]
const [OWN, OPEN, OWN_OR_ROOT] = TESTS

const SHARED = [
  role('owner', ['* *']),
  role('writer', ['read post', { action: 'read', resource: 'user', conditions: all(OPEN, OWN) }, { action: 'update', resource: 'post', conditions: all(OWN), writeMask: { title: true } }]),
  role('keeper', ['manage post.*', { action: '*', resource: 'tag', conditions: { any: [OPEN, OWN_OR_ROOT] } }]),
]
/** Every tenant starts with roles of its own under the same ids, and with users who hold much, little or nothing. */
const START = {
  roles: SHARED,
  tenants: TENANTS.map(scope => ({ scope, roles: [role('editor', ['delete post']), role('helper', [], { inherits: ['writer'] })] })),
  assignments: [
    { subjectId: 'bob', roleId: 'writer' },
    { subjectId: 'ann', roleId: 'owner', scope: 'acme' },
    ...TENANTS.flatMap(scope => [['ann', 'helper'], ['eve', 'editor'], ['eve', 'keeper']].map(([subjectId, roleId]) => ({ subjectId, roleId, scope }))),
  ],
}

const action = any('read', 'read', 'update', 'manage', '*')
const resource = any('post', 'post', 'post.*', 'post.draft', 'tag', '*')
const conditions = fc.tuple(any('all', 'all', 'any', 'none'), some(any(...TESTS), 2)).map(([kind, tests]) => ({ [kind]: tests }))
const nearConditions = any(all(OWN), all(OPEN), all(OPEN, OWN), { any: [OPEN, OWN] }, { none: [OWN] })
const mask = record({ title: fc.boolean(), body: fc.boolean() }, [])
const anyPermission = record({ action, resource, conditions, writeMask: mask }, ['action', 'resource'])
/** One that some user holds, with one thing changed, so that it lies near the line. */
const nearPermission = fc.tuple(
  any(...SHARED.slice(1).flatMap(({ permissions }) => permissions)),
  fc.oneof(record({ action }), record({ resource }), record({ conditions }), record({ conditions: nearConditions }), record({ writeMask: mask })),
).map(([held, change]) => ({ ...held, ...change }))
const permission = fc.oneof(anyPermission, nearPermission, nearPermission, nearPermission)
const roleId = any('editor', 'helper', 'new', 'owner', 'writer', 'keeper')
const savedId = any('editor', 'helper', 'new', 'new', 'newer', 'newer', 'writer')
const parents = fc.oneof(fc.constant([]), fc.constant([]), some(roleId, 1))
const anyRole = fc.tuple(savedId, some(permission, 2), parents).map(([id, grants, inherits]) => role(id, grants, { inherits }))
const anyRule = fc.tuple(any('a', 'b', 'c'), any('allow', 'deny'), action, resource, conditions, any(undefined, 'No'))
  .map(([id, effect, action, resource, when, description]) => ({ ...policyOf('', effect, `${action} ${resource}`, when).rules[0], id, description }))
const anyPolicy = fc.tuple(any('p', 'q'), any('deny-overrides', 'first-match'), some(anyRule, 3), some(roleId, 1))
  .map(([id, algorithm, rules, roles]) => ({ id, name: id, algorithm, rules, targets: { roles } }))
const user = any(...USERS)
const assignment = record({ subjectId: user, roleId, scope: any(...TENANTS) }, ['subjectId', 'roleId'])
const called = (method, ...args) => fc.tuple(fc.constant(method), fc.tuple(...args))

const call = record({
  scope: any(...TENANTS),
  actor: any(...USERS, ...USERS, undefined),
  does: fc.oneof(
    { weight: 10, arbitrary: called('saveRole', anyRole) },
    { weight: 3, arbitrary: called('assignRole', user, roleId) },
    called('assignRole', user, roleId, any(...TENANTS)),
    called('assignRole', user, roleId, fc.constant({ expiresAt: '2999-01-01T00:00:00Z' })),
    called('revokeRole', user, roleId),
    { weight: 2, arbitrary: called('deleteRole', roleId) },
    { weight: 3, arbitrary: called('savePolicy', anyPolicy) },
    called('deletePolicy', any('p', 'q')),
    called('setAttributes', user, fc.constant({ level: 1 })),
    called('import', record({ roles: some(anyRole, 2), policies: some(anyPolicy, 1), assignments: some(assignment, 2) })),
  ),
})

const RECORDS = ['someone', 'ann', 'root', 'other'].flatMap(by => [true, false].map(open => ({ by, open })))
const QUESTIONS = ['read', 'update', 'manage', 'delete'].flatMap(action => ['post', 'post.draft', 'tag', 'user'].map(type => [action, type]))

/** All that can be seen of a scope: each user's answers and snapshot, and what its admin lists. */
async function viewOf(engine, scope) {
  const checkers = await Promise.all([...USERS, null].map(id => engine.for(id, { scope })))
  const answersOf = ({ can }) => QUESTIONS.map(([action, type]) => RECORDS.map(one => +can(action, type, one)).join(''))
  const [answers, snapshots] = [checkers.map(answersOf), checkers.map(checker => checker.snapshot())]
  expect(snapshots.map(snapshot => answersOf(fromSnapshot(snapshot)))).toEqual(answers)
  return JSON.stringify([answers, snapshots, scope && await engine.adminFor(scope).export()])
}

/** What `someone` may do with these roles, field by field. The oracle says it, and knows nothing of tenants. */
function grantsOf(data, scope, held) {
  const roles = [...data.roles, ...data.tenants.find(tenant => tenant.scope === scope)?.roles ?? []].map(one => ({ inherits: [], ...one }))
  return FIELDS.flatMap((field) => {
    const writing = roles.map(one => ({ ...one, permissions: one.permissions.filter(({ writeMask }) => writeMask?.[field] ?? !writeMask) }))
    return [['', roles], [field, writing]].flatMap(([field, roles]) => QUESTIONS.flatMap(([action, type]) => RECORDS.flatMap((attributes) => {
      const world = { roles, policies: [], assigned: held.map(role => ({ role })), attributes: {}, requireRole: true, strict: true, subjectId: 'someone' }
      return decide(world, { action, resource: { type, attributes }, scope }).allowed ? [JSON.stringify([action, type, attributes, field])] : []
    })))
  })
}

/** The roles that a call which succeeded has saved or assigned. An import skips what is there already. */
function rolesGiven(method, [first, second], changes) {
  if (method === 'saveRole') return [first.id]
  if (method === 'assignRole') return [second]
  return changes.filter(({ type, after }) => type !== 'policy' && after).map(({ after }) => after.roleId ?? after.id)
}

it('keeps tenants apart, and actors within what they hold, through any admin calls', async () => {
  const counts = { given: 0, forbidden: 0 }
  await fc.assert(fc.asyncProperty(fc.array(call, { minLength: 5, maxLength: 15 }), async (calls) => {
    const adapter = new MemoryAdapter()
    const changes = []
    const engine = new Engine({ adapter, strict: true, hooks: { onChange: change => changes.push(change) } })
    await engine.admin.import(START)
    const views = new Map(await Promise.all([...TENANTS, undefined].map(async scope => [scope, await viewOf(engine, scope)])))

    for (const { scope, actor, does: [method, args] } of calls) {
      const before = await engine.admin.export()
      changes.length = 0
      const error = await engine.adminFor(scope, actor ? { actor } : {})[method](...args).then(() => undefined, thrown => thrown)
      const after = await engine.admin.export()
      if (error) {
        expect([error.name, after]).toEqual(['AccessError', before])
        counts.forbidden += Number(error.code === 'forbidden')
        continue
      }

      // An engine with no cache must agree, in the tenant that changed too.
      views.set(scope, await viewOf(new Engine({ adapter, strict: true }), scope))
      for (const [other, view] of views) expect(await viewOf(engine, other)).toBe(view)

      if (!actor) continue
      const held = before.assignments.filter(one => one.subjectId === actor && (one.scope ?? scope) === scope).map(one => one.roleId)
      const own = new Set(grantsOf(before, scope, held))
      const given = grantsOf(after, scope, rolesGiven(method, args, changes))
      expect(given.filter(one => !own.has(one))).toEqual([])
      counts.given += Number(given.length > 0)
    }
  }), { seed: Number(process.env.SEED ?? 15), endOnFailure: true, numRuns: 120 * Number(process.env.RUNS ?? 1) })
  expect(Math.min(counts.given, counts.forbidden)).toBeGreaterThan(50)
})
