import { type } from 'arktype'
import * as v from 'valibot'
import { describe, expect, it, vi } from 'vitest'
import { z } from 'zod'
import {
  PolicyError, allow, and, assertNever, collectInheritedRoles, createPolicy, deny, has, hasRole, mergePolicies, mergePoliciesAny, not, or, toChecker, when,
} from 'nuxt-can/compat/permit'
import { fromSnapshot } from 'nuxt-can/core'
import { captureConsole } from '../support/quiet.ts'

const logged = captureConsole()
const recipe = { cookId: 'c1' }
const policyOf = (rules, schema = z.object({ cookId: z.string() })) => createPolicy({ resources: { recipe: schema }, actions: { recipe: ['read', 'edit'] }, rules: { recipe: rules } })
const owns = (context, _, { cookId }) => context.id === cookId
const [yes, no, broken] = [() => true, () => false, () => JSON.parse('{')]

function truth(condition, context = {}) {
  const holds = given => policyOf({ read: when(given) }).can(context, 'read', 'recipe', recipe)
  return holds(condition) || (holds(not(condition)) ? false : 'unknown')
}

describe.each([['Zod', z.object({ cookId: z.string() })], ['Valibot', v.object({ cookId: v.string() })], ['ArkType', type({ cookId: 'string' })]])('with %s', (_, schema) => {
  it('answers by the rule, for a resource that passes its schema', () => {
    const { can } = policyOf({ read: allow(), edit: when(owns) }, schema)
    expect([can({ id: 'c1' }, 'edit', 'recipe', recipe), can({ id: 'c2' }, 'edit', 'recipe', recipe)]).toEqual([true, false])
    expect([recipe, { cookId: 1 }, {}, null, undefined].map(given => can({}, 'read', 'recipe', given))).toEqual([true, false, false, false, false])
    expect(logged[0]).toContain('cookId')
  })

  it('hands the rule fields that the schema does not list', () => {
    expect(policyOf({ read: when((_, __, item) => !item.secret) }, schema).can({}, 'read', 'recipe', { ...recipe, secret: true })).toBe(false)
  })
})

describe('rules', () => {
  it('refuses a deny, a missing rule, and an undeclared action or type', () => {
    expect(policyOf({ read: deny() }).can({}, 'read', 'recipe', recipe)).toBe(false)
    const { can } = createPolicy({ resources: { recipe: z.any() }, actions: { recipe: ['edit', '*'], menu: ['read'] }, rules: { recipe: { 'read': allow(), '*': allow() }, menu: { read: allow() } } })
    const asked = [['edit', 'recipe'], ['read', 'recipe'], ['read', 'menu'], ['name', 'constructor'], ['*', 'recipe']]
    expect(asked.map(([action, kind]) => can({}, action, kind, recipe))).toEqual([false, false, false, false, true])
  })

  it('calls a rule with context, action and resource, and takes only "allow"', () => {
    const read = vi.fn(() => 'allow')
    expect(policyOf({ read }).can({ id: 1 }, 'read', 'recipe', recipe)).toBe(true)
    expect(read.mock.calls).toEqual([[{ id: 1 }, 'read', recipe]])
    expect([() => 'deny', yes, async () => 'allow', broken].map(rule => policyOf({ read: rule }).can({}, 'read', 'recipe', recipe))).toEqual([false, false, false, false])
  })

  it('takes a resource that is not an object, but no promise and no async schema', () => {
    expect(policyOf({ read: when((_, __, name) => name === 'soup') }, z.string()).can({}, 'read', 'recipe', 'soup')).toBe(true)
    expect(policyOf({ read: allow() }, z.any().refine(async () => true)).can({}, 'read', 'recipe', recipe)).toBe(false)
    expect(truth(context => !context.banned, Promise.resolve({ banned: true }))).toBe('unknown')
  })

  it('gives plain functions, which throw where the answer is unknown', () => {
    expect([allow()(), deny()(), when(owns)({ id: 'c1' }, 'read', recipe), when(broken)()]).toEqual(['allow', 'deny', 'allow', 'deny'])
    expect([and(yes, no)(), or(no, yes)(), not(no)(), hasRole('chef')({ role: 'chef' })]).toEqual([false, true, true, true])
    expect(truth((...given) => !and(yes, broken)(...given))).toBe('unknown')
  })

  it.each([
    [() => policyOf({ read: hasRole('chef') }), 'Wrap it in when()'], [() => when(deny()), 'got a rule'], [() => policyOf({ read: true }), 'rules.recipe.read'],
    [() => not(undefined), 'expected a function'], [() => policyOf({}, {}), 'Standard Schema'], [() => has('shift', undefined), 'got undefined'],
    [() => hasRole('cook', { chef: 'cook' }), 'hierarchy'], [() => mergePolicies([policyOf({})]), 'got a list'],
  ])('names a mistake (%#)', (define, message) => {
    expect(define).toThrow(message)
  })
})

