import { AccessError, report } from './base/errors'
import type { Reporter } from './base/errors'
import { didYouMean } from './base/nearest'
import { getOrCreate, isRecord, isText } from './base/values'
import { createChecker, createStrictChecker } from './checker'
import type { CheckerContext } from './decisions/explain'
import { RuleIndex } from './decisions/rule-index'
import { ruleSetsByRole } from './decisions/rule-sets-by-role'
import { createSlipReporter, isFirstTime } from './decisions/slips'
import type { Reporting } from './decisions/slips'
import { createMaskWarning } from './mask-warnings'
import { narrowed, onlyProblem } from './only'
import type { RoleGraph } from './rules/roles'
import type { Rule } from './rules/rule'
import { assignedRoles, missedRole } from './rules/subject'
import type { WrittenNames } from './rules/unknown-names'
import type { CheckerOptions, StandardSchema, UntypedAccess, UntypedChecker } from './types'

/** What every front end lowers to. */
export interface PolicyParts {
  /** In a strict policy, their conditions have been made strict. */
  readonly rules: readonly Rule[]
  /** A policy whose rules apply beside these. It has no base itself. */
  readonly base?: PolicyParts
  /** Those of the rules, or of the base's, that `tenantField` made. */
  readonly tenantRules?: readonly Rule[]
  /** For a front end whose guests hold roles, and so are objects. */
  readonly isGuest?: (subject: object) => boolean
  /** Without it, a subject's `roles` and `scopedRoles` are fields like any other. */
  readonly roles?: RoleGraph
  readonly schemas?: ReadonlyMap<string, StandardSchema>
  readonly onError?: Reporter
  /** Undefined if the policy does not say. */
  readonly strict?: boolean
  /** For the server, which holds them against the declared permissions. */
  readonly names?: WrittenNames
}

export type CheckerFactory = (
  subject: object | null | undefined,
  options?: CheckerOptions<UntypedAccess>,
) => UntypedChecker

export const REFUSED = 'Everything is refused for this subject.'
const OPTIONS = ['scope', 'environment', 'only']
const NO_ROLES: readonly string[] = []

/** A scope that is misspelt or misplaced would skip the denies of its roles. */
function strayOption(options: unknown): string | undefined {
  if (options == null) return undefined
  if (!isRecord(options)) return 'The options of policy.for() must be an object: { scope, environment, only }.'
  const stray = Object.keys(options).find(key => !OPTIONS.includes(key))
  return stray === undefined ? undefined : `policy.for() has no option "${stray}".${didYouMean(stray, OPTIONS)}`
}

const indexes = /* @__PURE__ */ new WeakMap<PolicyParts, RuleIndex>()

function indexOf(parts: PolicyParts): RuleIndex {
  return getOrCreate(indexes, parts, () => new RuleIndex(parts.rules, parts.schemas, parts.base && indexOf(parts.base)))
}

/** The `for` of a policy. */
export function createCheckerFactory(parts: PolicyParts, reporting: Reporting): CheckerFactory {
  const onError: Reporter = error => report(parts.onError, error)
  const ruleSetOf = ruleSetsByRole(indexOf(parts), parts.roles ?? new Map())
  const slips = parts.strict ? createSlipReporter(reporting, onError) : undefined
  const rulesWithParents = parts.rules.filter(rule => rule.hasParents)

  /** Throws on anything malformed. */
  function rolesOf(subject: unknown, scope: unknown, environment: unknown): readonly string[] {
    if (environment !== undefined && !isRecord(environment)) {
      throw new TypeError('environment must be an object. Is an await missing?')
    }
    if (scope !== undefined && !isText(scope)) throw new TypeError('scope must be text.')
    if (subject === null) return NO_ROLES
    if (!isRecord(subject)) throw new TypeError('A subject must be an object, or null for a guest. Is an await missing?')
    return parts.roles ? assignedRoles(subject, scope) : NO_ROLES
  }

  /** What `strict` refuses beside that. Each is a mistake in the app's code, so it is reported once. */
  function slipIn(subject: object | null, roles: readonly string[], options: unknown): string | undefined {
    const slip = strayOption(options) ?? (subject && parts.roles && missedRole(subject, roles, parts.roles))
    if (!slip) return undefined
    const problem = `${REFUSED} ${slip}`
    if (isFirstTime(reporting.reported, problem)) onError(new AccessError('invalid-subject', problem))
    return problem
  }

  return (given, options) => {
    const subject = given ?? null
    const scope = options?.scope ?? undefined
    const environment = options?.environment ?? undefined
    let roles = NO_ROLES
    let problem: string | undefined
    const only = options?.only
    try {
      if (only !== undefined && onlyProblem(only)) throw new TypeError(onlyProblem(only))
      roles = rolesOf(subject, scope, environment)
      if (parts.strict) problem = slipIn(subject, roles, options)
    }
    catch (cause) {
      problem = `${REFUSED} ${(cause as Error)?.message}`
      onError(new AccessError('invalid-subject', problem, { cause }))
    }
    const context: CheckerContext = {
      ruleSet: problem ? new RuleIndex([]).ruleSetFor() : ruleSetOf(roles),
      subject,
      environment,
      scope,
      tenant: scope || null,
      guest: subject === null || !!parts.isGuest?.(subject),
      assignedRoles: problem ? NO_ROLES : roles,
      problem,
      onError,
      onUnknown: slips?.inCheck,
    }
    // In line, so that a production bundle drops the warning.
    const warns = process.env.NODE_ENV !== 'production' && reporting.showsValues
    const rows = { rulesWithParents, onMasked: warns ? createMaskWarning(context.ruleSet, reporting.reported) : undefined }
    const checker = slips ? createStrictChecker(context, parts, rows, slips) : createChecker(context, parts, rows)
    return only === undefined || problem ? checker : narrowed(checker, only)
  }
}
