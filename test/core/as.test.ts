import { expect, it } from 'vitest'
import { defineAccess, fromSnapshot } from 'nuxt-can/core'
import { toPrismaWhere } from 'nuxt-can/filters/prisma'
import { captureConsole } from '../support/quiet.ts'
import { throughJson, truthOf } from './truth.ts'

captureConsole()
const U = 'unknown'
const decimal = text => ({ digits: [1], toJSON: () => text })

it.each([
  ['number', '10000.00', 'lte', '500.00', false],
  ['number', '9007199254740993', 'eq', '9007199254740992', false],
  ['number', '9007199254740993', 'gt', 2 ** 53, true],
  ['number', 9007199254740993n, 'eq', '9007199254740993', true],
  ['number', 0.1, 'eq', '0.10', true],
  ['number', 0.1 + 0.2, 'eq', '0.3', false],
  ['number', 1e-7, 'eq', '0.0000001', true],
  ['number', 5e-324, 'gt', 0, true],
  ['number', 1.5e21, 'eq', '1500000000000000000000', true],
  ['number', '-0.5', 'lt', '-0.25', true],
  ['number', '-0.0', 'eq', 0, true],
  ['number', '007', 'in', [6, 7], true],
  ['number', decimal('12.50'), 'eq', 12.5, true],
  ['number', ['1', 2], 'hasEvery', [1, '2.0'], true],
  ['number', '1', 'lt', Infinity, true],
  ['number', null, 'lte', 5, false],
  ...['', ' 1', '1e3', '0x10', '1,000', '.5', 'NaN', Number.NaN, true, new Date(0), {}, '1'.repeat(1001)].map(odd => ['number', odd, 'gte', 0, U]),

  ['date', '2026-06-15 23:00:00+00', 'lte', '2026-06-15T12:00:00.000Z', false],
  ['date', '2026-06-15 14:00:00.123456+02', 'eq', new Date('2026-06-15T12:00:00.123Z'), true],
  ['date', '2026-06-15 17:30:00+05:30', 'eq', '2026-06-15T09:00-0300', true],
  ['date', '1890-01-01 00:53:28+00:53:28', 'eq', '1890-01-01', true],
  ['date', '1889-12-31 23:15:30-00:44:30', 'eq', '1890-01-01', true],
  ['date', '2026-06-15', 'eq', new Date('2026-06-15T00:00:00Z'), true],
  ['date', decimal('2026-06-15'), 'lt', '2026-06-16', true],
  ['date', null, 'lte', '2026-06-15', false],
  ...['2026-06-15 23:00:00', '2026-06-15T23:00', '2026-02-30', '2026-06-15 25:00:00Z', '2026-06-15 12:00:00+99', '15/06/2026', 0, new Date(Number.NaN)].map(odd => ['date', odd, 'gte', '1970-01-01', U]),

  ['text', 'B', 'lt', 'a', true],
  ['text', '10', 'lt', '9', true],
  ['text', '2026-01-01T01:00:00+01:00', 'eq', '2026-01-01T00:00:00Z', false],
  ['text', '2026-01-01T01:00:00+02:00', 'gt', '2026-01-01T00:00:00Z', true],
  ['text', 7, 'eq', '7', U],
])('as %s: %o %s %o is %s', (as, field, operator, operand, expected) => {
  for (const condition of [{ a: [operator, operand, { as }] }, { a: [operator, '$ctx.b', { as }] }]) {
    expect(truthOf(condition, { a: field }, { b: operand })).toBe(expected)
    expect(truthOf(condition, { a: field }, { b: operand }, undefined, throughJson)).toBe(expected)
  }
})

const policyOf = expression => defineAccess({ rules: allow => allow('read', ['item', { total: expression }]) })

it.each([
  [['eq', 1, { as: 'numbr' }], 'Did you mean "number"?'],
  [['eq', 1, { as: undefined }], '"as" must be "number", "date" or "text", but got undefined'],
  [['startsWith', 'a', { as: 'text' }], '"as" does not apply to "startsWith"'],
  [['some', {}, { as: 'text' }], '"as" does not apply to "some"'],
  [['eq', 1, { as: 'number', caseInsensitive: true }], 'a number has no case'],
  [['in', [1, 'two'], { as: 'number' }], 'but got "two"'],
  [['lt', '2026-06-15 12:00', { as: 'date' }], 'where a time has a zone'],
])('refuses %j when it is defined', (expression, message) => {
  expect(() => policyOf(expression)).toThrow(message)
})

it('is a node of its own in a plan, on which a filter throws', () => {
  const plan = policyOf(['lte', '$ctx.cap', { as: 'number' }]).for({ cap: decimal('5.5') }).plan('read', 'item')
  expect(plan.condition.of).toEqual({ op: 'as', as: 'number', operator: 'lte', field: { path: ['total'] }, operand: { value: '5.5' } })
  expect(() => toPrismaWhere(plan)).toThrow(`Prisma cannot filter by "lte" on "total" in rules[0]: without a model, a filter cannot read a column as: 'number'`)
})

it('is unknown in a snapshot if a later release wrote another conversion', () => {
  const json = JSON.stringify(policyOf(['neq', 1, { as: 'number' }]).for({}).snapshot())
  const answers = [json, json.replace('"number"', '"money"')].map(text => fromSnapshot(JSON.parse(text)).can('read', 'item', { total: 2 }))
  expect(answers).toEqual([true, false])
})
