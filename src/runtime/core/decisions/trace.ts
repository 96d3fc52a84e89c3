import { UNLOADED } from '../base/fields'
import { isList, isRecord } from '../base/values'
import { compile, readTerm } from '../conditions/compile'
import { describeCondition, describeTerm, describeValue } from '../conditions/describe'
import { partiallyEvaluate } from '../conditions/partial-evaluation'
import { CONSTANTS, constantValue } from '../conditions/tree'
import type { Comparison, ConditionContext, ConditionNode, Relation, Term } from '../conditions/tree'
import { UNKNOWN } from '../conditions/truth'
import type { Trace, TraceValue } from '../types'

/** By truth value. */
const VALUES = [false, 'unknown', true] as const
const GROUPS = { and: 'all of', or: 'any of', not: 'not' }
const TRACED_ITEMS = 20

interface TraceInput {
  readonly context: ConditionContext
  readonly rule: string
  readonly record: object | undefined
}

function valueOf(node: ConditionNode, { context, rule, record }: TraceInput): TraceValue {
  if (record) return VALUES[compile(node, rule)(record, context)]
  const truth = constantValue(partiallyEvaluate(node, context, rule, UNKNOWN))
  return truth === undefined ? 'record-required' : VALUES[truth]
}

const needsRecord = (term: Term, { record }: TraceInput): boolean => !record && !!term.path && !term.from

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

function traceComparison(node: Comparison, input: TraceInput): Pick<Trace, 'text' | 'comparison'> {
  const actual = read(node.field, input)
  const expected = read(node.operand, input)
  const shown = (value: unknown): unknown => value === UNLOADED ? undefined : value
  return {
    text: describeCondition(node) + describeFacts([[node.field, actual], [node.operand, expected]], input),
    comparison: { field: describeTerm(node.field), operator: node.op, actual: shown(actual), expected: shown(expected) },
  }
}

function tracedItems({ op }: Relation, value: unknown): readonly unknown[] {
  if (op === 'nested') return [value]
  return isList(value) ? value.slice(0, TRACED_ITEMS) : []
}

function traceRelation(node: Relation, input: TraceInput): Pick<Trace, 'text' | 'children'> {
  const value = read(node.field, input)
  const children = tracedItems(node, value)
    .filter(item => isRecord(item) || isList(item))
    .map(record => trace(node.of, { ...input, record }))
  const facts = children.length ? '' : describeFacts([[node.field, value]], input)
  return { text: describeCondition(node) + facts, children }
}

/** Each part of a condition with its value. Every value comes from the engine, so a trace cannot disagree with it. */
export function trace(node: ConditionNode, input: TraceInput): Trace {
  const base = { value: valueOf(node, input), deciding: false, children: [] }
  if ('operand' in node) return { ...base, ...traceComparison(node, input) }
  if ('field' in node) return { ...base, ...traceRelation(node, input) }
  if (!('of' in node) || CONSTANTS.includes(node)) return { ...base, text: describeCondition(node) }
  const text = node.op === 'rule' ? node.rule : GROUPS[node.op]
  return { ...base, text, children: [node.of].flat().map(part => trace(part, input)) }
}

/** Marks the path from a trace down to the comparisons that gave it its value. */
export function markDeciding(node: Trace): void {
  node.deciding = true
  const same = node.children.filter(child => child.value === node.value)
  for (const child of same.length ? same : node.children) markDeciding(child)
}
