import type { Decision, Environment } from '../types'

/**
 * For the framework guards, and not exported. It is a registered symbol, so it works across copies in separate bundles.
 */
export const ASK: unique symbol = Symbol.for('nuxt-can.engine.ask')

/**
 * Like `engine.check`, with two differences. A failure is reported and then rejects, so a guard can tell it
 * from a refusal. A resource whose attributes are left out or `{}` has not been loaded: only its id is known.
 */
export type Ask = (
  subjectId: unknown,
  action: string,
  resource: { type: string, id?: string | number, attributes?: object },
  environment?: Environment,
  scope?: string,
) => Promise<Decision>
