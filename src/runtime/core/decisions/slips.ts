import { AccessError } from '../base/errors'
import type { Reporter } from '../base/errors'
import type { Cause } from '../conditions/causes'
import { describeValue } from '../conditions/describe'
import type { Rule } from '../rules/rule'
import { decide } from './decide'
import { likenessOf, onceForAlike } from './likeness'
import { NOT_FOUND_PROBLEM } from './records'
import type { PolicyContext } from './rule-index'
import { matchingRules } from './rule-set'
import type { MatchingRules, SubjectContext } from './rule-set'
import { causesInRule, rulesInDoubt } from './unknowns'

/** Names can come from a URL, so what is remembered is bounded. */
const MAX_REMEMBERED = 10_000

/** Whether this is the first time, which it remembers. */
export function isFirstTime(seen: Set<string>, key: string): boolean {
  if (seen.has(key)) return false
  if (seen.size >= MAX_REMEMBERED) seen.clear()
  seen.add(key)
  return true
}

/** How a strict policy tells of slips. */
export interface Reporting {
  /** What has been reported. It holds names and types, and nothing of a user's. */
  readonly reported: Set<string>
  readonly isWanted: (cause: Cause) => boolean
  readonly describe: (rule: Rule, cause: Cause) => string
  /** For development. */
  readonly showsValues: boolean
}

function describeValues({ values }: Cause): string {
  const compared = values?.() ?? [undefined]
  return compared.includes(undefined) ? '' : ` It compared ${compared.map(describeValue).join(' and ')}.`
}

/** Reports the slips that change an answer of a strict policy, once for each rule and cause. */
export interface SlipReporter {
  readonly inCheck: (context: SubjectContext, matching: MatchingRules, record?: object) => void
  readonly inPlan: (context: SubjectContext, action: string, resource: string) => void
  readonly inSnapshot: (context: PolicyContext) => void
  readonly recordNotFound: (context: SubjectContext, action: string, resource: string) => void
}

export function createSlipReporter(reporting: Reporting, onError: Reporter): SlipReporter {
  const { reported, isWanted, describe, showsValues } = reporting

  function reportRule(rule: Rule, record: object | undefined, context: SubjectContext): void {
    for (const cause of causesInRule(rule, record, context).filter(isWanted)) {
      const message = describe(rule, cause)
      if (!isFirstTime(reported, message)) continue
      const values = showsValues && record ? describeValues(cause) : ''
      onError(new AccessError('condition-unknown', message + values))
    }
  }

  /** Whether the subject or the environment has a slip for this rule. */
  function hasSlip(rule: Rule, context: SubjectContext): boolean {
    return likenessOf(rule).readsSubject && causesInRule(rule, undefined, context).some(isWanted)
  }

  /** Whether one of those has not been reported. */
  function hasNewSlip(rule: Rule, context: SubjectContext): boolean {
    return causesInRule(rule, undefined, context).some(cause => isWanted(cause) && !reported.has(describe(rule, cause)))
  }

  function inCheck(context: SubjectContext, matching: MatchingRules, record?: object): void {
    if (!record && matching.sameForEverybody) return
    for (const rule of rulesInDoubt(matching, record, context)) reportRule(rule, record, context)
  }

  function inPlan(context: SubjectContext, action: string, resource: string): void {
    inCheck(context, matchingRules(context.ruleSet, action, resource))
  }

  return {
    inCheck,
    inPlan,
    inSnapshot(context) {
      const mayHaveSlip = onceForAlike(rule => hasSlip(rule, context))
      for (const rule of context.ruleSet.all().filter(rule => mayHaveSlip(rule) && hasNewSlip(rule, context))) {
        // A deny's wildcard can cover allows that no one question finds. An allow's slip matters unless another holds.
        if (rule.effect === 'deny') reportRule(rule, undefined, context)
        else rule.actions.forEach(action => rule.resources.forEach(resource => inPlan(context, action, resource)))
      }
    },
    recordNotFound(context, action, resource) {
      const { allowed, rule } = decide(context, action, resource)
      const message = `${rule} grants nothing for this record, because ${NOT_FOUND_PROBLEM}.`
      if (allowed && isFirstTime(reported, message)) onError(new AccessError('invalid-record', message))
    },
  }
}
