import { customRef, toRef, watch } from 'vue'
import type { App, InjectionKey } from 'vue'
import { isList, isRecord } from '../../core/internal'
import type { LooseAsk } from '../../display/questions'
import { hasRules } from '../../display/sources'
import { createCanProxy } from '../proxy'
import { createState } from '../state'
import type { AccessState, Permissions } from '../types'
import { trackHydration } from './tracker'

/** Says that a state now has the server's source or, with `afterSetup`, will once the page's setup code has run. */
export type MarkServed = (options?: { afterSetup: boolean }) => void

/** Changes a state, so that a component hydrates with the answers that the server gave and then updates. */
export type Hold = (state: AccessState) => MarkServed

export const HOLD_KEY: InjectionKey<Hold> = /* @__PURE__ */ Symbol.for('nuxt-can.hold')

/** A list or a map can be edited in place. */
function copyOf(source: Permissions): Permissions {
  if (isList(source)) return [...source]
  return isRecord(source) && !hasRules(source) ? { ...source } as Permissions : source
}

function answerFrom(state: AccessState, current: () => AccessState): void {
  function forward(name: 'cannot' | 'check' | 'canRead' | 'canWrite'): LooseAsk<unknown> {
    return (...question) => (current()[name] as LooseAsk<unknown>)(...question)
  }
  const cannot = forward('cannot')
  Object.assign(state, {
    can: createCanProxy((...question) => !cannot(...question)),
    cannot,
    check: forward('check'),
    canRead: forward('canRead'),
    canWrite: forward('canWrite'),
    // No `computed`, which would keep one caller's value for the next.
    permissions: customRef(() => ({ get: () => current().permissions.value, set: state.update })),
    status: toRef(() => current().status.value),
  })
}

/** For an app in the browser that is about to hydrate. `provideAccess` finds the result under `HOLD_KEY`. */
export function installHold(app: App): Hold {
  const hydration = trackHydration(app)
  /** Whether any state of the app has left the server's answers. */
  let hasChanged = false

  const hold: Hold = (state) => {
    const live = { ...state }
    /** Undefined for as long as `live` has the server's answers. */
    let served: AccessState | undefined

    answerFrom(state, () => {
      hydration.renewAfterSetup(() => hasChanged)
      return served && hydration.isRunning() ? served : live
    })

    return (options) => {
      const stop = watch([() => copyOf(live.permissions.value), live.status], (_, [source, status]) => {
        if (options?.afterSetup && hydration.isSettingUp()) return
        served = { ...createState(source), status: toRef(() => status) }
        hasChanged = true
        stop()
      }, { flush: 'sync' })
    }
  }
  app.provide(HOLD_KEY, hold)
  return hold
}
