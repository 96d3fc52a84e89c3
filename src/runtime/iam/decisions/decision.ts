import type { Decision as CoreDecision, DecisionCode } from '../../core'
import { FALSE, TRUE, argumentFor, compile, withoutReports } from '../../core/internal'
import { policyIn } from '../catalog/layers'
import type { Catalog, ScopedSubject } from '../catalog/catalog'
import { copyData } from '../base/data'
import { messageOf } from '../base/errors'
import type { LoweredPolicy, LoweredRule } from '../catalog/lower'
import type { Decision } from '../types'

/** A question as the core is asked it. Without a record, it is whether some record could pass. */
export interface Question {
  catalog: Catalog
  scoped: ScopedSubject
  action: string
  resource: string
  record: object | undefined
}

const REASONS: Record<Decision['code'], string> = {
  'allowed': 'Allowed',
  'denied': 'Refused by a policy',
  'undecided': 'Refused: a policy could not be evaluated',
  'no-rule': 'Refused: no role grants it',
  'record-required': 'Allowed for some records',
  'invalid-record': 'Refused: the resource\'s attributes are not an object',
  'error': 'Refused: the check failed',
}

function decision(code: DecisionCode | 'error', details?: Partial<Decision>): Decision {
  const allowed = code === 'allowed' || code === 'record-required'
  // Hooks see it before the caller does, and must not change the answer.
  return Object.freeze({ allowed, effect: allowed ? 'allow' : 'deny', code, reason: REASONS[code], ...details })
}

export const failure = (): Decision => decision('error')

export function failureWithCause(error: unknown): Decision {
  return decision('error', { reason: `${REASONS.error}. ${messageOf(error)}` })
}

/** The first rule of a policy that counts: an allow that is true, or a deny that is not false. */
export function decidingRule(policy: LoweredPolicy, question: Question): LoweredRule | undefined {
  const { scoped: { subject, environment }, action, resource, record } = question
  if (!record) return undefined
  const context = withoutReports({ subject, environment, request: { action, resource } })
  return policy.rules.find((rule) => {
    rule.test ??= compile(rule.holds, '')
    const truth = rule.test(record, context)
    return rule.allows ? truth === TRUE : truth !== FALSE
  })
}

function causeInPolicy(policy: LoweredPolicy, code: DecisionCode, question: Question): Partial<Decision> {
  const rule = decidingRule(policy, question)
  const verb = code === 'allowed' ? 'Allowed' : 'Refused'
  if (!rule) {
    const why = question.record ? ': none of its allow rules holds' : ''
    return { policy: policy.id, reason: `${verb} by policy "${policy.id}"${why}` }
  }
  const doubt = code === 'undecided' ? ', since a condition could not be evaluated' : ''
  const reason = `${verb} by rule "${rule.written.id}" of policy "${policy.id}"${doubt}`
  return { policy: policy.id, rule: copyData(rule.written), reason }
}

function causeOf({ code, rule: coreRuleId }: CoreDecision, question: Question): Partial<Decision> {
  if (coreRuleId !== undefined) {
    const policy = policyIn(question.catalog, coreRuleId)
    if (policy) return causeInPolicy(policy, code, question)
    return { reason: code === 'allowed' ? `Allowed by ${coreRuleId}` : `Refused by ${coreRuleId}: the record is not of this scope` }
  }
  if (code !== 'no-rule') return {}
  return { reason: `Refused: no role grants "${String(question.action)}" on "${String(question.resource)}"` }
}

function askCore({ scoped, action, resource, record }: Question): CoreDecision {
  return scoped.checker.check(action, resource, ...argumentFor(record))
}

export const decide = (question: Question): Decision => decision(askCore(question).code)

/** The same answer as `decide`, with the stored role, policy and rule that it came from. */
export function decideWithCause(question: Question): Decision {
  const result = askCore(question)
  return decision(result.code, causeOf(result, question))
}
