import { expect, it } from 'vitest'
import {
  GuantrInvalidConditionOperatorError, KNOWN_OPERATORS, getContextValue, isContextualOperand, isValidConditionExpression, matchConditionExpression, matchRuleCondition,
} from 'nuxt-can/compat/guantr'

it('recognises and reads references', () => {
  expect(['$ctx.a', 'ctx.a', 'a', '$env.a', 'context.a', 3, null].map(isContextualOperand)).toEqual([true, true, false, false, false, false, false])
  expect(['$ctx.team.id', 'ctx.team?.id', '$ctx.desk.id', '$ctx.constructor'].map(path => getContextValue({ team: { id: 2 } }, path))).toEqual([2, 2, undefined, undefined])
})

it('checks an expression\'s shape, and in strict mode its operator', () => {
  const expressions = [['lte', 1], ['like', 1], ['eq'], [1, 1], 'eq', null]
  expect(expressions.map(expression => isValidConditionExpression(expression))).toEqual([true, true, false, false, false, false])
  expect(expressions.map(expression => isValidConditionExpression(expression, true))).toEqual([true, false, false, false, false, false])
  expect([KNOWN_OPERATORS.has('hasEvery'), KNOWN_OPERATORS.has('like')]).toEqual([true, false])
})

it.each([
  ['Jam', ['eq', 'jam', { caseInsensitive: true }], true], ['Jam', ['eq', 'jam'], false], [3, ['gt', 2], true], [[1], ['has', 1], true],
  [1, ['like', 1], false], [1, ['eq'], false], [1, null, false], [1, undefined, false],
  [null, ['contains', 'a'], false], [undefined, ['some', {}], false], [undefined, ['eq', null], false], [null, ['neq', '$ctx.id'], false],
])('matches %j against %j: %s', (value, expression, expected) => {
  expect(matchConditionExpression({ value, expression })).toBe(expected)
})

it.each([[3, ['contains', 'a']], ['a', ['contains', 3]], ['a', ['in', 'a']], ['a', ['has', 'a']], [{}, ['gt', 1]], ['a', ['some', {}]], [[], ['some', 1]]])(
  'throws a TypeError for %j against %j',
  (value, expression) => {
    expect(() => matchConditionExpression({ value, expression })).toThrow(TypeError)
    expect(() => matchRuleCondition({ queue: { value } }, { queue: { value: expression } })).toThrow(TypeError)
  },
)

it('matches a record against a whole condition', () => {
  const condition = { state: ['eq', 'open'], queue: { name: ['in', ['it', 'hr']] } }
  const records = [{ state: 'open', queue: { name: 'hr' } }, { state: 'closed', queue: { name: 'hr' } }, { state: 'open' }, null]
  expect(records.map(record => matchRuleCondition(record, condition))).toEqual([true, false, false, false])
  expect(() => matchRuleCondition({ id: 1 }, { id: 1 })).toThrow(TypeError)
})

it('throws on an unknown operator only in strict mode', () => {
  expect(matchRuleCondition({ id: 1 }, { id: ['like', 1] })).toBe(false)
  expect(() => matchRuleCondition({ id: 1 }, { id: ['like', 1] }, true)).toThrow(GuantrInvalidConditionOperatorError)
  expect(() => matchConditionExpression({ value: 1, expression: ['like', 1], strict: true })).toThrow(expect.objectContaining({ operator: 'like' }))
})
