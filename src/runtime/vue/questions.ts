import { unref } from 'vue'
import type { Decision } from '../core'
import { isName, isRecord } from '../core/internal'
import { decisionOf, isId } from './sources'
import type { Decider } from './sources'

/** What may follow the action and the resource. */
type Rest = [target?: unknown, scope?: string | null]

export type LooseAsk<Answer> = (action: string, resource: string, ...rest: Rest) => Answer

/** A target that is passed and undefined is a record that has not loaded, unless it only makes way for a scope. */
function isValidTarget(target: unknown, rest: Rest): boolean {
  if (target !== undefined) return isRecord(target) || isId(target)
  const scope = rest[1]
  return rest.length === 0 || scope != null
}

function logRefusal(action: string, resource: string, error: unknown): false {
  console.error('[nuxt-can] Refused', resource, action, error)
  return false
}

/** `can` and `check` as pages call them. They refuse what is malformed or throws, and ask the decider the rest. */
export function createQuestions(currentDecider: () => Decider): { can: LooseAsk<boolean>, check: LooseAsk<Decision> } {
  return {
    can(action, resource, ...rest) {
      try {
        const target = unref(rest[0])
        if (!isValidTarget(target, rest) || !isName(action) || !isName(resource)) return false
        return currentDecider().can(action, resource, target, rest[1] ?? undefined)
      }
      catch (error) {
        return logRefusal(action, resource, error)
      }
    },
    check(action, resource, ...rest) {
      try {
        const target = unref(rest[0])
        if (!isValidTarget(target, rest)) return { allowed: false, code: 'invalid-record' }
        if (!isName(action) || !isName(resource)) return decisionOf(false)
        const { can, check } = currentDecider()
        const scope = rest[1] ?? undefined
        return check?.(action, resource, target, scope) ?? decisionOf(can(action, resource, target, scope))
      }
      catch (error) {
        return decisionOf(logRefusal(action, resource, error))
      }
    },
  }
}
