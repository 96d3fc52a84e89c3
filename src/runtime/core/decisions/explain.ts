import { isText } from '../base/values'
import { withoutReports } from '../conditions/compile'
import { refusingValue } from '../rules/rule'
import type { Rule } from '../rules/rule'
import type { Decision, Explanation, RuleTrace, Trace } from '../types'
import { decideDiscreetly } from './confidential'
import { recordProblem } from './records'
import type { PolicyContext } from './rule-index'
import { matchingRules } from './rule-set'
import { trace, withDeciding } from './trace'

/** What `policy.for` made of its arguments. */
export interface CheckerContext extends PolicyContext {
  readonly scope: string | undefined
  readonly guest: boolean
  /** The roles that the subject is given in this scope, whether or not the policy has them. */
  readonly assignedRoles: readonly string[]
  /** Why everything is refused, for a malformed subject. */
  readonly problem: string | undefined
}

type Holder = Pick<Explanation, 'roles' | 'unknownRoles' | 'scope'>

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

function outlineTrace({ value, text, cause, children }: Trace, indent: string): string[] {
  const line = `${indent}${value}: ${text}${cause ? `. ${cause}` : ''}`
  return [line, ...children.flatMap(child => outlineTrace(child, `${indent}  `))]
}

function describeCounting({ counts, condition }: RuleTrace): string {
  if (counts) return 'counts'
  return condition.value === 'record-required' ? 'may count' : 'does not count'
}

function outlineRule(tried: RuleTrace): string[] {
  return [`  ${tried.effect} ${tried.rule} ${describeCounting(tried)}`, ...outlineTrace(tried.condition, '    ')]
}

function holderOf({ ruleSet, assignedRoles, scope }: CheckerContext): Holder {
  const unknownRoles = [...new Set(assignedRoles)].filter(role => !ruleSet.roles.has(role))
  return { roles: [...ruleSet.roles], unknownRoles, scope }
}

/** The subject's roles and scope, in one line. They are quoted, since they may come from a request. */
export function describeHolder({ roles, unknownRoles, scope }: Holder): string {
  const quoted = (names: readonly string[]): string => names.map(name => JSON.stringify(name)).join(', ') || 'none'
  const lacking = unknownRoles.length ? ` Roles that the policy lacks: ${quoted(unknownRoles)}.` : ''
  return `Roles held: ${quoted(roles)}.${lacking} Scope: ${quoted(isText(scope) ? [scope] : [])}.`
}

function traceRules(context: PolicyContext, action: string, resource: string, record: object | undefined): RuleTrace[] {
  const quiet = withoutReports(context)
  return context.ruleSet.asWritten(action, resource).map(({ rule }) => {
    const input = { context: quiet, record, parents: [], rule: rule.id, refusing: refusingValue(rule) }
    return ruleTrace(rule, trace(rule.condition, input))
  })
}

export function explain(context: CheckerContext, action: string, resource: string, record?: unknown): Explanation {
  const decision = decideDiscreetly(context, action, resource, record)
  const holder = holderOf(context)
  const question = `${String(action)} ${String(resource)}`
  if (decision.code === 'invalid-record') {
    const problem = recordProblem(record, matchingRules(context.ruleSet, action, resource).schema)
    return { decision, ...holder, rules: [], summary: `${question}: the record is refused, because ${problem}.` }
  }
  const { problem } = context
  if (problem) return { decision, ...holder, problem, rules: [], summary: `${question}: refused. ${problem}` }

  const rules = traceRules(context, action, resource, record as object | undefined)
    .map(tried => ({ ...tried, condition: withDeciding(tried.condition, { deciding: decides(tried, decision) }) }))
  const reason = decision.reason ? ` (${decision.reason})` : ''
  const lines = [`${question}: ${describeDecision(decision, rules)}${reason}.`, ...rules.flatMap(outlineRule)]
  if (decision.code === 'no-rule' || holder.unknownRoles.length) lines.push(describeHolder(holder))
  return { decision, ...holder, rules, summary: lines.join('\n') }
}
