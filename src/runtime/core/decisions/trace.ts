import { UNLOADED } from '../base/fields'
import { isList, isRecord } from '../base/values'
import { causesOf } from '../conditions/causes'
import { compile } from '../conditions/compile'
import { describeCondition, describeTerm, describeValue } from '../conditions/describe'
import { contextInside } from '../conditions/own-record'
import { partiallyEvaluate } from '../conditions/partial-evaluation'
import { readTerm } from '../conditions/sides'
import { CONSTANTS, constantValue, operatorOf, readsRecord } from '../conditions/tree'
import type { Comparison, ConditionContext, ConditionNode, Relation, Term } from '../conditions/tree'
import { UNKNOWN, negate } from '../conditions/truth'
import type { Truth } from '../conditions/truth'
import type { Trace, TraceValue } from '../types'

/** By truth value. */
const VALUES = [false, 'unknown', true] as const
const GROUPS = { and: 'all of', or: 'any of', not: 'not' }
const TRACED_ITEMS = 20

interface TraceInput {
  readonly context: ConditionContext
  readonly rule: string
  readonly record: object | undefined
  /** The relations that lead to `record`. */
  readonly parents: readonly string[]
  /** The value of the node at hand that works against the subject. */
  readonly refusing: Truth
}

const negated = (input: TraceInput): TraceInput => ({ ...input, refusing: negate(input.refusing) })

function valueOf(node: ConditionNode, { context, rule, record, refusing }: TraceInput): TraceValue {
  if (record) return VALUES[compile(node, rule)(record, context)]
  const constantWith = (unknownAs: Truth): Truth | undefined => constantValue(partiallyEvaluate(node, context, rule, unknownAs))
  const truth = constantWith(UNKNOWN)
  if (truth !== undefined) return VALUES[truth]
  // With an unknown part, it may refuse whatever the record holds.
  return constantWith(refusing) === refusing ? 'unknown' : 'record-required'
}

const needsRecord = (term: Term, { record }: TraceInput): boolean => !record && readsRecord(term)

function read(term: Term, input: TraceInput): unknown {
  try {
    return needsRecord(term, input) ? UNLOADED : readTerm(term, input.record ?? {}, input.context)
  }
  catch {
    return UNLOADED
  }
}

/** What the paths among these terms hold, as an aside. */
function describeFacts(facts: readonly (readonly [Term, unknown])[], input: TraceInput): string {
  const told = facts
    .filter(([term]) => term.path && !needsRecord(term, input))
    .map(([term, value]) => `${describeTerm(term)} is ${describeValue(value)}`)
  return told.length ? ` (here ${told.join(', ')})` : ''
}

function traceComparison(node: Comparison, value: TraceValue, input: TraceInput): Omit<Trace, 'value' | 'deciding'> {
  const actual = read(node.field, input)
  const expected = read(node.operand, input)
  const shown = (side: unknown): unknown => side === UNLOADED ? undefined : side
  const comparison = {
    field: describeTerm(node.field),
    operator: operatorOf(node),
    actual: shown(actual),
    expected: shown(expected),
  }
  const text = describeCondition(node) + describeFacts([[node.field, actual], [node.operand, expected]], input)
  const [cause] = value === 'unknown' ? causesOf(node, { ...input, granting: negate(input.refusing) }) : []
  return { text, comparison, children: [], ...cause && { cause: cause.text } }
}

function tracedItems({ op }: Relation, value: unknown): readonly unknown[] {
  if (op === 'nested' || op === 'can') return [value]
  return isList(value) ? value.slice(0, TRACED_ITEMS) : []
}

/** Marks the parts that have the value which decides their parent, or all of them if none has. */
function marked(parts: Trace[], deciding: TraceValue): Trace[] {
  const hasDeciding = parts.some(part => part.value === deciding)
  return parts.map(part => ({ ...part, deciding: !hasDeciding || part.value === deciding }))
}

function traceRelation(node: Relation, value: TraceValue, input: TraceInput): Pick<Trace, 'text' | 'children'> {
  const related = read(node.field, input)
  const inside = node.op === 'none' ? negated(input) : input
  const parents = [...input.parents, describeTerm(node.field)]
  const items = tracedItems(node, related)
    .filter(item => isRecord(item) || isList(item))
    .map(record => trace(node.of, { ...inside, context: contextInside(node, input), record, parents }))
  const facts = items.length ? '' : describeFacts([[node.field, related]], input)
  const deciding = node.op === 'none' && typeof value === 'boolean' ? !value : value
  return { text: describeCondition(node) + facts, children: marked(items, deciding) }
}

/**
 * Each part of a condition with its value, marked as `deciding` if it decides its parent.
 * Every value comes from the engine, so a trace cannot disagree with it.
 */
export function trace(node: ConditionNode, input: TraceInput): Trace {
  const value = valueOf(node, input)
  const base = { value, deciding: true }
  if ('operand' in node) return { ...base, ...traceComparison(node, value, input) }
  if ('field' in node) return { ...base, ...traceRelation(node, value, input) }
  if (!('of' in node) || CONSTANTS.includes(node)) return { ...base, text: describeCondition(node), children: [] }
  const inside = node.op === 'not' ? negated(input) : input
  const parts = [node.of].flat().map(part => trace(part, inside))
  return { ...base, text: node.op === 'rule' ? node.rule : GROUPS[node.op], children: marked(parts, value) }
}

/** Leaves marked only the paths from the top down to the comparisons that decided. */
export function withDeciding(node: Trace, { deciding }: Pick<Trace, 'deciding'>): Trace {
  const children = node.children.map(child => withDeciding(child, { deciding: deciding && child.deciding }))
  return { ...node, deciding, children }
}