describe('conditions', () => {
  it('combines in three values', () => {
    expect([and(yes, yes), and(yes, no), or(no, yes), or(no, no), and(broken, no), or(broken, yes), and(yes, broken), or(no, broken)].map(each => truth(each)))
      .toEqual([true, false, true, false, false, true, 'unknown', 'unknown'])
  })

  it.each([[async () => false], [() => Promise.reject(new Error('late'))], [broken], [() => undefined]])('takes %s as unknown, and reports it', (condition) => {
    expect(truth(condition)).toBe('unknown')
    expect(logged[0]).toContain('rules.recipe.read failed')
  })

  it('stops at the part that decides', () => {
    expect(truth(and(no, broken))).toBe(false)
    expect(toChecker(policyOf({ read: when(and(no, broken)) }), {}).canSome('read', 'recipe')).toBe(false)
    expect(logged).toEqual([])
  })

  it('compares one top-level key with has', () => {
    expect([{ shift: 'day' }, { shift: 'night' }, { user: { shift: 'day' } }, null].map(context => truth(has('shift', 'day'), context))).toEqual([true, false, false, 'unknown'])
    expect([truth(has('a.b', '$ctx.c'), { 'a.b': '$ctx.c' }), truth(has('user', null), { user: null })]).toEqual([true, true])
  })

  it.each([
    [{ role: 'cook' }, true], [{ user: { role: 'cook' } }, true], [{ role: 'guest', user: { role: 'cook' } }, false], [{ role: ['guest', 'cook'] }, true],
    [{ role: 'owner' }, true], [{ role: 'porter' }, false], [{ role: 'constructor' }, false], [{ user: null }, false],
    [{}, false], [{ user: { roles: ['cook'] } }, false], [{ role: { name: 'cook' } }, 'unknown'],
  ])('hasRole on %j is %s', (context, expected) => {
    expect(truth(hasRole('cook', { owner: ['chef'], chef: ['cook', 'owner'], cook: ['porter'] }), context)).toBe(expected)
  })
})

it('merges with all or with any', () => {
  const [open, closed, silent, picky] = [policyOf({ read: allow() }), policyOf({ read: deny() }), policyOf({}), policyOf({ read: allow() }, z.never())]
  const ask = policy => policy.can({}, 'read', 'recipe', recipe)
  const sets = [[], [open, open], [open, closed], [silent, open], [picky, open], [closed, silent], [{ can: yes }, open], [{ can: async () => true }]]
  expect(sets.map(set => ask(mergePolicies(...set)))).toEqual([false, true, false, false, false, false, true, false])
  expect(sets.map(set => ask(mergePoliciesAny(...set)))).toEqual([false, true, true, true, true, false, true, false])
  expect(ask(mergePolicies(open, mergePoliciesAny(closed, open)))).toBe(true)
})

describe('toChecker', () => {
  const policy = mergePoliciesAny(policyOf({ read: when(context => context.id !== undefined) }), policyOf({ edit: when(or(hasRole('chef'), owns)) }))

  it('settles what reads only the context, in a snapshot too', () => {
    const answers = checker => [checker.can('read', 'recipe'), checker.can('edit', 'recipe'), checker.canSome('edit', 'recipe')]
    for (const [context, expected] of [[{ role: 'chef' }, [false, true, true]], [{ id: 'c1' }, [true, false, true]]]) {
      const checker = toChecker(policy, context)
      expect([answers(checker), answers(fromSnapshot(checker.snapshot()))]).toEqual([expected, expected])
    }
  })

  it('checks a record, schema included', () => {
    const checker = toChecker(policy, { id: 'c1' })
    expect([recipe, { cookId: 'c2' }].map(record => checker.can('edit', 'recipe', record))).toEqual([true, false])
    expect(checker.cannot('read', 'recipe', {})).toBe(true)
  })

  it.each([[(...given) => !given[2].secret], [(context, _, item) => item !== context.draft], [(...given) => !('secret' in given[2])]])('does not settle %s', (condition) => {
    expect(toChecker(policyOf({ read: when(condition) }), {}).check('read', 'recipe').code).toBe('record-required')
  })
})

it('collects the roles that are inherited, through a circle too', () => {
  const hierarchy = { chef: ['cook'], cook: ['porter', 'chef'] }
  expect(collectInheritedRoles(['chef', 'guest'], hierarchy)).toEqual(new Set(['chef', 'guest', 'cook', 'porter']))
  expect(collectInheritedRoles(['constructor'], hierarchy)).toEqual(new Set(['constructor']))
  expect(() => collectInheritedRoles('chef', hierarchy)).toThrow('a list of names')
})

it('throws a PolicyError for a resource with no schema', () => {
  const create = () => createPolicy({ resources: { recipe: undefined }, actions: { recipe: ['read'] }, rules: {} })
  expect(create).toThrow(PolicyError)
  expect(create).toThrow('resources.recipe has no schema')
  expect(new PolicyError('Not yours')).toMatchObject({ name: 'PolicyError', message: 'Not yours' })
  expect(() => assertNever('late')).toThrow('"late"')
})

it('names its own form when it is asked as a later permit is', () => {
  const policy = policyOf({ read: allow() })
  for (const asked of [policy, mergePolicies(policy)]) {
    expect(() => asked.can({}, 'recipe:read', recipe)).toThrow('can(context, \'read\', \'recipe\', resource)')
  }
  expect(policy.can({}, 'read:all', 'recipe', recipe)).toBe(false)
})
