import fc from 'fast-check'
import { fromSnapshot } from 'nuxt-can/core'
import { expect, it } from 'vitest'
import { captureConsole } from '../support/quiet.ts'
import { decide } from './oracle.ts'
import { setUp } from './support.ts'

captureConsole()

const { constantFrom: any } = fc
const some = (item, maxLength, minLength = 0) => fc.array(item, { minLength, maxLength })
const record = (fields, requiredKeys = Object.keys(fields)) => fc.record(fields, { requiredKeys, noNullPrototype: true })

const ROLES = ['role0', 'role1', 'role2']
const scope = any(undefined, undefined, 'a', '2')
const action = any('*', '*', 'read', 'manage', 'edit', 'edit.*')
const resource = any('*', '*', 'doc', 'doc.*', 'doc.page', 'tag')
const scalar = any('a', 'b', 'ab', 'u1', 'read', 'role1', 1, 2, '1', '2', true)
const data = fc.oneof(scalar, scalar, any(null, { n: 1 }), some(fc.oneof(scalar, scalar, any(null)), 2))
const bag = record({ x: data, y: data }, [])

const EARLY = ['scope', 'subject.id', 'subject.roles', 'subject.attributes.x', 'subject.attributes.y', 'environment.x']
const PATHS = [...EARLY, 'action', 'resource.type', 'resource.id', 'resource.attributes.x', 'resource.attributes.x', 'resource.attributes.y', 'resource.attributes.y.n']
const reference = paths => any(...paths.map(path => `$${path}`))
const operand = literal => fc.oneof(literal, literal, reference(PATHS))
// Validation refuses a number or a boolean beside a path that holds text.
const asText = value => Array.isArray(value) ? value.map(asText) : value == null ? value : String(value)
const withText = test => /attributes|environment|resource\.id/.test(test.field) ? test : { ...test, value: asText(test.value) }
const plainTest = fc.oneof(...[
  [['eq', 'neq', 'contains', 'not_contains'], operand(fc.oneof(scalar, scalar, any(null)))],
  [['gt', 'gte', 'lt', 'lte'], operand(any(1, 2, 'ab'))],
  [['starts_with', 'ends_with'], operand(any('a', 'b'))],
  [['in', 'nin', 'superset_of'], operand(some(operand(fc.oneof(scalar, scalar, any(null))), 3))],
  [['subset_of'], operand(some(fc.oneof(scalar, reference(EARLY)), 3))],
  [['matches'], any('^a', 'b$', '^(?:doc|read)')],
  [['exists', 'not_exists'], any(undefined)],
].map(([operators, value]) => ({ weight: operators.length, arbitrary: record({ field: any(...PATHS), operator: any(...operators), value }) }))).map(withText)
const number = operand(any(1, '2.0', '1.5'))
const converted = fc.oneof(...[
  [['eq', 'neq', 'gt', 'lte', 'contains'], number],
  [['in', 'nin', 'superset_of'], some(number, 2)],
].map(([operators, value]) => record({ field: any(...PATHS), operator: any(...operators), value, as: any('number') })))
const test = fc.oneof({ arbitrary: plainTest, weight: 6 }, converted)
const group = part => fc.tuple(any('all', 'any', 'none'), some(part, 2)).map(([kind, parts]) => ({ [kind]: parts }))
const conditions = group(fc.oneof(test, test, group(test)))

const defined = object => Object.fromEntries(Object.entries(object).filter(([, value]) => value !== undefined))
const role = position => record({
  id: any(ROLES[position]), name: any(''), scope, inherits: fc.subarray(ROLES.slice(0, position)),
  permissions: some(record({ action, resource, scope, conditions }, ['action', 'resource']).map(defined), 3, 1),
}).map(defined)
const rule = record({
  effect: any('allow', 'allow', 'deny'), description: any(undefined, undefined, 'Why'), priority: any(1, 2, 3),
  actions: some(action, 2, 1), resources: some(resource, 2, 1), conditions,
})
const policy = record({
  algorithm: any('deny-overrides', 'allow-overrides', 'first-match', 'highest-priority'),
  rules: some(rule, 6).map(rules => rules.map((one, i) => ({ ...one, id: `r${i}` }))),
  targets: fc.oneof(any({}), record({ actions: some(action, 2), resources: some(resource, 2), roles: fc.subarray([...ROLES, 'ghost']) }, [])),
})
const store = record({
  roles: fc.tuple(...ROLES.map((_, position) => role(position))),
  policies: some(policy, 2).map(policies => policies.map((one, i) => ({ ...one, id: `p${i}`, name: '' }))),
  assigned: some(record({ role: any(...ROLES, 'ghost'), scope }), 4),
  attributes: bag,
  requireRole: fc.boolean(),
  strict: fc.boolean(),
  subjectId: any('u1', '1'),
})
const question = record({
  action: any('read', 'manage', 'edit', 'edit.title'),
  resource: record({ type: any('doc', 'doc.page', 'doc:1', 'docs', 'tag'), id: any(undefined, 'a', 'u1', '1', 1, 2), attributes: bag }),
})

it('answers like a plain evaluator: the engine, its checker and the snapshot', async () => {
  const seen = { allowed: 0, refused: 0, objected: 0 }
  const numRuns = Number(process.env.PROPERTY_RUNS ?? 800)
  await fc.assert(fc.asyncProperty(store, scope, bag, some(question, 10, 10), async (world, scope, environment, questions) => {
    const { assigned, attributes, subjectId, ...rest } = world
    const { engine, errors } = setUp({ ...rest, attributes: { [subjectId]: attributes }, assignments: { [subjectId]: assigned.map(held => held.scope ? held : held.role) } })
    const checker = await engine.for(subjectId, { scope, environment })
    const json = JSON.stringify(checker.snapshot())
    const snapshot = fromSnapshot(JSON.parse(json))

    for (const { action, resource } of questions) {
      const expected = decide(world, { action, resource, environment, scope })
      const { allowed, policy, rule } = await engine.check(subjectId, action, resource, environment, scope)
      expect({ allowed, policy, rule: rule?.id }).toEqual(expected)
      expect(await engine.can(subjectId, action, resource, environment, scope)).toBe(allowed)
      for (const asked of [checker, snapshot]) {
        expect(asked.can(action, resource.type, { ...resource.attributes, id: resource.id })).toBe(allowed)
        expect(asked.plan(action, resource.type).kind).not.toBe(allowed ? 'never' : 'always')
      }
      seen[allowed ? 'allowed' : policy ? 'objected' : 'refused']++
    }
    const { roles: held } = await engine.explain(subjectId, 'read', questions[0].resource, environment, scope)
    for (const other of ROLES.filter(id => !held.includes(id))) expect(json).not.toContain(`roles.${other}`)
    expect(errors.filter(error => !world.strict || error.code !== 'condition-unknown')).toEqual([])
  }), { seed: 5, numRuns })
  for (const count of Object.values(seen)) expect(count).toBeGreaterThan(numRuns)
})
