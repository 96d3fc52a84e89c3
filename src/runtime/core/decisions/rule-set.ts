import { isText } from '../base/values'
import type { CompiledCondition, ConditionContext } from '../conditions/tree'
import type { Truth } from '../conditions/truth'
import { MAX_NAME_LENGTH, isName } from '../rules/names'
import type { Rule } from '../rules/rule'
import type { DecisionCode, StandardSchema } from '../types'

/** A rule that is ready to run for one action on one resource. Its condition has those two names put in. */
export interface CompiledRule {
  readonly rule: Rule
  readonly allows: boolean
  readonly test: CompiledCondition
  /** The condition's value if that is the same for every record, and otherwise UNKNOWN. See `simplify` for `unknownAs`. */
  readonly testWithoutRecord: (context: ConditionContext, unknownAs: Truth) => Truth
}

/** The rules that match one action on one resource. */
export interface MatchingRules {
  /** Denies first, and otherwise as they were written. */
  readonly rules: readonly CompiledRule[]
  /** What a record of this resource must pass. */
  readonly schema?: StandardSchema
  /** Whether no condition here reads the subject or the environment. */
  readonly sameForEverybody?: boolean
  /** The answer without a record, kept if it is the same for everybody. */
  codeWithoutRecord?: DecisionCode
}

type ByName<T> = Record<string, T | undefined>

/** The rules of one snapshot, or of one set of roles. Many subjects can share it, so it holds nothing of theirs. */
export interface RuleSet {
  /** What `match` gave, by resource and then action. */
  cache: ByName<ByName<MatchingRules>>
  readonly match: (action: string, resource: string) => MatchingRules
}

/** All that a check needs beside its arguments. */
export interface SubjectContext<Rules extends RuleSet = RuleSet> extends ConditionContext {
  readonly ruleSet: Rules
  /** Hears that one of these rules is unknown for a record or, without one, may be. Without it, development warns. */
  readonly onUnknown?: (context: SubjectContext, matching: MatchingRules, record?: object) => void
}

/** Names can come from a URL, so the matches that are cached are bounded. */
export const MAX_CACHED_MATCHES = 50_000

/** Without a prototype, `constructor` and `__proto__` are names like any other. */
export const emptyCache = <T>(): ByName<T> => Object.create(null)

export function deniesFirst(rules: readonly CompiledRule[]): CompiledRule[] {
  return [...rules].sort((a, b) => Number(a.allows) - Number(b.allows))
}

function matchAndCache(ruleSet: RuleSet, action: string, resource: string): MatchingRules {
  if (!isName(action) || !isName(resource)) {
    if (process.env.NODE_ENV !== 'production') {
      const wanted = `an action and a resource must be text of 1 to ${MAX_NAME_LENGTH} characters`
      console.warn(`[nuxt-can] Refused: ${wanted}. Got:`, action, resource)
    }
    return { rules: [] }
  }
  // Matching comes first, since it may empty the cache.
  const matching = ruleSet.match(action, resource)
  ruleSet.cache[resource] ??= emptyCache()
  ruleSet.cache[resource][action] = matching
  return matching
}

export function matchingRules(ruleSet: RuleSet, action: string, resource: string): MatchingRules {
  const cached = isText(action) && isText(resource) && ruleSet.cache[resource]?.[action]
  return cached || matchAndCache(ruleSet, action, resource)
}
