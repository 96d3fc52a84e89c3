import { expect } from 'vitest'
import { compile } from '../../src/runtime/core/conditions/compile.ts'
import { TRUE } from '../../src/runtime/core/conditions/truth.ts'
import { idsOf } from './property.ts'

const term = side => typeof side === 'string' && side.startsWith('.') ? { path: side.slice(1).split('.') } : { value: side }

/** A test as stored policies write it. A side that starts with a dot is a path into the record. */
export const stored = (field, op, operand) => ({ op, field: term(field), operand: term(operand) })

export const planFor = of => ({ kind: 'where', condition: { op: 'rule', rule: 'policy "office"', of } })

export const SCALAR_TESTS = [
  stored('.text', 'overlaps', ['a', 'B']),
  stored('.int', 'overlaps', [1, 2]),
  stored('.text', 'includes', '_'),
  stored('.text', 'includes', null),
  stored('.parent.text', 'eq', 'a'),
  stored('.parent.parent.int', 'gt', 0),
  stored('.parent.text', 'isNull', null),
  stored('.parent.text', 'exists', false),
  stored('a', 'eq', '.text'),
  stored('a', 'eq', '.parent.text'),
  stored(1, 'lt', '.int'),
  stored(1, 'gte', '.parent.int'),
  stored(['a', 'B'], 'includes', '.text'),
]

/** The same tests as a strict engine has them, in a deny and in an allow. */
export const strictly = tests => tests.filter(test => test.op !== 'exists').flatMap(test => [
  { ...test, strict: true },
  ...test.operand.path ? [{ ...test, strict: true, nullIsUnknown: 'operand' }] : [],
])

/** Tests of these fields against an engine's ids, in both modes. */
export function idTests(fields, ids) {
  const tests = fields.flatMap(field => ids.flatMap(id => [stored(field, 'eq', id), stored(field, 'overlaps', [id, '2']), stored(id, 'eq', field)]))
  return [...tests, ...strictly(tests)].map(test => ({ ...test, ids: true }))
}

export const LIST_TESTS = [
  stored('.tags', 'overlaps', ['a', 'B']),
  stored('.tags', 'includes', 'a'),
  stored('.tags', 'includes', null),
  stored('.parent.tags', 'includes', 'a'),
  stored('.tags.length', 'gt', 0),
]

/** Checks each test as an allow and as a deny, alone and for every child, against the engine. */
export async function expectStored(tests, records, find) {
  const not = of => ({ op: 'not', of })
  const every = of => ({ op: 'every', field: { path: ['children'] }, of })
  for (const node of tests.flatMap(test => [test, not(test), every(test), every(not(test))])) {
    const evaluate = compile(node, 'test')
    expect(idsOf(await find(planFor(node))), JSON.stringify(node)).toEqual(idsOf(records.filter(record => evaluate(record, {}) === TRUE)))
  }
}
