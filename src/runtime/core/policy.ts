import { createCheckerFactory } from './checker-factory'
import type { PolicyParts } from './checker-factory'
import { describeCause } from './decisions/unknowns'
import { withStrictWarnings } from './lenient-warnings'
import type { Rule } from './rules/rule'
import type { Policy, UntypedAccess } from './types'

/** Lets tools read the rules behind a policy. */
export const PARTS: unique symbol = Symbol.for('nuxt-can.policy')

export type CorePolicy = Policy<UntypedAccess> & { readonly [PARTS]: PolicyParts }

export interface PolicyOptions {
  /** The rules as `strict` would have them, from a front end that has that option. Development then warns by them. */
  readonly strictRules?: () => readonly Rule[]
  /** The slips that have been reported, for a front end that makes a new policy whenever its rules change. */
  readonly reported?: Set<string>
  /** True for a front end with a production mode of its own, which counts as `NODE_ENV` does. */
  readonly inProduction?: boolean
  /** Puts the cause of a slip in a front end's own terms. */
  readonly reword?: (text: string) => string
}

export function createPolicy(parts: PolicyParts, options: PolicyOptions = {}): CorePolicy {
  const { strictRules, reported = new Set(), inProduction, reword = text => text } = options
  const showsValues = process.env.NODE_ENV !== 'production' && !inProduction
  const checkerFor = createCheckerFactory(parts, {
    reported,
    showsValues,
    isWanted: cause => cause.isSlip,
    describe: (rule, cause) => describeCause(rule, { ...cause, text: reword(cause.text) }),
  })
  // In line, so that a production bundle drops the warnings.
  if (process.env.NODE_ENV !== 'production' && !inProduction && strictRules && !parts.strict) {
    return { for: withStrictWarnings(checkerFor, parts, { strictRules, reported, reword }), [PARTS]: parts }
  }
  return { for: checkerFor, [PARTS]: parts }
}
