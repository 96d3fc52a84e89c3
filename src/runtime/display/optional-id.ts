import type { LooseAsk } from './questions'
import { hasRules } from './sources'

/**
 * A wrapper that forwards an optional id passes `undefined`. A map then answers for the resource as a whole, as in
 * duck-iam. Rules go on taking it for a record that has not loaded.
 */
export function withOptionalId<Answer>(ask: LooseAsk<Answer>, currentSource: () => unknown): LooseAsk<Answer> {
  return (action, resource, ...rest) => {
    const isLeftOut = rest[0] === undefined && rest[1] == null && !hasRules(currentSource())
    return isLeftOut ? ask(action, resource) : ask(action, resource, ...rest)
  }
}
