import type { ConditionNode } from '../../core'
import {
  MAX_CONDITION_DEPTH, NEGATED, UNDECIDED, UNKNOWN, isList, isPlainObject, join, kindName, lowerComparison, not,
  simplify, someFieldTest, termsOf, withValue,
} from '../../core/internal'
import type { Operator, PathTerm, Term } from '../../core/internal'
import { GuantrInvalidConditionError, GuantrInvalidConditionOperatorError } from './errors'
import { OPERATOR_NAMES, isContextualOperand, isQuantifier, isValidConditionExpression, pathOf } from './operands'

// Guantr's spelling of the core's tree. It differs from the core's own in what is plain: a key with
// a dot or a `$` is a field, and any text but `$ctx.…` and `ctx.…` is text.

type Place = readonly string[]

function fail(part: unknown, place: Place, problem: string, hint: string): never {
  throw new GuantrInvalidConditionError(part, `${problem}${place.length ? ` at "${place.join('.')}"` : ''}. ${hint}`)
}

/** Holds the place of a null that came from the context, while the comparison is lowered. */
const NOBODY: PathTerm = { from: 'environment', path: [] }

const referenceTo = (text: string): PathTerm => ({ from: 'subject', path: pathOf(text) })

function termOf(operand: unknown): Term {
  if (isContextualOperand(operand)) return referenceTo(operand)
  if (!isPlainObject(operand)) return { value: operand }
  const key = Object.keys(operand).join()
  if (key === '$value' && operand[key] === null) return NOBODY
  const isWrapped = key === '$value' || key === '$literal'
  return { value: isWrapped ? operand[key] : operand }
}

function isKnownOption([key, value]: [string, unknown]): boolean {
  return key === 'caseInsensitive' && typeof (value ?? false) === 'boolean'
}

function lowerExpression(field: PathTerm, expression: unknown, place: Place): ConditionNode {
  if (!isValidConditionExpression(expression) || expression.length > 3) {
    fail(expression, place, 'Malformed expression', 'Write [operator, operand, options?].')
  }
  const [name, operand, given] = expression
  if (!OPERATOR_NAMES.includes(name)) {
    fail(expression, place, `Unknown operator "${name}"`, `Valid operators: ${OPERATOR_NAMES.join(', ')}.`)
  }
  const options: unknown = given ?? {}
  if (!isPlainObject(options) || !Object.entries(options).every(isKnownOption)) {
    fail(expression, place, 'Malformed options', 'The only one is { caseInsensitive: true }.')
  }
  if (isQuantifier(name)) return { op: name, field, of: lowerCondition(operand, place) }

  const op = NEGATED[name] ?? name as Operator
  const terms = isList(operand) ? Array.from(operand, termOf) : termOf(operand)
  const lowered = lowerComparison(op, field, terms, options.caseInsensitive ? { caseInsensitive: true } : {})
  const node = simplify(
    lowered,
    UNKNOWN,
    leaf => 'operand' in leaf && leaf.operand === NOBODY ? withValue(leaf, null) : leaf,
  )
  return op === name ? node : not(node)
}

function lowerEntry(key: string, value: unknown, place: Place): ConditionNode {
  if (key === '$not') return not(lowerCondition(value, place))
  if (key === '$and' || key === '$or') {
    if (!isList(value)) fail(value, place, `Got ${kindName(value)}`, 'Write a list of conditions.')
    return join(key === '$or' ? 'or' : 'and', Array.from(value, part => lowerCondition(part, place)))
  }
  if (key === '__proto__' || (key === '$expr' && place.length < 2)) {
    fail(value, place, 'Misplaced key', 'Name a field of the record.')
  }
  if (key === '$expr') return lowerExpression({ path: [] }, value, place)
  const field = key.startsWith('$ctx.') ? referenceTo(key) : { path: [key] }
  if (isPlainObject(value)) return { op: 'nested', field, of: lowerCondition(value, place) }
  return lowerExpression(field, value, place)
}

/**
 * Throws a `GuantrInvalidConditionError` if the condition is malformed. An operand of the wrong type is just unknown.
 */
export function lowerCondition(condition: unknown, place: Place = []): ConditionNode {
  if (place.length >= MAX_CONDITION_DEPTH) {
    fail(condition, place, 'Too deep', `Conditions may be nested ${MAX_CONDITION_DEPTH} deep at most.`)
  }
  if (!isPlainObject(condition) || Object.getOwnPropertySymbols(condition).length) {
    fail(
      condition,
      place,
      `Got ${kindName(condition)} for a condition`,
      'Write a plain object such as { status: [\'eq\', \'draft\'] }, or null for none.',
    )
  }
  return join('and', Object.entries(condition).map(([key, value]) => lowerEntry(key, value, [...place, key])))
}

/**
 * In the core `none` is false on a null list, so a deny with it would not hold. Wherever it refuses, this takes such a
 * list as empty: "not some" is true on null. `refusesIf` is the value of `node` that counts against a record.
 */
export function withNullAsEmpty(node: ConditionNode, { refusesIf }: { refusesIf: boolean }): ConditionNode {
  if (node.op === 'and' || node.op === 'or') {
    return join(node.op, node.of.map(part => withNullAsEmpty(part, { refusesIf })))
  }
  if (!('of' in node)) return node
  const negates = node.op === 'not' || node.op === 'none'
  const of = withNullAsEmpty(node.of as ConditionNode, { refusesIf: refusesIf !== negates })
  return node.op === 'none' && refusesIf ? not({ ...node, op: 'some', of }) : { ...node, of } as ConditionNode
}

/** The operator that an error is about, if it is about one. */
export function unknownOperatorIn({ condition }: GuantrInvalidConditionError): string | undefined {
  return isValidConditionExpression(condition) && !OPERATOR_NAMES.includes(condition[0]) ? condition[0] : undefined
}

/** A condition at the time of a check. If it is malformed, it is unknown, or in strict mode throws. */
export function lowerForCheck(condition: unknown, strict: boolean): ConditionNode {
  try {
    return lowerCondition(condition)
  }
  catch (error) {
    if (!strict) return UNDECIDED
    const operator = unknownOperatorIn(error as GuantrInvalidConditionError)
    throw operator === undefined ? error : new GuantrInvalidConditionOperatorError(operator)
  }
}

/** Whether anything in a condition reads the context. */
export function readsContext(node: ConditionNode): boolean {
  return someFieldTest(node, test => termsOf(test).some(term => term.from))
}
