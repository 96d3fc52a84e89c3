import { OPERATORS } from './operators'
import type { Operator } from './operators'
import { ALWAYS, NEVER, UNDECIDED, UNKNOWN, join } from './tree'
import type { Comparison, ConditionNode, Term } from './tree'
import { isList, isText, kindOf } from '../base/values'

const LIST_OPERATORS: readonly Operator[] = ['in', 'hasSome', 'hasEvery', 'overlaps', 'subsetOf']

export const takesList = (op: Operator): boolean => LIST_OPERATORS.includes(op)

/** Only a wrong operand makes an operator unknown on a null field, so the table itself can be asked. */
export const takesOperand = (op: Operator, operand: unknown): boolean =>
  takesList(op) ? isList(operand) : OPERATORS[op](null, operand) !== UNKNOWN

const present = (field: Term): ConditionNode => ({ op: 'exists', field, operand: { value: true } })

/**
 * A comparison with data for its operand, where null is "nobody". It means the same as the raw data
 * would, but holds valid scalars only: filters can trust it, and no stray object enters a snapshot.
 */
export function withValue(test: Comparison, value: unknown): ConditionNode {
  const { op, field } = test
  const compare = (operator: Operator, operand: unknown): ConditionNode => ({ ...test, op: operator, operand: { value: operand } })
  if (!takesOperand(op, value)) return UNDECIDED
  if (value === null) return op === 'eq' ? NEVER : op === 'has' ? compare('hasSome', []) : compare(op, null)
  if (!isList(value) || !takesList(op)) return compare(op, value)

  const scalars = value.filter(kindOf)
  const nobodies = value.filter(item => item === null).length
  const doubt = scalars.length + nobodies < value.length
  if (op === 'hasEvery') return nobodies ? compare('hasSome', []) : join('and', [compare(op, scalars), doubt ? UNDECIDED : ALWAYS])
  if (op === 'in' || op === 'overlaps') return join('or', [scalars.length ? compare(op, scalars) : NEVER, doubt ? UNDECIDED : NEVER])
  return join('or', [compare(op, scalars), doubt ? join('and', [present(field), UNDECIDED]) : NEVER])
}

/**
 * Lowers a comparison as it is written in a rule: the operand is a literal, a reference, or a list of
 * both. Unlike a null that comes through a reference, a null written here matches null.
 */
export function lowerComparison(op: Operator, field: Term, operand: Term | readonly Term[], caseInsensitive?: boolean): ConditionNode {
  const lower = (operator: Operator, term: Term): ConditionNode => {
    const test: Comparison = { op: operator, field, operand: term, ...caseInsensitive && { caseInsensitive } }
    if (term.path) return test
    if (term.value !== null) return withValue(test, term.value)
    const nullTest = operator === 'eq' ? 'isNull' : operator === 'has' || operator === 'includes' ? 'hasNull' : undefined
    return nullTest ? { op: nullTest, field, operand: term } : UNDECIDED
  }
  if (!isList(operand)) return lower(op, operand)
  if (!takesList(op)) return UNDECIDED

  const isPlain = (term: Term): boolean => !term.path && term.value !== null
  const plain = lower(op, { value: operand.filter(isPlain).map(term => term.value) })
  const rest = operand.filter(term => !isPlain(term))
  if (!rest.length) return plain
  const each = (operator: Operator): ConditionNode[] => rest.map(term => lower(operator, term))
  if (op === 'in') return join('or', [plain, ...each('eq')])
  if (op === 'hasEvery') return join('and', [plain, ...each('has')])
  if (op === 'hasSome') return join('or', [plain, join('and', [present(field), join('or', each('has'))])])
  return UNDECIDED
}

/** `$ctx.a.b` and `$env.a.b` as terms. */
export function referenceOf(text: unknown): Term | undefined {
  if (!isText(text) || !(text.startsWith('$ctx.') || text.startsWith('$env.'))) return undefined
  return { from: text[1] === 'c' ? 'subject' : 'environment', path: text.slice(5).split('.') }
}
