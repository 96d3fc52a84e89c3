// Generators of the conditions that read a field in another way than with a plain operand.
import fc from 'fast-check'
import { ORDER, expressions } from './property.ts'

const COMPARING = ['eq', 'neq', ...ORDER]

/** Tests of these columns under `as`, against operands that it can read. */
export function convertedTests(as, names, values, operators = [...COMPARING, 'in', 'nin']) {
  const value = fc.constantFrom(...values)
  const operandFor = op => /^(?:n?in|has\w+)$/.test(op) ? fc.array(value, { maxLength: 3 }) : fc.oneof({ arbitrary: value, weight: 12 }, fc.constant('$ctx.nobody'))
  const test = fc.constantFrom(...operators).chain(op => operandFor(op).map(operand => [op, operand, { as }]))
  return names.map(name => test.map(written => ({ [name]: written })))
}

/** Tests between any two of these columns, of one row or of a related one. */
export function pairTests(names, { as = undefined, operators = COMPARING } = {}) {
  const name = fc.constantFrom(...names)
  const start = fc.constantFrom('', '', 'parent.', 'parent.parent.')
  return fc.tuple(name, fc.constantFrom(...operators), start, name)
    .map(([field, op, path, operand]) => ({ [field]: [op, `$record.${path}${operand}`, ...as ? [{ as }] : []] }))
}

/** Tests of the rule's own record, which the generated relations then surround. */
export const ownRecordTests = (name, field) =>
  fc.tuple(fc.constantFrom('', 'parent.'), expressions(field)).map(([path, test]) => ({ [`$record.${path}${name}`]: test }))
