import { AccessError, report } from './base/errors'
import type { Reporter } from './base/errors'
import { isRecord, isText } from './base/values'
import { createChecker } from './checker'
import { RuleIndex } from './decisions/rule-index'
import type { PolicyRuleSet } from './decisions/rule-index'
import { ruleSetsByRole } from './decisions/rule-sets-by-role'
import type { RoleGraph } from './rules/roles'
import type { Rule } from './rules/rule'
import { assignedRoles } from './rules/subject'
import type { Checker, CheckerOptions, Policy, StandardSchema, UntypedAccess } from './types'

/** What every front end lowers to. */
export interface PolicyParts {
  readonly rules: readonly Rule[]
  /** Without it, a subject's `roles` and `scopedRoles` are fields like any other. */
  readonly roles?: RoleGraph
  readonly schemas?: ReadonlyMap<string, StandardSchema>
  readonly onError?: Reporter
}

/** Lets tools read the rules behind a policy. */
export const PARTS: unique symbol = Symbol.for('nuxt-can.policy')

export type CorePolicy = Policy<UntypedAccess> & { readonly [PARTS]: PolicyParts }

export function createPolicy(parts: PolicyParts): CorePolicy {
  const onError: Reporter = error => report(parts.onError, error)
  const ruleSetOfRoles = ruleSetsByRole(new RuleIndex(parts.rules, parts.schemas), parts.roles ?? new Map())

  /** Throws on anything malformed. */
  function ruleSetOf(subject: unknown, scope: unknown, environment: unknown): PolicyRuleSet {
    if (environment !== undefined && !isRecord(environment)) {
      throw new TypeError('environment must be an object. Is an await missing?')
    }
    if (scope !== undefined && !isText(scope)) throw new TypeError('scope must be text.')
    if (subject === null) return ruleSetOfRoles([])
    if (!isRecord(subject)) throw new TypeError('A subject must be an object, or null for a guest. Is an await missing?')
    return ruleSetOfRoles(parts.roles ? assignedRoles(subject, scope) : [])
  }

  function refuseEverything(cause: unknown): PolicyRuleSet {
    const message = `Everything is refused for this subject. ${(cause as Error)?.message}`
    onError(new AccessError('invalid-subject', message, { cause }))
    return new RuleIndex([]).ruleSetFor()
  }

  function checkerFor(given: object | null | undefined, options?: CheckerOptions<UntypedAccess>): Checker<UntypedAccess> {
    const subject = given ?? null
    const scope = options?.scope ?? undefined
    const environment = options?.environment ?? undefined
    let ruleSet: PolicyRuleSet
    try {
      ruleSet = ruleSetOf(subject, scope, environment)
    }
    catch (cause) {
      ruleSet = refuseEverything(cause)
    }
    return createChecker({ ruleSet, subject, environment, onError }, scope)
  }

  return { for: checkerFor, [PARTS]: parts }
}
