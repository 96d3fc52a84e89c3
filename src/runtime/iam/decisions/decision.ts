import type { Decision as CoreDecision, DecisionCode } from '../../core'
import { FALSE, TRUE, compile } from '../../core/internal'
import type { Catalog } from './catalog'
import { copyData } from './data'
import { messageOf } from '../base/errors'
import type { LoweredPolicy, Step } from '../catalog/lower'
import type { Standing } from '../catalog/subjects'
import type { Decision } from '../types'

/** A question as the core is asked it. Without a record, it is whether some record could pass. */
export interface Question {
  catalog: Catalog
  standing: Standing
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

export const failure = (error: unknown, detailed: boolean): Decision => decision('error', detailed ? { reason: `${REASONS.error}. ${messageOf(error)}` } : {})

export function decidingStep({ steps }: LoweredPolicy, { standing, action, resource, record }: Question): Step | undefined {
  // The decision has reported any failure already.
  const context = { subject: standing.subject, environment: standing.environment, request: { action, resource }, onError: () => {} }
  return record && steps.find((step) => {
    const truth = (step.test ??= compile(step.holds, ''))(record, context)
    return step.allows ? truth === TRUE : truth !== FALSE
  })
}

function detailsOf({ code, rule: source }: CoreDecision, question: Question): Partial<Decision> {
  if (source === undefined) return code === 'no-rule' ? { reason: `Refused: no role grants "${String(question.action)}" on "${String(question.resource)}"` } : {}
  const policy = question.catalog.policies.get(source)
  if (!policy) return { reason: `Allowed by ${source}` }
  const step = decidingStep(policy, question)
  const verb = code === 'allowed' ? 'Allowed' : 'Refused'
  if (!step) return { policy: policy.id, reason: `${verb} by policy "${policy.id}"${question.record ? ': none of its allow rules holds' : ''}` }
  const doubt = code === 'undecided' ? ', since a condition could not be evaluated' : ''
  return { policy: policy.id, rule: copyData(step.written), reason: `${verb} by rule "${step.written.id}" of policy "${policy.id}"${doubt}` }
}

/** The core decides. `detailed` only adds which stored role, policy and rule its decision came from. */
export function decide(question: Question, detailed: boolean): Decision {
  const result = question.standing.checker.check(question.action, question.resource, question.record)
  return decision(result.code, detailed ? detailsOf(result, question) : undefined)
}
