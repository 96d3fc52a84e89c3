import type { Operator, Pattern } from './operators'
import type { Comparison, ConditionNode, Term } from './tree'
import { ID, UNLOADED, isList, isText, kindOf } from '../base/values'

const WORDS: Record<Operator, string> = {
  eq: 'is',
  in: 'is one of',
  gt: 'is above',
  gte: 'is at least',
  lt: 'is below',
  lte: 'is at most',
  contains: 'contains',
  startsWith: 'starts with',
  endsWith: 'ends with',
  has: 'has',
  hasSome: 'has one of',
  hasEvery: 'has all of',
  exists: 'exists',
  isNull: 'is',
  hasNull: 'has',
  includes: 'contains',
  overlaps: 'is among',
  subsetOf: 'has only',
  matches: 'matches',
}

const PREFIXES = { subject: ['$ctx'], environment: ['$env'], request: [] }
const SHOWN_ITEMS = 8

export function describeValue(value: unknown, nested = false): string {
  if (value === undefined) return 'missing'
  if (value === UNLOADED) return 'not loaded'
  if (isText(value) || kindOf(value) === ID) return JSON.stringify(value)
  if (value instanceof Date) return value.toJSON() ?? 'an invalid date'
  if (isList(value) && !nested) {
    const more = value.length > SHOWN_ITEMS ? `, and ${value.length - SHOWN_ITEMS} more` : ''
    return `[${value.slice(0, SHOWN_ITEMS).map(item => describeValue(item, true)).join(', ')}${more}]`
  }
  return value && (typeof value === 'object' || typeof value === 'function') ? 'an object' : String(value)
}

export function describeTerm({ path, from, value }: Term): string {
  return path ? [...from ? PREFIXES[from] : [], ...path].join('.') || 'it' : describeValue(value)
}

function describeComparison({ op, field, operand, caseInsensitive }: Comparison): string {
  const name = describeTerm(field)
  if (op === 'exists' && !operand.path) return `${name} is ${operand.value ? 'set' : 'not set'}`
  const wanted = op === 'matches' && operand.value ? `/${(operand.value as Pattern).source}/` : describeTerm(operand)
  return `${name} ${WORDS[op]} ${wanted}${caseInsensitive ? ', ignoring case' : ''}`
}

/** A condition in words. */
export function describeCondition(node: ConditionNode, inside = false): string {
  switch (node.op) {
    case 'and':
    case 'or': {
      if (!node.of.length) return node.op === 'and' ? 'always' : 'never'
      const words = node.of.map(part => describeCondition(part, true)).join(` ${node.op} `)
      return inside ? `(${words})` : words
    }
    case 'not': return `not (${describeCondition(node.of)})`
    case 'rule': return describeCondition(node.of, inside)
    case 'unknown': return 'a condition that cannot be evaluated'
    case 'function': return 'a function decides'
    case 'nested': return `in ${describeTerm(node.field)} (${describeCondition(node.of)})`
    case 'some':
    case 'every':
    case 'none': return `for ${node.op === 'every' ? 'all' : node.op} of ${describeTerm(node.field)} (${describeCondition(node.of)})`
    default: return describeComparison(node)
  }
}
