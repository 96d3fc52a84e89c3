import { causesOf } from '../conditions/causes'
import type { Cause } from '../conditions/causes'
import { withoutReports } from '../conditions/compile'
import type { ConditionContext } from '../conditions/tree'
import { FALSE, TRUE, UNKNOWN, negate } from '../conditions/truth'
import type { Truth } from '../conditions/truth'
import { refusingValue } from '../rules/rule'
import type { Rule } from '../rules/rule'
import type { CompiledRule, MatchingRules } from './rule-set'

export function causesInRule(rule: Rule, record: object | undefined, context: ConditionContext): Cause[] {
  const granting = negate(refusingValue(rule))
  return causesOf(rule.condition, { context, record, parents: [], rule: rule.id, granting })
}

export function describeCause({ effect }: Rule, { rule, text }: Pick<Cause, 'rule' | 'text'>): string {
  return `The condition of ${rule} could not be evaluated, so it ${effect === 'allow' ? 'grants nothing' : 'refuses'}: ${text}`
}

/**
 * The rules that stand between the subject and access by being unknown or, without a record, by depending on one.
 * There are none if the answer is yes with no mask, or would be no whatever their values.
 */
export function rulesInDoubt({ rules }: MatchingRules, record: object | undefined, context: ConditionContext): Rule[] {
  const quiet = withoutReports(context)
  const valueOf = (compiled: CompiledRule): Truth =>
    record ? compiled.test(record, quiet) : compiled.testWithoutRecord(quiet, UNKNOWN)
  const tried = rules.map(compiled => ({ ...compiled, value: valueOf(compiled) })).filter(({ value }) => value !== FALSE)

  const allows = tried.filter(({ allows }) => allows)
  const denies = tried.filter(({ allows }) => !allows)
  if (!allows.length || denies.some(({ value }) => value === TRUE)) return []
  const grantsEveryField = allows.some(({ value, rule }) => value === TRUE && !rule.readMask && !rule.writeMask)
  const inDoubt = grantsEveryField ? denies : tried
  return inDoubt.map(({ rule }) => rule)
}
