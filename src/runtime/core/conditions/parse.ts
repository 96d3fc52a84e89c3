import { lowerComparison, referenceOf, takesList, takesOperand } from './comparisons'
import { functionNode } from './functions'
import type { ConditionFunction } from './functions'
import { didYouMean } from '../base/nearest'
import type { Operator } from './operators'
import { join, not } from './tree'
import type { ConditionNode, PathTerm, Term } from './tree'
import { MAX_CONDITION_DEPTH, expectKeys, isPlainObject, kindName, refuse } from '../base/validate'
import { isList, isText } from '../base/values'

const SCALAR = 'a string, number, bigint, boolean, date or null'
const ORDERED = 'a number, bigint, string or date'

/** The operators that a rule may name, and what each takes. */
const OPERANDS: Record<string, string> = {
  eq: SCALAR, neq: SCALAR, in: 'a list', nin: 'a list',
  gt: ORDERED, gte: ORDERED, lt: ORDERED, lte: ORDERED,
  contains: 'a string', startsWith: 'a string', endsWith: 'a string',
  has: SCALAR, hasSome: 'a list', hasEvery: 'a list',
  some: 'a condition', every: 'a condition', none: 'a condition',
  exists: 'true or false',
}

export const OPERATOR_NAMES: readonly string[] = /* @__PURE__ */ Object.keys(OPERANDS)

const CASE_SENSITIVE_ONLY = ['gt', 'gte', 'lt', 'lte', 'some', 'every', 'none', 'exists']
export const NEGATED: Record<string, Operator | undefined> = { neq: 'eq', nin: 'in' }

const fail: (place: string, problem: string) => never = (place, problem) => refuse('invalid-condition', place, problem)

function parseReference(text: unknown, place: string): PathTerm | undefined {
  const term = referenceOf(text) as PathTerm | undefined
  if (term?.path.some(key => key === '' || key === '__proto__')) fail(place, `${kindName(text)} is not a valid path. Write it like "$ctx.team.id".`)
  return term
}

function parseTerm(op: Operator, name: string, written: unknown, place: string): Term {
  const reference = parseReference(written, place)
  if (reference) return reference
  // As plain text, a misspelt reference would make a deny false for ever.
  if (isText(written) && /^\$[a-z]+\.[a-z_]/i.test(written)) {
    fail(place, `${kindName(written)} is not a reference: those start with "$ctx." or "$env.". For that very text, write { $literal: ${kindName(written)} }.`)
  }
  const escaped = isPlainObject(written) && Object.keys(written).join() === '$literal'
  const value = escaped ? written.$literal : written
  if (!takesOperand(op, value)) fail(place, `"${name}" takes ${op === 'eq' ? SCALAR : OPERANDS[name]}, but got ${kindName(value)}.`)
  return { value: value instanceof Date ? new Date(value) : value }
}

/** Parses `[operator, operand, options?]` as a test of one field. Throws an `AccessError` that names `place`. */
export function parseExpression(field: PathTerm, expression: readonly unknown[], place: string, depth = 1): ConditionNode {
  const [name, operand, options = {}] = expression
  if (!isText(name) || !Object.hasOwn(OPERANDS, name)) {
    fail(place, `unknown operator ${kindName(name)}.${isText(name) ? didYouMean(name, OPERATOR_NAMES) : ''} Write [operator, operand], such as ['in', ['a', 'b']].`)
  }
  if (expression.length > 3) fail(place, `expected ['${name}', operand, options?], but got ${expression.length} elements. Put several values in one list.`)
  expectKeys(options, ['caseInsensitive'], 'invalid-condition', `${place}, options of "${name}"`)
  const { caseInsensitive = false } = options
  if (typeof caseInsensitive !== 'boolean') fail(place, `caseInsensitive must be true or false, but got ${kindName(caseInsensitive)}.`)
  if (caseInsensitive && CASE_SENSITIVE_ONLY.includes(name)) fail(place, `caseInsensitive does not apply to "${name}". Remove it.`)

  if (name === 'some' || name === 'every' || name === 'none') return { op: name, field, of: parseCondition(operand, `${place}.${name}`, depth + 1) }
  const op = NEGATED[name] ?? name as Operator
  const terms = takesList(op) && isList(operand)
    ? Array.from(operand, item => parseTerm('eq', name, item, place))
    : parseTerm(op, name, operand, place)
  const node = lowerComparison(op, field, terms, caseInsensitive)
  return op === name ? node : not(node)
}

function parseEntry(key: string, value: unknown, place: string, depth: number, nested: boolean): ConditionNode {
  if (key === '$not') return not(parseCondition(value, place, depth + 1, nested))
  if (key === '$and' || key === '$or') {
    if (!isList(value)) fail(place, `expected a list of conditions, but got ${kindName(value)}.`)
    return join(key === '$or' ? 'or' : 'and', Array.from(value, (part, i) => parseCondition(part, `${place}[${i}]`, depth + 1, nested)))
  }
  if (key === '$expr') {
    if (!nested || !isList(value)) fail(place, `$expr tests the list that it is nested in. Write { tags: { $expr: ['has', 'news'] } }.`)
    return parseExpression({ path: [] }, value, place, depth)
  }

  const field = parseReference(key, place) ?? { path: [key] }
  if (!field.from) {
    if (key === '__proto__') fail(place, '"__proto__" cannot be a field.')
    if (key.startsWith('$')) fail(place, `unknown key "${key}".${didYouMean(key, ['$and', '$or', '$not', '$expr', '$ctx.', '$env.'])}`)
    if (key.includes('.')) fail(place, `a key names one field. Nest it: { ${key.replace('.', ': { ')}: … } }.`)
  }
  if (isList(value)) return parseExpression(field, value, place, depth)
  if (!isPlainObject(value)) fail(place, `expected [operator, operand] or a nested condition, but got ${kindName(value)}. To compare, write ['eq', value].`)
  return { op: 'nested', field, of: parseCondition(value, place, depth + 1, true) }
}

/** Parses a condition as users write it. Throws an `AccessError` that names `place`. */
export function parseCondition(condition: unknown, place: string, depth = 1, nested = false): ConditionNode {
  if (depth > MAX_CONDITION_DEPTH) refuse('limit-exceeded', place, `conditions may be nested ${MAX_CONDITION_DEPTH} deep at most. Flatten this one.`)
  if (typeof condition === 'function') return functionNode(condition as ConditionFunction)
  if (!isPlainObject(condition)) {
    // In an object literal, `__proto__: …` sets the prototype and leaves no key behind.
    const hint = kindName(condition) === 'an object' ? ' It must be a plain object, with no "__proto__" key.' : ''
    fail(place, `expected a condition such as { status: ['eq', 'draft'] }, but got ${kindName(condition)}.${hint}`)
  }
  if (Object.getOwnPropertySymbols(condition).length) fail(place, 'a symbol cannot be a field.')
  return join('and', Object.entries(condition).map(([key, value]) => parseEntry(key, value, `${place}.${key}`, depth, nested)))
}
