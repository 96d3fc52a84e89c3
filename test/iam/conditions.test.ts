import fc from 'fast-check'
import { policy } from 'nuxt-can/iam'
import { describe, expect, it } from 'vitest'
import { runAutomaton } from '../../src/runtime/core/conditions/automaton.ts'
import { compilePattern } from '../../src/runtime/iam/parse/regexp.ts'
import { captureConsole } from '../support/quiet.ts'
import { setUp, ticket } from './support.ts'

captureConsole()

const U = 'unknown'
const attributes = { u1: { teams: ['a', 'b'], team: 'a', level: 3, text: '$scope' } }

/** A condition's value, read off the code of a deny. */
async function valueOf(condition, resource, environment?, scope?) {
  const { engine } = setUp({ attributes, policies: [policy('p').rule('r', r => r.deny().when(() => condition)).build()] })
  const { code } = await engine.check('u1', 'read', resource, environment, scope)
  return { denied: true, allowed: false, undecided: U }[code] ?? code
}

it.each([
  ['a', 'eq', 'a', true], [1, 'eq', '1', false], [null, 'eq', null, true], [undefined, 'eq', null, U], [undefined, 'eq', '$subject.attributes.none', U],
  ['a', 'neq', 'b', true], [undefined, 'neq', 'b', true],
  [3, 'gt', 2, true], [2, 'gt', 2, false], [2, 'gte', 2, true], [2, 'lt', '$subject.attributes.level', true], [4, 'lte', 3, false], ['3', 'gt', 2, U],
  [new Date(5000), 'gt', new Date(4000), true],
  ['a', 'in', ['a', 'b'], true], [['x', 'b'], 'in', ['a', 'b'], true], [['x'], 'in', ['a'], false], ['b', 'in', '$subject.attributes.teams', true],
  ['a', 'in', '$subject.attributes.team', U], [null, 'in', ['a', null], true], ['u1', 'in', ['x', '$subject.id'], true], [['u1'], 'in', ['x', '$subject.id'], true],
  ['u', 'in', ['x', '$subject.id'], false], ['t1', 'in', ['$resource.id'], true], [['t1'], 'in', ['$resource.id'], true], [['t'], 'in', ['$resource.id'], false],
  ['c', 'nin', ['a'], true], [['a', 'c'], 'nin', ['a'], false],
  ['abc', 'contains', 'b', true], [['abc'], 'contains', 'b', false], [['b'], 'contains', 'b', true], [5, 'contains', 5, U], [['a'], 'not_contains', 'b', true],
  ['abc', 'starts_with', 'ab', true], ['abc', 'starts_with', 'bc', false], ['abc', 'ends_with', 'bc', true],
  ['T-12', 'matches', '^T-\\d+$', true], ['T-', 'matches', '^T-\\d+$', false], [12, 'matches', '\\d', U],
  [0, 'exists', undefined, true], [null, 'exists', undefined, false], [undefined, 'not_exists', undefined, true],
  [['a'], 'subset_of', ['a', 'b'], true], [['a', 'c'], 'subset_of', '$subject.attributes.teams', false], [['a', 'u1'], 'subset_of', ['a', '$subject.id'], true], ['a', 'subset_of', ['a'], U],
  [['a', 'b', 'c'], 'superset_of', '$subject.attributes.teams', true], [['a'], 'superset_of', ['a', 'b'], false],
  ['$scope', 'eq', { $literal: '$scope' }, true], ['$scope', 'eq', '$subject.attributes.text', true],
])('%j %s %j is %s', async (x, operator, value, expected) => {
  expect(await valueOf({ field: 'resource.attributes.x', operator, value }, ticket({ x }, 't1'))).toBe(expected)
})

