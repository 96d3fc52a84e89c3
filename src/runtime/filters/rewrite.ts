import type { ConditionNode } from '../core'
import {
  CONSTANTS, FALSE, OPERATORS, UNDECIDED, UNKNOWN, convert, isList, isRelation, isScalar, join, not, operatorOf,
  withValue,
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

/** For a test that is false where the field is null or missing. */
function unknownIfAbsent(test: ConditionNode, field: Term): ConditionNode {
  return join('or', [test, join('and', [absent(field), UNDECIDED])])
}

/** The same, but false stays false on null. A column of the table itself is never missing. */
function unknownIfMissing(test: ConditionNode, field: Term): ConditionNode {
  if (field.path!.length < 2) return test
  // `isNull` is unknown on a missing field alone.
  const isNull: ConditionNode = { op: 'isNull', field, operand: { value: null } }
  return join('or', [test, join('and', [isNull, not(isNull)])])
}

const operandOf = ({ operand: { value }, as }: Comparison): unknown => as ? convert(value, as) : value

/** `a.b` as a nested condition. Where `a` is null, `b` is a missing field, which `strict` takes as it is. */
export function nest(leaf: FieldTest): ConditionNode {
  const [first, ...rest] = leaf.field.path!
  const field = { from: leaf.field.from, path: [first!] }
  const whenMissing = isRelation(leaf) ? UNKNOWN : OPERATORS[operatorOf(leaf)](undefined, operandOf(leaf))
  return join('or', [
    { op: 'nested', field, of: { ...leaf, field: { path: rest } } },
    join('and', [absent(field), CONSTANTS[whenMissing]]),
  ])
}

/** A test of a known value against a field, turned into a test of the field. */
export function fieldFirst(leaf: Comparison, goal: Goal): ConditionNode {
  const { field: { value }, operand: field } = leaf
  if (!field.path) inexact('it reads no field of the record.')
  const op = operatorOf(leaf)
  const test = (operator: Operator): ConditionNode =>
    withValue(leaf.op === 'as' ? { ...leaf, operator, field } : { ...leaf, op: operator, field }, value)
  const asWritten = (node: ConditionNode): ConditionNode =>
    leaf.nullIsUnknown ? unknownIfAbsent(node, field) : unknownIfMissing(node, field)
  const mirrored = MIRRORED[op]
  if (isScalar(value) && op === 'eq') return asWritten(test(op))
  if (isScalar(value) && mirrored) return unknownIfAbsent(test(mirrored), field)

  const looksInList = op === 'has' || op === 'includes'
  if (looksInList && isList(value) && value.length && value.every(isScalar)) return asWritten(test('in'))

  const looksInEmptyList = looksInList && isList(value) && !value.length
  const comparesNothing = value == null && (op === 'eq' || looksInList || !!mirrored)
  // These are never true, which is all that an allow asks.
  if ((looksInEmptyList || comparesNothing) && unknownAs(goal) === FALSE) return UNDECIDED
  return inexact('the record\'s field is its operand. Put the field first and the value second.')
}
