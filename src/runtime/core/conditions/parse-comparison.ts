import { didYouMean } from '../base/nearest'
import { expectKeys, isPlainObject, kindName, refuse } from '../base/validate'
import { isList, isText } from '../base/values'
import { readableParts } from './conversions'
import { lowerComparison, takesList, takesOperand } from './lower'
import { conversionProblem, literalProblem } from './parse-as'
import { not } from './tree'
import type { CompareOptions, ConditionNode, Conversion, Operator, PathTerm, Term } from './tree'

const SCALAR = 'a string, number, bigint, boolean, date or null'
const ORDERED = 'a number, bigint, string or date'

/** The operators that a rule may name, each with what it takes, for an error message. */
const WRITABLE: Record<string, string> = {
  eq: SCALAR, neq: SCALAR, in: 'a list', nin: 'a list',
  gt: ORDERED, gte: ORDERED, lt: ORDERED, lte: ORDERED,
  contains: 'a string', startsWith: 'a string', endsWith: 'a string',
  has: SCALAR, hasSome: 'a list', hasEvery: 'a list', subsetOf: 'a list',
  some: 'a condition', every: 'a condition', none: 'a condition',
  exists: 'true or false',
}

/** Names that stand for the `not` of an operator. */
export const NEGATED: Record<string, Operator | undefined> = { neq: 'eq', nin: 'in' }

/** The operators that reject `caseInsensitive`. */
const WITHOUT_CASE = ['gt', 'gte', 'lt', 'lte', 'some', 'every', 'none', 'exists']

const MISSPELT_REFERENCE = /^\$[a-z]+\.[a-z_]/i
/** Such as `ctx.id`, `$userId` and `${ctx.id}`. A lenient policy takes these for text. */
const NEAR_REFERENCE = /^(?:(?:ctx|env|record)\.[a-z_]|\$[a-z{])/i

/** `[operator, operand, options?]`, with its shape checked. */
interface Expression {
  name: string
  operand: unknown
  options: CompareOptions
  /** Whether its policy is. */
  strict?: boolean
}

export function fail(place: string, problem: string): never {
  refuse('invalid-condition', place, problem)
}

const SOURCES = { $ctx: 'subject', $env: 'environment', $record: 'record' } as const

/** `$ctx.a.b`, `$env.a.b` and `$record.a.b` as terms. */
export function parseReference(text: unknown, place: string): PathTerm | undefined {
  if (!isText(text) || !/^\$(?:ctx|env|record)\./.test(text)) return undefined
  const [source, ...path] = text.split('.')
  if (path.some(key => key === '' || key === '__proto__')) {
    fail(place, `${kindName(text)} is not a valid path. Write it like "$ctx.team.id".`)
  }
  return { from: SOURCES[source as keyof typeof SOURCES], path }
}

export function isEscaped(written: unknown): written is { $literal: unknown } {
  return isPlainObject(written) && Object.keys(written).join() === '$literal'
}

const operatorNamed = (name: string): Operator => NEGATED[name] ?? name as Operator

/** A literal as `as` takes it. */
function parseReadable(value: unknown, as: Conversion, place: string): unknown {
  const problem = literalProblem(value, as)
  if (problem) fail(place, problem)
  return readableParts(value, as)
}

/** A reference, or a literal that `op` takes. */
function parseTerm(op: Operator, { name, options, strict }: Expression, written: unknown, place: string): Term {
  const reference = parseReference(written, place)
  if (reference) return reference
  // As plain text, a misspelt reference would make a deny false for ever.
  if (isText(written) && (MISSPELT_REFERENCE.test(written) || (strict && NEAR_REFERENCE.test(written)))) {
    const text = kindName(written)
    fail(place, `${text} is not a reference: those start with "$ctx." or "$env.", or "$record.". `
    + `For that very text, write { $literal: ${text} }.`)
  }
  const literal = isEscaped(written) ? written.$literal : written
  const value = options.as ? parseReadable(literal, options.as, place) : literal
  if (!takesOperand(op, value)) {
    fail(place, `"${name}" takes ${op === 'eq' ? SCALAR : WRITABLE[name]}, but got ${kindName(value)}.`)
  }
  return { value: value instanceof Date ? new Date(value) : value }
}

function parseAs(name: string, as: unknown, place: string): Conversion {
  const problem = conversionProblem(as, operatorNamed(name), name)
  if (problem) fail(place, problem)
  return as as Conversion
}

function parseOptions(name: string, written: unknown, place: string): CompareOptions {
  expectKeys(written, ['caseInsensitive', 'as'], 'invalid-condition', `${place}, options of "${name}"`)
  // An `as` that is undefined is a constant that failed to load, and the comparison would go by characters.
  const converting = 'as' in written ? { as: parseAs(name, written.as, place) } : {}
  const { caseInsensitive = false } = written
  if (typeof caseInsensitive !== 'boolean') {
    fail(place, `caseInsensitive must be true or false, but got ${kindName(caseInsensitive)}.`)
  }
  if (!caseInsensitive) return converting
  if (WITHOUT_CASE.includes(name)) fail(place, `caseInsensitive does not apply to "${name}". Remove it.`)
  if (converting.as && converting.as !== 'text') fail(place, `a ${converting.as} has no case. Remove caseInsensitive.`)
  return { ...converting, caseInsensitive }
}

export function readExpression(written: readonly unknown[], place: string): Expression {
  const [name, operand, options = {}] = written
  if (!isText(name) || !Object.hasOwn(WRITABLE, name)) {
    const hint = isText(name) ? didYouMean(name, [...Object.keys(WRITABLE), 'can']) : ''
    fail(place, `unknown operator ${kindName(name)}.${hint} Write [operator, operand], such as ['in', ['a', 'b']].`)
  }
  if (written.length > 3) {
    fail(place, `expected ['${name}', operand, options?], but got ${written.length} elements. `
    + 'Put several values in one list.')
  }
  return { name, operand, options: parseOptions(name, options, place) }
}

export function parseComparison(field: PathTerm, expression: Expression, place: string): ConditionNode {
  const { name, operand, options } = expression
  const op = operatorNamed(name)
  const terms = takesList(op) && isList(operand)
    ? Array.from(operand, item => parseTerm('eq', expression, item, place))
    : parseTerm(op, expression, operand, place)
  if (op === 'subsetOf' && isList(terms) && terms.some(term => term.path || term.value === null)) {
    fail(place, 'the list of "subsetOf" holds literals, and no null. For values of the subject, give one reference to a list.')
  }
  const node = lowerComparison(op, field, terms, options)
  return op === name ? node : not(node)
}
