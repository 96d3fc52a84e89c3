import { describe, expect, it } from 'vitest'
import { AccessError, defineAccess } from 'nuxt-can/core'

function errorOf(definition) {
  try {
    defineAccess(definition)
  }
  catch (error) {
    expect(error).toBeInstanceOf(AccessError)
    return `${error.code} ${error.message}`
  }
}
const when = condition => ({ roles: { author: { rules: allow => allow('read', ['post', condition]) } } })
const rule = extra => ({ rules: [{ effect: 'allow', action: 'read', resource: 'post', ...extra }] })

describe('a malformed condition names its place', () => {
  it.each([
    [{ a: ['startWith', 'x'] }, '.a: unknown operator "startWith". Did you mean "startsWith"?'],
    [{ a: ['toString', 'x'] }, '.a: unknown operator "toString"'],
    [{ a: ['isNull', null] }, '.a: unknown operator "isNull"'],
    [{ a: ['eq', undefined] }, '.a: "eq" takes a string, number, bigint, boolean, date or null, but got undefined'],
    [{ a: ['eq', Number.NaN] }, '.a: "eq" takes'],
    [{ a: ['eq', ['x']] }, '.a: "eq" takes'],
    [{ a: ['in', 'x'] }, '.a: "in" takes a list'],
    [{ a: ['in', ['x', undefined]] }, '.a: "in" takes'],
    [{ a: ['in', 'x', 'y', 'z'] }, '.a: expected [\'in\', operand, options?]'],
    [{ a: ['gt', true] }, '.a: "gt" takes a number'],
    [{ a: ['gt', null] }, '.a: "gt" takes a number'],
    [{ a: ['contains', 1] }, '.a: "contains" takes a string'],
    [{ a: ['exists', 'yes'] }, '.a: "exists" takes true or false'],
    [{ a: ['gt', 'x', { caseInsensitive: true }] }, '.a: caseInsensitive does not apply'],
    [{ a: ['eq', 'x', { caseinsensitive: true }] }, '.a, options of "eq": unknown key "caseinsensitive". Did you mean "caseInsensitive"?'],
    [{ a: ['eq', '$cxt.id'] }, '.a: "$cxt.id" is not a reference'],
    [{ a: ['eq', '$ctx.'] }, '.a: "$ctx." is not a valid path'],
    [{ a: ['eq', '$ctx.__proto__.x'] }, '.a: "$ctx.__proto__.x" is not a valid path'],
    [{ a: new Map() }, '.a: expected [operator, operand], a value or a nested condition'],
    [{ a: new Date(Number.NaN) }, '.a: expected [operator, operand]'],
    [{ a: undefined }, '.a: expected [operator, operand]'],
    [{ a: ['some', { b: { c: undefined } }] }, '.a.some.b.c: expected'],
    [{ 'a.b': ['eq', 1] }, '.a.b: a key names one field'],
    [{ $orr: [] }, '.$orr: unknown key "$orr". Did you mean "$or"?'],
    [{ $or: {} }, '.$or: expected a list'],
    [{ $or: [undefined] }, '.$or[0]: expected a condition'],
    [{ $expr: ['has', 1] }, '.$expr: $expr tests the list'],
    [JSON.parse('{"__proto__":["eq",1]}'), '.__proto__: "__proto__" cannot be a field'],
    [{ __proto__: ['eq', 1] }, ': expected a condition'],
    [{ __proto__: { a: ['eq', 1] } }, ': expected a condition'],
    [undefined, ': expected a condition'],
    [null, ': expected a condition'],
    [Promise.resolve({}), ': expected a condition'],
  ])('%#: %s', (condition, message) => {
    expect(errorOf(when(condition))).toContain(`invalid-condition [nuxt-can] roles.author.rules[0].condition${message}`)
  })
})

