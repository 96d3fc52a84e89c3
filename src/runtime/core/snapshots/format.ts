import type { ConditionNode } from '../conditions/tree'
import type { Rule } from '../rules/rule'

export const SNAPSHOT_VERSION = 1

/** A rule with its subject put in. An allow's condition has no unknown constant left. */
export interface SnapshotRule extends Rule {
  /** A deny's condition with its unknown constants taken as true, where that differs. */
  readonly leaning?: ConditionNode
}
