import { compile, readTerm } from '../conditions/compile'
import { decide } from './decide'
import { describeCondition, describeTerm, describeValue } from '../conditions/describe'
import { entryOf, rulesFor } from './rule-index'
import type { Rule } from './rule-index'
import { Seat } from './seat'
import { CONSTANTS, UNKNOWN } from '../conditions/tree'
import type { Comparison, ConditionNode, Relation, Term } from '../conditions/tree'
import type { Decision, Explanation, RuleTrace, Trace, TraceValue } from '../types'
import { UNLOADED, isList, isRecord } from '../base/values'
import { recordProblem } from './warnings'

const VALUES: readonly TraceValue[] = [false, 'unknown', true]
const GROUPS = { and: 'all of', or: 'any of', not: 'not' }
const TRACED_ITEMS = 20

/** Where a condition is traced. Every value comes from the engine itself, so a trace cannot disagree with it. */
interface Place {
  seat: Seat
  rule: Rule
  record: object | undefined
}

function valueOf(node: ConditionNode, { seat, rule, record }: Place): TraceValue {
  const truth = record ? compile(node, rule.id)(record, seat) : CONSTANTS.indexOf(seat.residue(node, rule, UNKNOWN))
  return VALUES[truth] ?? 'record-required'
}

function read(term: Term, { seat, record }: Place): unknown {
  try {
    return term.path && !term.from && !record ? UNLOADED : readTerm(term, record ?? {}, seat)
  }
  catch {
    return UNLOADED
  }
}

const shown = (value: unknown): unknown => value === UNLOADED ? undefined : value

function traceComparison(node: Comparison, place: Place): Pick<Trace, 'text' | 'comparison'> {
  const [actual, expected] = [read(node.field, place), read(node.operand, place)]
  const facts = ([[node.field, actual], [node.operand, expected]] as const)
    .filter(([term]) => term.path && (term.from || place.record))
    .map(([term, value]) => `${describeTerm(term)} is ${describeValue(value)}`)
  return {
    text: describeCondition(node) + (facts.length ? ` (here ${facts.join(', ')})` : ''),
    comparison: { field: describeTerm(node.field), operator: node.op, actual: shown(actual), expected: shown(expected) },
  }
}

function traceRelation(node: Relation, place: Place): Pick<Trace, 'text' | 'children'> {
  const value = read(node.field, place)
  const items = node.op === 'nested' ? [value] : isList(value) ? value.slice(0, TRACED_ITEMS) : []
  const children = items.filter(item => isRecord(item) || isList(item)).map(item => trace(node.of, { ...place, record: item as object }))
  const fact = children.length || !(place.record || node.field.from) ? '' : ` (here ${describeTerm(node.field)} is ${describeValue(value)})`
  return { text: describeCondition(node) + fact, children }
}

function trace(node: ConditionNode, place: Place): Trace {
  const base = { value: valueOf(node, place), deciding: false, children: [] }
  if ('operand' in node) return { ...base, ...traceComparison(node, place) }
  if ('field' in node) return { ...base, ...traceRelation(node, place) }
  if (!('of' in node) || CONSTANTS.includes(node)) return { ...base, text: describeCondition(node) }
  const parts = ([] as ConditionNode[]).concat(node.of)
  return { ...base, text: node.op === 'rule' ? node.rule : GROUPS[node.op], children: parts.map(part => trace(part, place)) }
}

/** Marks the path from a trace down to the comparisons that gave it its value. */
function markDeciding(node: Trace): void {
  node.deciding = true
  const same = node.children.filter(child => child.value === node.value)
  for (const child of same.length ? same : node.children) markDeciding(child)
}

const outline = (node: Trace, indent: string): string[] =>
  [`${indent}${node.value}: ${node.text}`, ...node.children.flatMap(child => outline(child, `${indent}  `))]

function headline({ code, rule, reason }: Decision, rules: RuleTrace[], problem: () => string): string {
  const why = {
    'allowed': () => `allowed by ${rule}`,
    'denied': () => `denied by ${rule}`,
    'undecided': () => `refused, because the deny ${rule} could not be evaluated`,
    'no-rule': () => rules.some(tried => tried.effect === 'allow') ? 'refused, because no allow holds' : 'refused, because no rule allows it',
    'record-required': () => 'refused, because the answer depends on the record',
    'invalid-record': () => `the record is refused, because ${problem()}`,
  }
  return why[code]() + (reason ? ` (${reason})` : '')
}

export function explain(seat: Seat, action: string, resource: string, record?: unknown): Explanation {
  const decision = decide(seat, action, resource, record)
  // The decision has reported any failure already.
  const quiet = new Seat(seat.view, seat.subject, seat.environment, () => {})
  const tried = decision.code === 'invalid-record' ? [] : rulesFor(seat.view, action, resource)
  const rules = tried.map((rule): RuleTrace => {
    const { condition } = entryOf(seat.view.index, rule, { action, resource })
    const traced = trace(condition, { seat: quiet, rule, record: record as object | undefined })
    const counts = traced.value === true || (rule.effect === 'deny' && traced.value === 'unknown')
    const decides = decision.code === 'no-rule'
      ? rule.effect === 'allow'
      : decision.code === 'record-required' ? traced.value === 'record-required' : counts && rule.id === decision.rule
    if (decides) markDeciding(traced)
    return { rule: rule.id, effect: rule.effect, ...rule.role !== undefined && { role: rule.role }, counts, condition: traced }
  })

  const problem = (): string => recordProblem(seat, resource, record)
  const summary = [
    `${String(action)} ${String(resource)}: ${headline(decision, rules, problem)}.`,
    ...rules.flatMap(({ rule, effect, counts, condition }) => [`  ${effect} ${rule} ${counts ? 'counts' : condition.value === 'record-required' ? 'may count' : 'does not count'}`, ...outline(condition, '    ')]),
  ].join('\n')
  return { decision, rules, summary }
}
