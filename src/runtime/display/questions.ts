import type { Decision, DecisionCode } from '../core'
import { isName, isRecord } from '../core/internal'
import { decisionOf, isId } from './sources'
import type { Decider, Question } from './sources'

/** What may follow the action and the resource. */
type Rest = [target?: unknown, scope?: string | null]

export type LooseAsk<Answer> = (action: string, resource: string, ...rest: Rest) => Answer

/** Gives the record that a framework may have wrapped, as in a ref. */
type Unwrap = (given: unknown) => unknown

/** Refuses what is malformed or throws, and puts the rest to `ask`. */
function guarded<Answer>(ask: Question<Answer>, unwrap: Unwrap, refusal: (code: DecisionCode) => Answer): LooseAsk<Answer> {
  // For speed, the arguments are named and only counted through `arguments`, so that a guard allocates no list.
  return function (action, resource, given, scope) {
    try {
      const target = unwrap(given)
      // One that is passed and undefined is a record that has not loaded, unless it only makes way for a scope.
      const isValid = target === undefined ? arguments.length < 3 || scope != null : isRecord(target) || isId(target)
      if (!isValid) return refusal('invalid-record')
      if (isName(action) && isName(resource)) return ask(action, resource, target, scope ?? undefined)
    }
    catch (error) {
      console.error('[nuxt-can] Refused', resource, action, error)
    }
    return refusal('no-rule')
  }
}

interface Questions {
  can: LooseAsk<boolean>
  cannot: LooseAsk<boolean>
  check: LooseAsk<Decision>
}

/** The questions as pages ask them. */
export function createQuestions(currentDecider: () => Decider, unwrap: Unwrap): Questions {
  const cannot: Question<boolean> = (action, resource, target, scope) =>
    !currentDecider().can(action, resource, target, scope)
  const check: Question<Decision> = (...question) =>
    currentDecider().check?.(...question) ?? decisionOf(!cannot(...question))
  const isRefused = guarded(cannot, unwrap, () => true)
  return {
    can: (...question) => !isRefused(...question),
    cannot: isRefused,
    check: guarded(check, unwrap, code => ({ allowed: false, code })),
  }
}
