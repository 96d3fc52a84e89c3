import { PARTS, kindName, refuse } from '../core/internal'
import type { CorePolicy, PolicyParts } from '../core/internal'
import { STORE } from '../iam/internal'
import type { Store } from '../iam/internal'

/** An `Engine`, whatever its names. */
export interface AnyEngine {
  readonly [STORE]: Store
}

export const storeOf = (policy: unknown): Store | undefined => (policy as AnyEngine | undefined)?.[STORE]

/** False for a function, a checker and anything else whose rules cannot be listed. */
export const hasRules = (policy: unknown): boolean => !!(storeOf(policy) ?? (policy as CorePolicy | undefined)?.[PARTS])

export function partsOf(policy: unknown, place: string): PolicyParts {
  return (policy as CorePolicy | undefined)?.[PARTS]
    ?? refuse(
      'invalid-input',
      place,
      `expected a policy from defineAccess() or an Engine, but got ${kindName(policy)}. `
      + 'Pass the policy itself, not policy.for(user).',
    )
}
