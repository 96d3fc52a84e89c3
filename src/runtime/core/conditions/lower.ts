import { isScalar, mayBeNumericId } from '../base/scalars'
import { isList } from '../base/values'
import { readableParts } from './conversions'
import { OPERATORS } from './operators'
import { ALWAYS, NEVER, UNDECIDED, join, operatorOf } from './tree'
import type { CompareOptions, Comparison, ConditionNode, Operator, Term } from './tree'
import { UNKNOWN } from './truth'

const LIST_OPERATORS: readonly Operator[] = ['in', 'hasSome', 'hasEvery', 'overlaps', 'subsetOf']

/** What an operator becomes with a null written in the rule. */
const NULL_TESTS: Partial<Record<Operator, Operator>> = { eq: 'isNull', has: 'hasNull', includes: 'hasNull' }

export const takesList = (op: Operator): boolean => LIST_OPERATORS.includes(op)

export function takesOperand(op: Operator, operand: unknown): boolean {
  // Only a wrong operand makes an operator unknown on a null field, so the table itself can be asked.
  return takesList(op) ? isList(operand) : OPERATORS[op](null, operand) !== UNKNOWN
}

const isSet = (field: Term): ConditionNode => ({ op: 'exists', field, operand: { value: true } })

function comparisonOf(op: Operator, parts: Omit<Comparison, 'op'>): Comparison {
  const { as } = parts
  return as ? { ...parts, op: 'as', as, operator: op } : { ...parts, op }
}

/** The test with data for its operand, and without the flags that then change nothing. */
function comparing(test: Comparison, op: Operator, value: unknown): Comparison {
  const { ids, nullIsUnknown: _, ...rest } = test
  const keepsIds = ids && [value].flat().some(mayBeNumericId)
  return comparisonOf(op, { ...rest, ...keepsIds && { ids }, operand: { value } })
}

/** Never true, and unknown where the field is not a list: what `has` gives for nobody. */
const hasNobody = (test: Comparison): Comparison => comparing(test, 'hasSome', [])

function withList(test: Comparison, list: readonly unknown[]): ConditionNode {
  const op = operatorOf(test)
  const scalars = list.filter(isScalar)
  const nulls = list.filter(item => item === null)
  const allValid = scalars.length + nulls.length === list.length
  const ofScalars = comparing(test, op, scalars)

  switch (op) {
    case 'hasEvery':
      return nulls.length ? hasNobody(test) : join('and', [ofScalars, allValid ? ALWAYS : UNDECIDED])
    case 'in':
    case 'overlaps':
      return join('or', [scalars.length ? ofScalars : NEVER, allValid ? NEVER : UNDECIDED])
    default:
      return join('or', [ofScalars, allValid ? NEVER : join('and', [isSet(test.field), UNDECIDED])])
  }
}

/**
 * A comparison with data for its operand, where null is "nobody". It means the same as the raw data
 * would, but holds valid scalars only: filters can trust it, and no stray object enters a snapshot.
 */
export function withValue(test: Comparison, given: unknown): ConditionNode {
  const op = operatorOf(test)
  const value = test.as ? readableParts(given, test.as) : given
  if (!takesOperand(op, value)) return UNDECIDED
  if (value === null && op === 'eq') return NEVER
  if (value === null && op === 'has') return hasNobody(test)
  return isList(value) && takesList(op) ? withList(test, value) : comparing(test, op, value)
}

function lowerSingle(op: Operator, field: Term, operand: Term, options: CompareOptions): ConditionNode {
  const test = comparisonOf(op, { field, operand, ...options })
  if (operand.path) return test
  if (operand.value !== null) return withValue(test, operand.value)
  const nullTest = NULL_TESTS[op]
  return nullTest ? { op: nullTest, field, operand } : UNDECIDED
}

/** The plain literals stay one list. Each reference and each null becomes a test of its own. */
function lowerList(op: Operator, field: Term, items: readonly Term[], options: CompareOptions): ConditionNode {
  const isPlain = (item: Term): boolean => !item.path && item.value !== null
  const plain = lowerSingle(op, field, { value: items.filter(isPlain).map(item => item.value) }, options)
  const others = items.filter(item => !isPlain(item))
  if (!others.length) return plain

  const each = (single: Operator): ConditionNode[] => others.map(item => lowerSingle(single, field, item, options))
  switch (op) {
    case 'in': return join('or', [plain, ...each('eq')])
    case 'hasEvery': return join('and', [plain, ...each('has')])
    case 'hasSome': return join('or', [plain, join('and', [isSet(field), join('or', each('has'))])])
    default: return UNDECIDED
  }
}

/**
 * Lowers a comparison as it is written in a rule: the operand is a literal, a reference, or a list of
 * both. Unlike a null that comes through a reference, a null written here matches null.
 */
export function lowerComparison(
  op: Operator, field: Term, operand: Term | readonly Term[], options: CompareOptions = {},
): ConditionNode {
  if (!isList(operand)) return lowerSingle(op, field, operand, options)
  return takesList(op) ? lowerList(op, field, operand, options) : UNDECIDED
}