it.each([
  ['action', 'read'], ['scope', 'eu'], ['subject.id', 'u1'], ['subject.attributes.team', 'a'], ['resource.type', 'ticket'], ['resource.id', 't1'],
  ['resource.attributes.by.name', 'n'], ['environment.net.zone', 'z'],
])('reads %s as a field and as a reference', async (path, x) => {
  const ask = (field, value) => valueOf({ field, operator: 'eq', value }, ticket({ x, id: 'other', by: { name: 'n' } }, 't1'), { net: { zone: 'z' } }, 'eu')
  expect([await ask(path, x), await ask(path, 'no'), await ask('resource.attributes.x', `$${path}`)]).toEqual([true, false, true])
})

it.each([[{ all: [] }, true], [{ none: [] }, true], [{ any: [] }, false], [{ field: 'resource.attributes.a.b', operator: 'exists' }, false]])('%j is %s', async (condition, expected) => {
  expect(await valueOf(condition, ticket())).toBe(expected)
})

it('reads the getters of class instances, also beside an id and a scope', async () => {
  class Sealed {
    #on = true
    get on() {
      return this.#on
    }
  }
  const all = [['resource.attributes.on', true], ['resource.id', 't1'], ['environment.on', true], ['scope', 'eu']].map(([field, value]) => ({ field, operator: 'eq', value }))
  expect(await valueOf({ all }, ticket(Object.freeze(new Sealed()), 't1'), new Sealed(), 'eu')).toBe(true)
})

it('takes a __proto__ key in attributes for a field like any other', async () => {
  const all = [{ field: 'resource.id', operator: 'exists' }, { field: 'resource.attributes.on', operator: 'not_exists' }]
  expect(await valueOf({ all }, ticket(JSON.parse('{"__proto__":{"on":true}}'), 't1'))).toBe(true)
})

describe('matches', () => {
  const matching = value => ({ field: 'resource.attributes.x', operator: 'matches', value })

  it('answers a pattern that would backtrack for ever', async () => {
    expect(await valueOf(matching('(a+)+$'), ticket({ x: `${'a'.repeat(10_000)}!` }))).toBe(false)
  })

  it('is unknown once a text needs too many steps', async () => {
    expect(await valueOf(matching('(a?){500}b'), ticket({ x: 'a'.repeat(1_000_000) }))).toBe(U)
  })

  it('agrees with RegExp', () => {
    const { pattern } = fc.letrec(tie => ({
      atom: fc.oneof({ maxDepth: 2 },
        fc.constantFrom('a', 'b', '.', '\\.', '[ab]', '[^a]', '[a-c\\]]', '[]', '[^]', '\\d', '\\W', '\\s', '\\n', '\\x61', '\\u00e9', '\\0', '🎫', '-', '\\c', '}'),
        fc.tuple(fc.constantFrom('(', '(?:'), tie('pattern')).map(([open, inner]) => `${open}${inner})`)),
      term: fc.oneof(
        { weight: 5, arbitrary: fc.tuple(tie('atom'), fc.constantFrom('', '', '', '*', '+', '?', '*?', '{2}', '{0}', '{1,2}', '{2,}')).map(parts => parts.join('')) },
        { weight: 1, arbitrary: fc.constantFrom('^', '$', '\\b', '\\B') }),
      pattern: fc.array(fc.array(tie('term'), { maxLength: 3 }).map(terms => terms.join('')), { minLength: 1, maxLength: 2 }).map(branches => branches.join('|')),
    }))
    const text = fc.string({ unit: fc.constantFrom('a', 'a', 'b', 'c', '1', '.', ' ', '\n', 'é', '🎫', ']', '\\'), maxLength: 5 })
    const seen = new Set()
    fc.assert(fc.property(pattern, fc.boolean(), fc.array(text, { minLength: 6, maxLength: 6 }), (body, whole, texts) => {
      const source = whole ? `^(?:${body})$` : body
      const { states } = compilePattern(source)
      const expected = texts.map(one => new RegExp(source).test(one))
      expect(texts.map(one => runAutomaton(states, one))).toEqual(expected)
      expected.forEach(answer => seen.add(answer))
    }), { seed: 5, numRuns: Number(process.env.PROPERTY_RUNS ?? 1000) })
    expect(seen.size).toBe(2)
  })
})
