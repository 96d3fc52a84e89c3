import fc from 'fast-check'

class Id {
  constructor(public text) {}
  toJSON() { return this.text }
}

const text = fc.constantFrom('a', 'A', 'ab', '', '1', '2026-01-01T00:00:00Z', '2026-01-01T01:00:00+01:00', '2025-06-01T00:00:00.000Z')
const ordered = fc.oneof(text, fc.constantFrom(0, 1, 1.5, 1n, 2n ** 60n, Infinity, new Date('2026-01-01T00:00:00Z'), new Date(0)))
const scalar = fc.oneof({ arbitrary: ordered, weight: 5 }, fc.constantFrom(true, false, null, new Id('a'), new Id('2026-01-01T00:00:00Z')))
// What databases give, and what each `as` can read of it.
const decimals = ['1.0', '1.50', '-1', '10000.00', '500', '1152921504606846976', '1152921504606846977', new Id('1.5')]
const times = ['2026-01-01', '2026-01-01 01:00:00+01', '2025-12-31 23:00:00.5-01:00']
const readable = {
  number: fc.constantFrom(...decimals, 0, 1, 1.5, 1n, 2n ** 60n, Infinity, null),
  date: fc.constantFrom(...times, '2026-01-01T00:00:00Z', new Date(0), new Id('2026-01-01T00:00:00Z'), null),
  text: fc.oneof(text, fc.constantFrom(new Id('a'), new Date('2025-06-01'), null)),
}
const stored = fc.constantFrom(...decimals, ...times, '2026-01-01 00:00:00', '1e3')
const single = fc.oneof({ arbitrary: scalar, weight: 6 }, { arbitrary: stored, weight: 2 }, fc.constantFrom(undefined, null, Number.NaN, new Date(Number.NaN), {}, '$ctx.a'))
// Long lists take the engine's hashed path.
const listOf = item => fc.oneof({ arbitrary: fc.array(item, { maxLength: 3 }), weight: 4 }, fc.array(item, { minLength: 2, maxLength: 3 }).map(items => Array.from({ length: 20 }, () => items).flat()))
const fields = { a: single, b: fc.oneof(single, listOf(single)), list: fc.oneof({ arbitrary: listOf(single), weight: 4 }, single) }

export const { record } = fc.letrec(tie => ({
  record: fc.record({
    ...fields,
    one: fc.oneof({ maxDepth: 2 }, single, tie('record'), tie('record')),
    many: fc.oneof({ maxDepth: 2 }, single, fc.array(fc.oneof({ arbitrary: tie('record'), weight: 5 }, single), { maxLength: 2 })),
  }, { requiredKeys: [] }),
}))

const SUBJECT_REFERENCES = ['$ctx.a', '$ctx.b', '$ctx.list', '$env.a', '$env.list']
const options = fc.record({ caseInsensitive: fc.boolean() })
const quantifier = fc.constantFrom('some', 'every', 'none')
const entry = (key, value) => fc.tuple(key, value).map(([name, test]) => ({ [name]: test }))

function expressionsWith(references) {
  const reference = fc.constantFrom(...references)
  const orReference = literal => fc.oneof({ arbitrary: literal, weight: 2 }, reference)
  const operand = orReference(fc.oneof({ arbitrary: scalar, weight: 9 }, fc.constant({ $literal: '$ctx.a' })))
  const converted = fc.oneof(...Object.entries(readable).flatMap(([as, literal]) => {
    const given = fc.constant({ as })
    const folding = as === 'text' ? options.map(chosen => ({ ...chosen, as })) : given
    return [
      fc.tuple(fc.constantFrom('eq', 'neq', 'has'), orReference(literal), folding),
      fc.tuple(fc.constantFrom('in', 'nin', 'hasSome', 'hasEvery'), orReference(listOf(orReference(literal))), folding),
      fc.tuple(fc.constantFrom('gt', 'gte', 'lt', 'lte'), orReference(literal.filter(value => value !== null)), given),
    ]
  }))
  const expression = fc.oneof(
    { arbitrary: converted, weight: 2 },
    fc.tuple(fc.constantFrom('eq', 'neq', 'has'), operand, options),
    fc.tuple(fc.constantFrom('in', 'nin', 'hasSome', 'hasEvery'), orReference(listOf(operand)), options),
    fc.tuple(fc.constantFrom('gt', 'gte', 'lt', 'lte'), orReference(ordered)),
    fc.tuple(fc.constantFrom('contains', 'startsWith', 'endsWith'), orReference(text), options),
    fc.tuple(fc.constant('exists'), orReference(fc.boolean())),
  )
  const subset = fc.tuple(fc.constant('subsetOf'), orReference(listOf(scalar.filter(value => value !== null))), options)
  return { operand, converted, expression, subset }
}

const KEYS = ['a', 'a', 'b', 'list', '$ctx.a', '$ctx.list', '$env.a']

function conditionsOf(test, expression, { objects = ['one'], lists = ['many'] } = {}) {
  return fc.letrec(tie => ({
    condition: fc.oneof(
      { maxDepth: 3 },
      { arbitrary: test, weight: 6 },
      fc.constant({}),
      fc.tuple(tie('condition'), tie('condition')).map(([a, b]) => ({ ...a, ...b })),
      fc.record({ $or: fc.array(tie('condition'), { maxLength: 3 }) }),
      fc.record({ $and: fc.array(tie('condition'), { maxLength: 2 }) }),
      { arbitrary: fc.record({ $not: tie('condition') }), weight: 2 },
      ...objects.map(key => fc.record({ [key]: tie('condition') })),
      ...lists.map(key => fc.record({ [key]: fc.tuple(quantifier, tie('condition')) })),
      fc.record({ list: fc.record({ length: expression, $expr: expression }) }),
    ),
  })).condition
}

