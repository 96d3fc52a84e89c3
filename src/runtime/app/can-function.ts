import { getCurrentInstance } from 'vue'
import type { NuxtApp } from '#app'
import { __can__ } from '#build/nuxt-can/can-import.mjs'
import { abandon, isThenable } from '../core/internal'
import type { Decider } from '../display/sources'
import { serverOf } from './context'

/** Runs a function as this app, so that a store or a state that it takes is this request's. */
function runAs<T>(nuxtApp: NuxtApp, run: () => T): T {
  if (getCurrentInstance()?.appContext.app === nuxtApp.vueApp) return run()
  // On the server, runWithContext returns a promise, though it calls back at once.
  let outcome: { value: T } | { error: unknown } = { error: new Error('Nuxt did not run the check.') }
  abandon(nuxtApp.runWithContext(() => {
    try {
      outcome = { value: run() }
    }
    catch (error) {
      outcome = { error }
    }
  }))
  if ('error' in outcome) throw outcome.error
  return (outcome as { value: T }).value
}

function takenForSegment(): never {
  throw new Error('__can__ took the whole path for one segment. It gets one list: write __can__(path), not __can__(...path).')
}

/** Answers from the user's own `__can__`. The state reports what this throws, and refuses. */
export function canFunctionDecider(nuxtApp: NuxtApp): Decider {
  const { bridge, event } = serverOf(nuxtApp)
  const can: Decider['can'] = (action, resource, target, scope) => {
    if (scope !== undefined) throw new Error('__can__ takes no scope, so it cannot answer for one.')
    const path = [...resource.split('.'), action]
    // The build cannot see a function with a rest parameter that comes from another file.
    if (!__can__.length) Object.defineProperty(path, 'toString', { value: takenForSegment })
    const result = runAs(nuxtApp, () => target === undefined ? __can__(path) : __can__(path, target))
    bridge?.keepPrivate(event)
    if (!isThenable(result)) return result === true
    abandon(result)
    throw new Error('__can__ returned a promise. It must be synchronous: load the permissions first, in a plugin.')
  }
  return { can }
}
