import { isRelation, join, labelled, mapTopTests, not } from '../conditions/tree'
import type { ConditionNode, Relation } from '../conditions/tree'
import type { Rule } from '../rules/rule'
import { isValidRecord } from './records'
import { matchingRules } from './rule-set'
import type { RuleSet } from './rule-set'

/** True exactly where `can` is. Where a rule is unknown, so is this, which then refuses in a deny too. */
function answered(relation: Relation, ruleSet: RuleSet): Relation {
  const { rules, schema } = matchingRules(ruleSet, relation.action!, relation.resource!)
  function anyHolds(effect: Rule['effect']): ConditionNode {
    return join('or', rules.filter(({ rule }) => rule.effect === effect).map(({ rule }) => labelled(rule.id, rule.condition)))
  }
  const of = join('and', [anyHolds('allow'), not(anyHolds('deny'))])
  return { ...relation, of, ...schema && { accepts: record => isValidRecord(record, schema) } }
}

function withAnswers(condition: ConditionNode, ruleSet: RuleSet): ConditionNode {
  return mapTopTests(condition, (test) => {
    if (!isRelation(test)) return test
    return test.op === 'can' ? answered(test, ruleSet) : { ...test, of: withAnswers(test.of, ruleSet) }
  })
}

/** The rule with this rule set's own rules put into each `can`, so that plans and snapshots need nothing else. */
export function withParents(rule: Rule, ruleSet: RuleSet): Rule {
  return rule.hasParents ? { ...rule, hasParents: undefined, condition: withAnswers(rule.condition, ruleSet) } : rule
}
