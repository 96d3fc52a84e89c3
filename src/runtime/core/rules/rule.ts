import { NEVER } from '../conditions/tree'
import type { ConditionNode } from '../conditions/tree'
import { FALSE, TRUE } from '../conditions/truth'
import type { Truth } from '../conditions/truth'
import type { RuleExtras } from '../types'

/** A rule as the engine holds it, whichever front end wrote it. */
export interface Rule extends RuleExtras {
  readonly id: string
  readonly effect: 'allow' | 'deny'
  /** Names, or patterns with a wildcard. */
  readonly actions: readonly string[]
  readonly resources: readonly string[]
  readonly condition: ConditionNode
  /** Absent on a rule for everybody. */
  readonly role?: string
  /**
   * On a deny that outsiders must not learn of: the labelled parts of its condition, each with the names outside which
   * it is false. The deny, and each part, is left out where the subject has no allow for it to limit.
   */
  readonly confidential?: readonly Pick<Rule, 'id' | 'actions' | 'resources'>[]
  /** Whether its condition has a `can`, into which each subject's rules have to be put. */
  readonly hasParents?: boolean
  /** On a deny that keeps records to their tenant: the field that holds it. */
  readonly tenantField?: string
}

/** The value of a rule's condition that works against the subject. Unknown counts as this one. */
export const refusingValue = ({ effect }: Pick<Rule, 'effect'>): Truth => effect === 'allow' ? FALSE : TRUE

/** A rule that can never hold changes no decision, unless it says why not. */
export function matters(rule: Pick<Rule, 'condition' | 'otherwise'>): boolean {
  return rule.condition !== NEVER || !!rule.otherwise
}
