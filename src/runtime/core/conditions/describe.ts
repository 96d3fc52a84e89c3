import { UNLOADED } from '../base/fields'
import { isIdObject } from '../base/scalars'
import { isList, isText } from '../base/values'
import type { Pattern } from './operators'
import { operatorOf } from './tree'
import type { Comparison, ConditionNode, Operator, Term } from './tree'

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

const PREFIXES = { subject: ['$ctx'], environment: ['$env'], tenant: ['scope'], record: ['$record'], request: [] }
const SHOWN_ITEMS = 8

function describeItem(value: unknown): string {
  if (value === undefined) return 'missing'
  if (value === UNLOADED) return 'not loaded'
  if (isText(value) || isIdObject(value)) return JSON.stringify(value)
  if (value instanceof Date) return value.toJSON() ?? 'an invalid date'
  return Object(value) === value ? 'an object' : String(value)
}

/** A list with every element written out. */
export const describeItems = (list: readonly unknown[]): string => list.map(describeItem).join(', ')

export function describeValue(value: unknown): string {
  if (!isList(value)) return describeItem(value)
  const more = value.length > SHOWN_ITEMS ? `, and ${value.length - SHOWN_ITEMS} more` : ''
  return `[${describeItems(value.slice(0, SHOWN_ITEMS))}${more}]`
}

export function describeTerm({ path, from, value }: Term): string {
  if (!path) return describeValue(value)
  const prefix = from ? PREFIXES[from] : []
  return [...prefix, ...path].join('.') || 'it'
}

function describeComparison(test: Comparison): string {
  const { field, operand, caseInsensitive, as } = test
  const op = operatorOf(test)
  const name = describeTerm(field)
  if (op === 'exists' && !operand.path) return `${name} is ${operand.value ? 'set' : 'not set'}`
  const wanted = op === 'matches' && operand.value ? `/${(operand.value as Pattern).source}/` : describeTerm(operand)
  const manner = [as && `, as ${as === 'text' ? as : `a ${as}`}`, caseInsensitive && ', ignoring case']
  return `${name} ${WORDS[op]} ${wanted}${manner.filter(Boolean).join('')}`
}

/** A part of a group, in brackets if it is a group itself. */
function describePart(node: ConditionNode): string {
  if (node.op === 'rule') return describePart(node.of)
  const isGroup = (node.op === 'and' || node.op === 'or') && node.of.length > 0
  return isGroup ? `(${describeCondition(node)})` : describeCondition(node)
}

/** A condition in words. */
export function describeCondition(node: ConditionNode): string {
  switch (node.op) {
    case 'and': return node.of.map(describePart).join(' and ') || 'always'
    case 'or': return node.of.map(describePart).join(' or ') || 'never'
    case 'not': return `not (${describeCondition(node.of)})`
    case 'rule': return describeCondition(node.of)
    case 'unknown': return 'a condition that cannot be evaluated'
    case 'function': return 'a function decides'
    case 'nested': return `in ${describeTerm(node.field)} (${describeCondition(node.of)})`
    case 'can': return `may ${node.action} the ${node.resource} in ${describeTerm(node.field)} (${describeCondition(node.of)})`
    case 'every': return `for all of ${describeTerm(node.field)} (${describeCondition(node.of)})`
    case 'some':
    case 'none': return `for ${node.op} of ${describeTerm(node.field)} (${describeCondition(node.of)})`
    default: return describeComparison(node)
  }
}
