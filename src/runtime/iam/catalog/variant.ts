import type { ParsedPolicy } from '../parse/policy'
import type { ParsedRole } from '../parse/role'
import type { Decision } from '../types'

/** The key of an engine's options under which a front end gives its `Variant`. Not public. */
export const VARIANT: unique symbol = Symbol('nuxt-can.engine.variant')

/** Where another library reads the same rules in another way, or tells more of a decision. */
export interface Variant {
  readonly policy?: (policy: ParsedPolicy) => ParsedPolicy
  readonly role?: (role: ParsedRole) => ParsedRole
  /** Runs as a decision begins. What it gives is applied to the decision, before hooks see that. */
  readonly begin?: () => (decision: Decision) => Decision
}
