import type { ConditionNode } from '../core'
import { CONSTANTS, OPERATORS, UNDECIDED, UNKNOWN, isList, isScalar, join, withValue } from '../core/internal'
import type { Comparison, Operator, Relation, Term } from '../core/internal'
import { inexact } from './errors'
import type { Goal } from './goal'

const MIRRORED: Partial<Record<Operator, Operator>> = { gt: 'lt', gte: 'lte', lt: 'gt', lte: 'gte', in: 'has', overlaps: 'has' }

const absent = (field: Term): ConditionNode => ({ op: 'exists', field, operand: { value: false } })

/** `a.b` as a nested condition. Where `a` is null, `b` is a missing field. */
export function nest(leaf: Comparison | Relation): ConditionNode {
  const [first, ...rest] = leaf.field.path!
  const field = { path: [first!] }
  const whenMissing = 'of' in leaf ? UNKNOWN : OPERATORS[leaf.op](undefined, leaf.operand.value)
  return join('or', [
    { op: 'nested', field, of: { ...leaf, field: { path: rest } } },
    join('and', [absent(field), CONSTANTS[whenMissing]]),
  ])
}

/** A test of a known value against a field, turned into a test of the field. */
function turn(leaf: Comparison, goal: Goal): ConditionNode {
  const { op, field: { value }, operand: field } = leaf
  const test = (operator: Operator): ConditionNode => withValue({ ...leaf, op: operator, field }, value)
  const mirrored = MIRRORED[op]
  if (isScalar(value) && op === 'eq') return test(op)
  if (isScalar(value) && mirrored) return join('or', [test(mirrored), join('and', [absent(field), UNDECIDED])])

  const member = (op === 'has' || op === 'includes') && isList(value)
  if (member && value.length && value.every(isScalar)) return test('in')
  // These are never true, which is all that an allow asks.
  const hollow = (member && !value.length) || (value == null && (op === 'eq' || op === 'has' || op === 'includes' || !!mirrored))
  if (hollow && goal.holds !== goal.doubt) return UNDECIDED
  return inexact('the record\'s field is its operand. Put the field first and the value second.')
}

/** Stored policies can put the field second. Gives the same test with the field first, or nothing if it already is. */
export function fieldFirst(leaf: Comparison | Relation, goal: Goal): ConditionNode | undefined {
  const operand = 'of' in leaf ? undefined : leaf.operand
  if (leaf.field.from || operand?.from) inexact('it reads something other than the record.')
  if (leaf.field.path && operand?.path) inexact('it compares two fields of the record. Keep the result in a column, and test that.')
  if (leaf.field.path) return undefined
  return operand?.path ? turn(leaf as Comparison, goal) : inexact('it reads no field of the record.')
}