const plain = expressionsWith(SUBJECT_REFERENCES)
export const { converted } = plain
export const condition = conditionsOf(entry(fc.constantFrom(...KEYS), plain.expression), plain.expression)

export const ruleWith = effect => fc.record({
  effect,
  action: fc.array(fc.constantFrom('read', 'read', 'edit', 'manage', 'doc:sign', 'doc:*', '*'), { minLength: 1, maxLength: 2 }),
  resource: fc.constantFrom('post', 'post', 'post.note', 'post.*', '*', '*'),
  condition: fc.oneof(fc.constant({}), condition, condition),
  reason: fc.nat(999).map(String),
})

const rules = fc.array(ruleWith(fc.constantFrom('allow', 'allow', 'allow', 'deny')), { maxLength: 4 })
const role = parents => fc.record({ inherits: fc.subarray(parents), rules })

export const definition = fc.record({
  strict: fc.boolean(),
  rules,
  roles: fc.record({ low: role([]), mid: role(['low']), constructor: role(['low', 'mid']) }),
  implies: fc.constantFrom({}, { manage: ['edit'], edit: ['read'] }, { 'doc:sign': ['read'] }),
})

const roleName = fc.constantFrom('low', 'mid', 'constructor', '__proto__', 'ghost')

export const world = fc.record({
  subject: fc.option(fc.record({
    ...fields,
    roles: fc.array(roleName, { maxLength: 3 }),
    scopedRoles: fc.array(fc.record({ role: roleName, scope: fc.constantFrom('x', 'y') }), { maxLength: 2 }),
  })),
  scope: fc.constantFrom(undefined, 'x'),
  environment: fc.option(fc.record(fields), { nil: undefined }),
})

export const question = fc.tuple(fc.constantFrom('read', 'read', 'edit', 'doc:sign'), fc.constantFrom('post', 'post.note', 'poster'))
export const records = fc.array(record, { minLength: 4, maxLength: 4 })

// The same with short equality, `$record`, `subsetOf`, `can`, `otherwise`, a tenant field and `only`.
const linked = expressionsWith([...SUBJECT_REFERENCES, '$record.a', '$record.a', '$record.b', '$record.list'])
const linkedKey = fc.constantFrom(...KEYS, '$record.a', '$record.list')

/** Its `can` tests ask about these resources. */
function linkedCondition(parents) {
  const can = resource => entry(fc.constantFrom('one', 'one', 'one', '$record.one', '$ctx.one'), fc.tuple(fc.constant('can'), fc.constantFrom('read', 'edit'), fc.constant(resource)))
  const test = fc.oneof(
    { arbitrary: entry(linkedKey, linked.expression), weight: 2 },
    entry(linkedKey, linked.operand),
    entry(fc.constantFrom('list', 'b', '$ctx.list', '$record.list'), linked.subset),
    ...parents.map(resource => ({ arbitrary: can(resource), weight: 2 })),
  )
  return conditionsOf(test, linked.expression, { objects: ['one', '$ctx.one', '$record.one'], lists: ['many', '$ctx.many', '$record.many'] })
}

function linkedRule(resource, parents) {
  const parts = {
    action: fc.array(fc.constantFrom('read', 'read', 'edit', '*'), { minLength: 1, maxLength: 2 }),
    resource: fc.constant(resource),
    condition: fc.oneof(fc.constant({}), { arbitrary: linkedCondition(parents), weight: 4 }),
    reason: fc.nat(999).map(String),
  }
  const allow = fc.record({ effect: fc.constant('allow'), ...parts, otherwise: fc.option(fc.nat(999).map(String), { nil: undefined, freq: 2 }) })
  return fc.oneof({ arbitrary: allow, weight: 3 }, fc.record({ effect: fc.constant('deny'), ...parts }))
}

const linkedRules = fc.array(
  fc.oneof({ arbitrary: linkedRule('post', ['folder', 'drive']), weight: 2 }, linkedRule('folder', ['drive']), linkedRule('drive', []), linkedRule('*', [])),
  { minLength: 1, maxLength: 5 },
)
const linkedRole = parents => fc.record({ inherits: fc.subarray(parents), rules: linkedRules })
// A `can` that no rule could make true is refused when it is defined.
const unheld = fc.constant({ inherits: [], rules: [{ effect: 'allow', action: ['*'], resource: '*', condition: {} }] })

export const linkedDefinition = fc.record({
  strict: fc.boolean(),
  rules: linkedRules,
  roles: fc.record({ low: linkedRole([]), mid: linkedRole(['low']), unheld }),
  implies: fc.constantFrom({}, { edit: ['read'] }),
  tenantField: fc.constantFrom({}, {}, { folder: 'org' }),
})

export const { linkedRecord } = fc.letrec(tie => ({
  linkedRecord: fc.record({
    ...fields,
    org: fc.constantFrom('x', 'x', 'y'),
    one: fc.oneof({ maxDepth: 3 }, single.filter(value => typeof value !== 'object' || value === null), { arbitrary: tie('linkedRecord'), weight: 4 }),
    many: fc.oneof({ maxDepth: 2 }, fc.constantFrom(null, undefined, 'a', ['a']), { arbitrary: fc.array(tie('linkedRecord'), { maxLength: 2 }), weight: 3 }),
  }),
}))

const only = fc.subarray(['post.read', 'post.edit', 'post.*', 'folder.read', 'folder.*', 'post', 'read', '*'], { maxLength: 3 })

export const linkedWorld = fc.tuple(world, linkedRecord, fc.option(only, { nil: undefined, freq: 2 }))
  .map(([chosen, { one, many }, only]) => ({ ...chosen, subject: chosen.subject && { ...chosen.subject, one, many }, only }))
