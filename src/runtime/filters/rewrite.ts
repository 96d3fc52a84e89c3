import type { ConditionNode } from '../core'
import {
  CONSTANTS, FALSE, OPERATORS, UNDECIDED, UNKNOWN, isList, isRelation, isScalar, join, withValue,
} from '../core/internal'
import type { Comparison, FieldTest, Operator, Term } from '../core/internal'
import { inexact } from './errors'
import { unknownAs } from './goal'
import type { Goal } from './goal'

/** The operator that says the same with its sides swapped. */
const MIRRORED: Partial<Record<Operator, Operator>> = {
  gt: 'lt', gte: 'lte', lt: 'gt', lte: 'gte', in: 'has', overlaps: 'has',
}

const absent = (field: Term): ConditionNode => ({ op: 'exists', field, operand: { value: false } })

/** `a.b` as a nested condition. Where `a` is null, `b` is a missing field. */
export function nest(leaf: FieldTest): ConditionNode {
  const [first, ...rest] = leaf.field.path!
  const field = { path: [first!] }
  const whenMissing = isRelation(leaf) ? UNKNOWN : OPERATORS[leaf.op](undefined, leaf.operand.value)
  return join('or', [
    { op: 'nested', field, of: { ...leaf, field: { path: rest } } },
    join('and', [absent(field), CONSTANTS[whenMissing]]),
  ])
}

/** A test of a known value against a field, turned into a test of the field. */
function swapSides(leaf: Comparison, goal: Goal): ConditionNode {
  const { op, field: { value }, operand: field } = leaf
  const test = (operator: Operator): ConditionNode => withValue({ ...leaf, op: operator, field }, value)
  const mirrored = MIRRORED[op]
  if (isScalar(value) && op === 'eq') return test(op)
  if (isScalar(value) && mirrored) return join('or', [test(mirrored), join('and', [absent(field), UNDECIDED])])

  const looksInList = op === 'has' || op === 'includes'
  if (looksInList && isList(value) && value.length && value.every(isScalar)) return test('in')

  const looksInEmptyList = looksInList && isList(value) && !value.length
  const comparesNothing = value == null && (op === 'eq' || looksInList || !!mirrored)
  // These are never true, which is all that an allow asks.
  if ((looksInEmptyList || comparesNothing) && unknownAs(goal) === FALSE) return UNDECIDED
  return inexact('the record\'s field is its operand. Put the field first and the value second.')
}

/** Stored policies can put the field second. Gives the same test with the field first, or nothing if it already is. */
export function fieldFirst(leaf: FieldTest, goal: Goal): ConditionNode | undefined {
  const operand = isRelation(leaf) ? undefined : leaf.operand
  if (leaf.field.from || operand?.from) inexact('it reads something other than the record.')
  if (leaf.field.path && operand?.path) {
    inexact('it compares two fields of the record. Keep the result in a column, and test that.')
  }
  if (leaf.field.path) return undefined
  return operand?.path ? swapSides(leaf as Comparison, goal) : inexact('it reads no field of the record.')
}
