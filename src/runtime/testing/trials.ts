import type { AccessError, CheckerOptions, Explanation, Policy, RuleTrace } from '../core'
import { PARTS, TRUE, compile, createPolicy, isIdObject, isRecord, partialRecord } from '../core/internal'
import type { PolicyParts, UntypedAccess } from '../core/internal'
import type { Catalog } from '../iam/catalog'
import { decidingStep } from '../iam/decision'
import type { Question } from '../iam/decision'
import { subjectIdOf } from '../iam/ids'
import { expectSubject, standingOf } from '../iam/standing'
import type { Store } from '../iam/store'
import type { Subject } from '../iam'

export interface Asked {
  subject: unknown
  action: string
  resource: string
  record: object | undefined
  options: CheckerOptions<UntypedAccess>
}

export interface Trial {
  explanation: Explanation
  /** The names of the rules that brought the decision about. */
  exercised: string[]
}

/** An allow that a deny overrode changed nothing, so the row does not test it. */
const workingIn = ({ decision, rules }: Explanation): RuleTrace[] => rules.filter(rule => rule.counts && (rule.effect === 'deny' || decision.allowed))

/** The names of a policy's rules, and a way to ask it that throws on a malformed subject. */
export function policyTrials(policy: Policy<UntypedAccess>, parts: PolicyParts): { names: string[], run: (asked: Asked) => Trial } {
  // Rules may share an id, and each is reported on its own.
  const seen = new Map<string, number>()
  const rules = parts.rules.map((rule) => {
    const count = (seen.get(rule.id) ?? 0) + 1
    seen.set(rule.id, count)
    return count > 1 ? { ...rule, id: `${rule.id} (${count})` } : rule
  })
  const errors: AccessError[] = []
  const named = createPolicy({ ...parts, rules, onError: error => void errors.push(error) })

  function run({ subject, action, resource, record, options }: Asked): Trial {
    const traced = named.for(subject as null, options).explain(action, resource, record)
    const malformed = errors.splice(0).find(error => error.code === 'invalid-subject')
    if (malformed) throw malformed
    return { explanation: policy.for(subject as null, options).explain(action, resource, record), exercised: workingIn(traced).map(({ rule }) => rule) }
  }
  return { names: rules.map(rule => rule.id), run }
}

/** A subject with `roles` is taken as it is. Any other is an id, or has one, and is loaded from the store. */
export async function storedSubject(store: Store, given: unknown): Promise<Subject | null> {
  if (given == null) return null
  if (!isRecord(given) || isIdObject(given)) return store.subject(subjectIdOf(given))
  if ('roles' in given || 'scopedRoles' in given || 'attributes' in given) return expectSubject({ roles: [], attributes: {}, ...given } as unknown as Subject)
  return store.subject(subjectIdOf(given.id))
}

const stepName = (policy: string, rule: string): string => `${policy}.rules.${rule}`

/** A stored policy is a few core rules under one id, so its own rules are named instead. */
export function catalogNames({ core, policies }: Catalog): string[] {
  const ofRoles = core[PARTS].rules.filter(rule => rule.role !== undefined).map(rule => rule.id)
  return [...ofRoles, ...[...policies].flatMap(([id, { steps }]) => steps.map(step => stepName(id, step.written.id)))].sort()
}

export function catalogTrial(catalog: Catalog, subject: Subject | null, { action, resource, record, options }: Asked): Trial {
  const standing = standingOf(catalog, subject, options.scope, options.environment)
  const explanation = standing.checker.explain(action, resource, record)
  const working = workingIn(explanation)
  const question: Question = { catalog, standing, action, resource, record: record ?? partialRecord({}) }
  const context = { subject: standing.subject, environment: standing.environment, request: { action, resource }, onError: () => {} }

  const exercised = [...new Set(explanation.rules.map(({ rule }) => rule))].flatMap((id) => {
    const policy = catalog.policies.get(id)
    const works = working.some(({ rule }) => rule === id)
    if (!policy) return works ? [id] : []
    const step = decidingStep(policy, question)
    const decides = step?.allows ? explanation.decision.allowed && compile(policy.allow.condition, id)(question.record!, context) === TRUE : works
    return step && decides ? [stepName(id, step.written.id)] : []
  })
  return { explanation, exercised }
}
