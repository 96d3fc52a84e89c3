import { mapComparisons } from './tree'
import type { Comparison, ConditionNode } from './tree'

export type Effect = 'allow' | 'deny'

/** `effect` is that of the rule as it was written, whatever a front end lowers it to. */
export function strictComparison(test: Comparison, effect: Effect): Comparison {
  // It is how a rule asks whether a field is there.
  if (test.op === 'exists') return test
  // Otherwise an allow with `neq` would hold for nobody's value, since nobody differs from everybody.
  const needsOperand = effect === 'allow' && test.operand.path
  return needsOperand ? { ...test, strict: true, nullIsUnknown: 'operand' } : { ...test, strict: true }
}

/** Each comparison carries the mode, so that plans, filters and snapshots follow it without being told. */
export function strictCondition(condition: ConditionNode, effect: Effect): ConditionNode {
  return mapComparisons(condition, test => strictComparison(test, effect))
}
