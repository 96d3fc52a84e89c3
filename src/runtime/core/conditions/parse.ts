import { didYouMean } from '../base/nearest'
import { isScalar } from '../base/scalars'
import { MAX_CONDITION_DEPTH, isPlainObject, kindName, refuse } from '../base/validate'
import { isList, isText } from '../base/values'
import { functionNode } from './functions'
import type { ConditionFunction } from './functions'
import { anchored } from './own-record'
import { fail, isEscaped, parseComparison, parseReference, readExpression } from './parse-comparison'
import { UNDECIDED, join, not } from './tree'
import type { ConditionNode, PathTerm } from './tree'

/** Where in a rule's condition the parser is. */
interface Position {
  /** For an error message, such as `rules[0].condition.author`. */
  readonly place: string
  readonly depth: number
  /** Whether this is the condition on one field's value, which `$expr` may test as a whole. */
  readonly insideField: boolean
  readonly strict: boolean
}

const SPECIAL_KEYS = ['$and', '$or', '$not', '$expr', '$ctx.', '$env.', '$record.']

function parseCan(field: PathTerm, written: readonly unknown[], place: string): ConditionNode {
  const [, action, resource] = written
  const isExactName = (name: unknown): name is string => isText(name) && name !== '' && !name.includes('*')
  if (written.length !== 3 || !isExactName(action) || !isExactName(resource)) {
    fail(place, `expected ['can', action, resource] with no wildcard, such as ['can', 'read', 'folder'].`)
  }
  if (!field.path.length) fail(place, `"can" tests the one record in a field. Write { folder: ['can', 'read', 'folder'] }.`)
  return { op: 'can', field, action, resource, of: UNDECIDED }
}

function parseExpression(field: PathTerm, written: readonly unknown[], { place, depth, strict }: Position): ConditionNode {
  if (written[0] === 'can') return parseCan(field, written, place)
  const expression = { ...readExpression(written, place), strict }
  const { name, operand } = expression
  if (name !== 'some' && name !== 'every' && name !== 'none') return parseComparison(field, expression, place)
  const inside: Position = { place: `${place}.${name}`, depth: depth + 1, insideField: false, strict }
  return { op: name, field, of: parseAt(operand, inside) }
}

function parseField(key: string, place: string): PathTerm {
  const reference = parseReference(key, place)
  if (reference) return reference
  if (key === '__proto__') fail(place, '"__proto__" cannot be a field.')
  if (key.startsWith('$')) fail(place, `unknown key "${key}".${didYouMean(key, SPECIAL_KEYS)}`)
  if (key.includes('.')) fail(place, `a key names one field. Nest it: { ${key.replace('.', ': { ')}: … } }.`)
  return { path: [key] }
}

function parseEntry(key: string, value: unknown, position: Position): ConditionNode {
  const { place } = position
  const deeper: Position = { ...position, depth: position.depth + 1 }

  if (key === '$not') return not(parseAt(value, deeper))
  if (key === '$and' || key === '$or') {
    if (!isList(value)) fail(place, `expected a list of conditions, but got ${kindName(value)}.`)
    const parts = Array.from(value, (part, i) => parseAt(part, { ...deeper, place: `${place}[${i}]` }))
    return join(key === '$or' ? 'or' : 'and', parts)
  }
  if (key === '$expr') {
    if (position.insideField && isList(value)) return parseExpression({ path: [] }, value, position)
    fail(place, `$expr tests the list that it is nested in. Write { tags: { $expr: ['has', 'news'] } }.`)
  }

  const field = parseField(key, place)
  if (isList(value)) return parseExpression(field, value, position)
  if (value === null || isScalar(value) || isEscaped(value)) return parseExpression(field, ['eq', value], position)
  if (isPlainObject(value)) return { op: 'nested', field, of: parseAt(value, { ...deeper, insideField: true }) }
  fail(place, `expected [operator, operand], a value or a nested condition, but got ${kindName(value)}.`)
}

function parseAt(condition: unknown, position: Position): ConditionNode {
  const { place, depth } = position
  if (depth > MAX_CONDITION_DEPTH) {
    refuse('limit-exceeded', place, `conditions may be nested ${MAX_CONDITION_DEPTH} deep at most. Flatten this one.`)
  }
  if (typeof condition === 'function') return functionNode(condition as ConditionFunction)
  if (!isPlainObject(condition)) {
    // In an object literal, `__proto__: …` sets the prototype and leaves no key behind.
    const hint = kindName(condition) === 'an object' ? ' It must be a plain object, with no "__proto__" key.' : ''
    fail(place, `expected a condition such as { status: ['eq', 'draft'] }, but got ${kindName(condition)}.${hint}`)
  }
  if (Object.getOwnPropertySymbols(condition).length) fail(place, 'a symbol cannot be a field.')

  const entries = Object.entries(condition)
  return join('and', entries.map(([key, value]) => parseEntry(key, value, { ...position, place: `${place}.${key}` })))
}

/** Parses a condition as users write it. Throws an `AccessError` that names the place of a mistake. */
export function parseCondition(condition: unknown, place: string, { strict }: Pick<Position, 'strict'>): ConditionNode {
  return anchored(parseAt(condition, { place, depth: 1, insideField: false, strict }))
}
