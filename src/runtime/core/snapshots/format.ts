import type { ConditionNode } from '../conditions/tree'
import type { Rule } from '../rules/rule'

export const LENIENT_VERSION = 1

/** The same format, with `strict` in it. A release that reads only the first would ignore that, and so must refuse it. */
export const STRICT_VERSION = 2

/** A rule with its subject put in. An allow's condition has no unknown constant left. */
export interface SnapshotRule extends Rule {
  /** A deny's condition with its unknown constants taken as true, where that differs. */
  readonly leaning?: ConditionNode
}
