import type { Assignment } from './adapter'
import type { Attributes, Policy, Role } from './model'

interface ChangeOf<Type, Value> {
  type: Type
  /** Of the role or the policy, or else of the subject. */
  id: string
  /** The tenant that owns it, or the scope of the assignment. */
  scope?: string
  actor?: string
  /** Null if it is new. */
  before: Value | null
  /** Null if it is gone. */
  after: Value | null
}

/** One change that an admin has stored. */
export type AccessChange
  = | ChangeOf<'role', Role>
    | ChangeOf<'policy', Policy>
    | ChangeOf<'assignment', Assignment>
    | ChangeOf<'attributes', Attributes>