it.each([
  [undefined, 'defineAccess: expected an object'],
  [{ role: {} }, 'unknown key "role". Did you mean "roles"?'],
  [rule({ inverted: true }), 'rules[0]: unknown key "inverted". Write effect: \'deny\''],
  [rule({ writemask: {} }), 'Did you mean "writeMask"?'],
  [rule({ conditions: {} }), 'Did you mean "condition"?'],
  [rule({ condition: undefined }), 'rules[0].condition: expected a condition'],
  [rule({ readMask: undefined }), 'rules[0].readMask: expected a mask'],
  [rule({ readMask: { a: 1 } }), 'rules[0].readMask.a: expected a mask'],
  [rule({ effect: 'deny', readMask: {} }), 'takes no mask'],
  [rule({ effect: 'dney' }), 'Did you mean "deny"?'],
  [rule({ action: [] }), 'rules[0].action: the list is empty'],
  [rule({ action: '' }), 'rules[0].action: expected a name'],
  [rule({ reason: 1 }), 'rules[0].reason: expected text'],
  ...['po*', '*.post', 'a.*.b', '**', '.*'].map(resource => [rule({ resource }), '* must be the whole name or its last segment']),
  [{ rules: allow => allow('read', 'post', { status: ['eq', 'x'] }) }, 'rules[0]: unknown key "status"'],
  [{ rules: allow => allow('read', ['post', 'note']) }, 'For several resources, write one rule each'],
  [{ rules: async allow => allow('read', 'post') }, 'cannot be async'],
  [{ rules: () => rule({}).rules }, 'returned rules'],
  [{ roles: { a: { inherit: [] } } }, 'roles.a: unknown key "inherit". Did you mean "inherits"?'],
  [{ roles: { a: { inherits: 'b' } } }, 'roles.a.inherits: expected a list'],
  [{ roles: { editor: {}, a: { inherits: ['editr'] } } }, 'unknown-role [nuxt-can] roles.a.inherits: Role "a" inherits "editr", which is not a role. Did you mean "editor"?'],
  [{ roles: { a: { inherits: ['constructor'] } } }, 'unknown-role'],
  [{ roles: { a: { inherits: ['b'] }, b: { inherits: ['a'] } } }, 'role-cycle [nuxt-can] roles.a.inherits: Roles inherit in a cycle: a → b → a'],
  [{ implies: { '*': ['read'] } }, 'cannot be a wildcard'],
  [{ schemas: { post: {} } }, 'schemas.post: expected a Standard Schema'],
])('refuses definition %#', (definition, message) => {
  expect(errorOf(definition)).toContain(message)
})

it('refuses a rule written after the callback returned', () => {
  let late
  defineAccess({ rules: (_, deny) => void (late = deny) })
  expect(() => late('read', 'post')).toThrow('after the rules callback had returned')
})

it('keeps no link to the definition', () => {
  const allowed = ['a']
  const access = defineAccess(rule({ condition: { x: ['in', allowed] } })).for(null)
  allowed.push('b')
  expect(access.can('read', 'post', { x: 'b' })).toBe(false)
})

describe('limits', () => {
  const nest = depth => depth === 1 ? { a: ['eq', 1] } : { $not: nest(depth - 1) }
  const chain = (parents, order) => ({ roles: Object.fromEntries(order(Array.from({ length: parents + 1 }, (_, i) => [`r${i}`, { inherits: i ? [`r${i - 1}`] : [] }]))) })

  it('takes conditions 32 deep, and no more', () => {
    expect(errorOf(when(nest(32)))).toBeUndefined()
    expect(errorOf(when(nest(33)))).toMatch(/^limit-exceeded.*32 deep/)
  })

  it.each([roles => roles, roles => roles.reverse()])('takes 64 parents, and no more', (order) => {
    expect(errorOf(chain(64, order))).toBeUndefined()
    for (const parents of [65, 20_000]) expect(errorOf(chain(parents, order))).toMatch(/^limit-exceeded.*64 parents/)
  })

  it('takes patterns of 512 characters, and no more', () => {
    expect(errorOf(rule({ resource: 'x'.repeat(512) }))).toBeUndefined()
    expect(errorOf(rule({ resource: 'x'.repeat(513) }))).toMatch(/^limit-exceeded.*512/)
  })

  it('takes 100,000 rules on one resource', () => {
    const access = defineAccess({
      rules: Array.from({ length: 100_000 }, (_, id) => ({ effect: 'allow', action: 'read', resource: 'post', condition: { id: ['eq', id] } })),
    }).for(null)
    expect([99_999, 100_000].map(id => access.can('read', 'post', { id }))).toEqual([true, false])
    expect(access.plan('read', 'post').condition.of).toHaveLength(100_000)
    expect(access.snapshot().rules).toHaveLength(100_000)
  })

  it('takes lists of 100,000 on both sides', () => {
    const ids = Array.from({ length: 100_000 }, (_, i) => `id-${i}`)
    const access = defineAccess(rule({ condition: { id: ['in', ids], all: ['hasEvery', '$ctx.ids'] } })).for({ id: 1, ids })
    expect(access.can('read', 'post', { id: 'id-99999', all: ids.toReversed() })).toBe(true)
    expect(access.can('read', 'post', { id: 'id-99999', all: ids.slice(0, -1) })).toBe(false)
  })
})
