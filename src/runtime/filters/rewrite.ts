import type { ConditionNode } from '../core'
import {
  CONSTANTS, FALSE, OPERATORS, UNDECIDED, UNKNOWN, isList, isRelation, isScalar, join, not, withValue,
} from '../core/internal'
import type { Operator, PlainComparison, Relation, Term } from '../core/internal'
import { inexact } from './errors'
import { unknownAs } from './goal'
import type { Goal } from './goal'

type Leaf = PlainComparison | Relation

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

/** `a.b` as a nested condition. Where `a` is null, `b` is a missing field, which `strict` takes as it is. */
export function nest(leaf: Leaf): ConditionNode {
  const [first, ...rest] = leaf.field.path!
  const field = { path: [first!] }
  const whenMissing = isRelation(leaf) ? UNKNOWN : OPERATORS[leaf.op](undefined, leaf.operand.value)
  return join('or', [
    { op: 'nested', field, of: { ...leaf, field: { path: rest } } },
    join('and', [absent(field), CONSTANTS[whenMissing]]),
  ])
}

/** A test of a known value against a field, turned into a test of the field. */
function swapSides(leaf: PlainComparison, goal: Goal): ConditionNode {
  const { op, field: { value }, operand: field } = leaf
  const test = (operator: Operator): ConditionNode => withValue({ ...leaf, op: operator, field }, value)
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

/** Stored policies can put the field second. Gives the same test with the field first, or nothing if it already is. */
export function fieldFirst(leaf: Leaf, goal: Goal): ConditionNode | undefined {
  const operand = isRelation(leaf) ? undefined : leaf.operand
  if (leaf.field.from || operand?.from) inexact('it reads something other than the record.')
  if (leaf.field.path && operand?.path) {
    inexact('it compares two fields of the record. Keep the result in a column, and test that.')
  }
  if (leaf.field.path) return undefined
  return operand?.path ? swapSides(leaf as PlainComparison, goal) : inexact('it reads no field of the record.')
}
