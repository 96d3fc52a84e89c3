import { unref } from 'vue'
import type { Decision, DecisionCode } from '../core'
import { isName, isRecord } from '../core/internal'
import { decisionOf, isId } from './sources'
import type { Decider, Question } from './sources'

/** What may follow the action and the resource. */
type Rest = [target?: unknown, scope?: string | null]

export type LooseAsk<Answer> = (action: string, resource: string, ...rest: Rest) => Answer

/** A target that is passed and undefined is a record that has not loaded, unless it only makes way for a scope. */
function isValidTarget(target: unknown, rest: Rest): boolean {
  if (target !== undefined) return isRecord(target) || isId(target)
  const scope = rest[1]
  return rest.length === 0 || scope != null
}

/** Refuses what is malformed or throws, and puts the rest to `ask`. */
function guarded<Answer>(ask: Question<Answer>, refusal: (code: DecisionCode) => Answer): LooseAsk<Answer> {
  return (action, resource, ...rest) => {
    try {
      const target = unref(rest[0])
      if (!isValidTarget(target, rest)) return refusal('invalid-record')
      if (isName(action) && isName(resource)) return ask(action, resource, target, rest[1] ?? undefined)
    }
    catch (error) {
      console.error('[nuxt-can] Refused', resource, action, error)
    }
    return refusal('no-rule')
  }
}

/** `can` and `check` as pages call them. */
export function createQuestions(currentDecider: () => Decider): { can: LooseAsk<boolean>, check: LooseAsk<Decision> } {
  const can: Question<boolean> = (...question) => currentDecider().can(...question)
  const check: Question<Decision> = (...question) => currentDecider().check?.(...question) ?? decisionOf(can(...question))
  return {
    can: guarded(can, () => false),
    check: guarded(check, code => ({ allowed: false, code })),
  }
}
