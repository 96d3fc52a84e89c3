import { AccessError } from '../base/errors'
import type { AccessErrorCode, Reporter } from '../base/errors'
import type { Cause } from '../conditions/causes'
import { readsSubject } from '../conditions/partial-evaluation'
import type { Rule } from '../rules/rule'
import { decide } from './decide'
import { NOT_FOUND_PROBLEM } from './records'
import type { PolicyContext } from './rule-index'
import { matchingRules } from './rule-set'
import type { MatchingRules, SubjectContext } from './rule-set'
import { causesInRule, describeCause, rulesInDoubt } from './unknowns'

/** Names can come from a URL, so what is remembered is bounded. */
const MAX_REMEMBERED = 10_000

/** Whether this is the first time, which it remembers. */
export function isFirstTime(seen: Set<string>, key: string): boolean {
  if (seen.has(key)) return false
  if (seen.size >= MAX_REMEMBERED) seen.clear()
  seen.add(key)
  return true
}

export interface SlipOptions {
  readonly onError: Reporter
  /** What has been reported. It holds names and types, and nothing of a user's. */
  readonly reported: Set<string>
  readonly isWanted: (cause: Cause) => boolean
}

/** Reports the slips that change an answer of a strict policy, once for each rule and cause. */
export interface SlipReporter {
  readonly withRecord: (context: SubjectContext, matching: MatchingRules, record: object) => void
  readonly withoutRecord: (context: SubjectContext, action: string, resource: string) => void
  readonly inSnapshot: (context: PolicyContext) => void
  readonly recordNotFound: (context: SubjectContext, action: string, resource: string) => void
}

export function createSlipReporter({ onError, reported, isWanted }: SlipOptions): SlipReporter {
  function reportOnce(code: AccessErrorCode, message: string, values?: () => string): void {
    if (!isFirstTime(reported, message)) return
    const here = process.env.NODE_ENV !== 'production' && values ? ` It compared ${values()}.` : ''
    onError(new AccessError(code, message + here))
  }

  function reportRule(rule: Rule, record: object | undefined, context: SubjectContext): void {
    for (const cause of causesInRule(rule, record, context).filter(isWanted)) {
      reportOnce('condition-unknown', describeCause(rule, cause), record && cause.values)
    }
  }

  /** Whether the subject or the environment has a slip for this rule that has not been reported. */
  function hasNewSlip(rule: Rule, context: SubjectContext): boolean {
    if (!readsSubject(rule.condition)) return false
    return causesInRule(rule, undefined, context).some(cause => isWanted(cause) && !reported.has(describeCause(rule, cause)))
  }

  function withoutRecord(context: SubjectContext, action: string, resource: string): void {
    const matching = matchingRules(context.ruleSet, action, resource)
    if (matching.sameForEverybody) return
    for (const rule of rulesInDoubt(matching, undefined, context)) reportRule(rule, undefined, context)
  }

  return {
    withRecord(context, matching, record) {
      for (const rule of rulesInDoubt(matching, record, context)) reportRule(rule, record, context)
    },
    withoutRecord,
    inSnapshot(context) {
      for (const rule of context.ruleSet.all().filter(rule => hasNewSlip(rule, context))) {
        // A deny's wildcard can cover allows that no one question finds. An allow's slip matters unless another holds.
        if (rule.effect === 'deny') reportRule(rule, undefined, context)
        else rule.actions.forEach(action => rule.resources.forEach(resource => withoutRecord(context, action, resource)))
      }
    },
    recordNotFound(context, action, resource) {
      const { allowed, rule } = decide(context, action, resource)
      if (allowed) reportOnce('invalid-record', `${rule} grants nothing for this record, because ${NOT_FOUND_PROBLEM}.`)
    },
  }
}
