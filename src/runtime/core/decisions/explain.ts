import type { Rule } from '../rules/rule'
import type { Decision, Explanation, RuleTrace, Trace } from '../types'
import { decide } from './decide'
import { recordProblem } from './records'
import type { PolicyContext } from './rule-index'
import { matchingRules } from './rule-set'
import { markDeciding, trace } from './trace'

function ruleTrace({ id, effect, role }: Rule, condition: Trace): RuleTrace {
  const counts = condition.value === true || (effect === 'deny' && condition.value === 'unknown')
  return { rule: id, effect, ...role !== undefined && { role }, counts, condition }
}

function decides(tried: RuleTrace, decision: Decision): boolean {
  if (decision.code === 'no-rule') return tried.effect === 'allow'
  if (decision.code === 'record-required') return tried.condition.value === 'record-required'
  return tried.counts && tried.rule === decision.rule
}

function describeDecision({ code, rule }: Decision, rules: readonly RuleTrace[]): string {
  switch (code) {
    case 'allowed': return `allowed by ${rule}`
    case 'denied': return `denied by ${rule}`
    case 'undecided': return `refused, because the deny ${rule} could not be evaluated`
    case 'record-required': return 'refused, because the answer depends on the record'
    default: {
      const hasAllows = rules.some(tried => tried.effect === 'allow')
      return `refused, because ${hasAllows ? 'no allow holds' : 'no rule allows it'}`
    }
  }
}

function outlineTrace({ value, text, children }: Trace, indent: string): string[] {
  return [`${indent}${value}: ${text}`, ...children.flatMap(child => outlineTrace(child, `${indent}  `))]
}

function describeCounting({ counts, condition }: RuleTrace): string {
  if (counts) return 'counts'
  return condition.value === 'record-required' ? 'may count' : 'does not count'
}

function outlineRule(tried: RuleTrace): string[] {
  return [`  ${tried.effect} ${tried.rule} ${describeCounting(tried)}`, ...outlineTrace(tried.condition, '    ')]
}

export function explain(context: PolicyContext, action: string, resource: string, record?: unknown): Explanation {
  const decision = decide(context, action, resource, record)
  const question = `${String(action)} ${String(resource)}`
  if (decision.code === 'invalid-record') {
    const problem = recordProblem(record, matchingRules(context.ruleSet, action, resource).schema)
    return { decision, rules: [], summary: `${question}: the record is refused, because ${problem}.` }
  }

  // The decision has reported any failure already.
  const input = { context: { ...context, onError: () => {} }, record: record as object | undefined }
  const rules = context.ruleSet.asWritten(action, resource)
    .map(({ rule }) => ruleTrace(rule, trace(rule.condition, { ...input, rule: rule.id })))
  for (const tried of rules) {
    if (decides(tried, decision)) markDeciding(tried.condition)
  }

  const reason = decision.reason ? ` (${decision.reason})` : ''
  const headline = `${question}: ${describeDecision(decision, rules)}${reason}.`
  return { decision, rules, summary: [headline, ...rules.flatMap(outlineRule)].join('\n') }
}
