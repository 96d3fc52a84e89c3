import { FALSE } from '../conditions/truth'
import type { Decision } from '../types'
import { decide } from './decide'
import { emptyCache, matchingRules } from './rule-set'
import type { SubjectContext } from './rule-set'

const withoutRules = (): SubjectContext => ({ ruleSet: { cache: emptyCache(), match: () => ({ rules: [] }) } })

/** `decide`, but whoever no allow could hold for is told only that, and not which confidential deny refused them too. */
export function decideDiscreetly(context: SubjectContext, action: string, resource: string, record?: unknown): Decision {
  const decision = decide(context, action, resource, record)
  if (decision.allowed || !decision.rule) return decision
  const { rules } = matchingRules(context.ruleSet, action, resource)
  if (!rules.some(({ rule }) => rule.confidential && rule.id === decision.rule)) return decision
  const hasAllow = rules.some(compiled => compiled.allows && compiled.testWithoutRecord(context, FALSE) !== FALSE)
  return hasAllow ? decision : decide(withoutRules(), action, resource)
}
