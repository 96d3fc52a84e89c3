import { partiallyEvaluate } from '../conditions/partial-evaluation'
import { ALWAYS, NEVER, join, labelled, not } from '../conditions/tree'
import type { ConditionNode } from '../conditions/tree'
import { refusingValue } from '../rules/rule'
import type { Rule } from '../rules/rule'
import type { Plan } from '../types'
import type { PolicyContext } from './rule-index'
import { matchingRules } from './rule-set'

export function planOf(context: PolicyContext, action: string, resource: string): Plan {
  const rules = matchingRules(context.ruleSet, action, resource).rules.map(({ rule }) => rule)

  function anyCounts(effect: Rule['effect']): ConditionNode {
    const conditions = rules
      .filter(rule => rule.effect === effect)
      .map(rule => labelled(rule.id, partiallyEvaluate(rule.condition, context, rule.id, refusingValue(rule))))
    return join('or', conditions)
  }

  const condition = join('and', [anyCounts('allow'), not(anyCounts('deny'))])
  if (condition === ALWAYS) return { kind: 'always' }
  if (condition === NEVER) return { kind: 'never' }
  return { kind: 'where', condition }
}
