import { AccessError } from '../core'
import type { CheckerOptions, Explanation, Policy, RuleTrace } from '../core'
import {
  PARTS, TRUE, argumentFor, compile, createPolicy, isIdObject, isRecord, partialRecord, withoutReports,
} from '../core/internal'
import type { PolicyParts, UntypedAccess } from '../core/internal'
import type { Catalog, LoweredRule, Question, Store } from '../iam/internal'
import { decidingRule, expectSubject, policyIn, subjectIdOf, subjectInScope } from '../iam/internal'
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
const workingIn = ({ decision, rules }: Explanation): RuleTrace[] =>
  rules.filter(rule => rule.counts && (rule.effect === 'deny' || decision.allowed))

function expectWellFormed({ problem }: Explanation): void {
  if (problem) throw new AccessError('invalid-subject', problem)
}

/** The names of a policy's rules, and a way to ask it that throws on a malformed subject. */
export function policyTrials(
  policy: Policy<UntypedAccess>,
  parts: PolicyParts,
): { names: string[], run: (asked: Asked) => Trial } {
  // Rules may share an id, and each is reported on its own.
  const seen = new Map<string, number>()
  const rules = parts.rules.map((rule) => {
    const count = (seen.get(rule.id) ?? 0) + 1
    seen.set(rule.id, count)
    return count > 1 ? { ...rule, id: `${rule.id} (${count})` } : rule
  })
  const named = createPolicy({ ...parts, rules, onError: () => {} })

  function run({ subject, action, resource, record, options }: Asked): Trial {
    const traced = named.for(subject as null, options).explain(action, resource, ...argumentFor(record))
    expectWellFormed(traced)
    const explanation = policy.for(subject as null, options).explain(action, resource, ...argumentFor(record))
    return { explanation, exercised: workingIn(traced).map(({ rule }) => rule) }
  }
  return { names: rules.map(rule => rule.id), run }
}

/** A subject with `roles` is taken as it is. Any other is an id, or has one, and is loaded from the store. */
export async function storedSubject(store: Store, given: unknown): Promise<Subject | null> {
  if (given == null) return null
  if (!isRecord(given) || isIdObject(given)) return store.subject(subjectIdOf(given))
  const isLoaded = 'roles' in given || 'scopedRoles' in given || 'attributes' in given
  if (isLoaded) return expectSubject({ roles: [], attributes: {}, ...given } as unknown as Subject)
  return store.subject(subjectIdOf(given.id))
}

const storedRuleName = (policy: string, rule: LoweredRule): string => `${policy}.rules.${rule.written.id}`

/** A stored policy is a few core rules under one id, so its own rules are named instead. */
export function catalogNames({ core, policies }: Catalog): string[] {
  const ofRoles = core[PARTS].rules.filter(rule => rule.role !== undefined || rule.tenantField).map(rule => rule.id)
  const ofPolicies = [...policies].flatMap(([id, { rules }]) => rules.map(rule => storedRuleName(id, rule)))
  return [...ofRoles, ...ofPolicies].sort()
}

export function catalogTrial(
  catalog: Catalog,
  subject: Subject | null,
  { action, resource, record, options }: Asked,
): Trial {
  const scoped = subjectInScope(catalog, subject, options.scope, options.environment)
  const explanation = scoped.checker.explain(action, resource, ...argumentFor(record))
  expectWellFormed(explanation)
  const working = workingIn(explanation)
  const question: Question = { catalog, scoped, action, resource, record: record ?? partialRecord({}) }
  const context = withoutReports({ ...scoped, request: { action, resource } })

  const exercised = [...new Set(explanation.rules.map(({ rule }) => rule))].flatMap((id) => {
    const policy = policyIn(catalog, id)
    const works = working.some(({ rule }) => rule === id)
    if (!policy) return works ? [id] : []
    const rule = decidingRule(policy, question)
    if (!rule) return []
    const policyAllows = (): boolean => compile(policy.allow.condition, id)(question.record!, context) === TRUE
    const decides = rule.allows ? explanation.decision.allowed && policyAllows() : works
    return decides ? [storedRuleName(id, rule)] : []
  })
  return { explanation, exercised }
}
