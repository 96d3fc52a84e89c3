import { getCurrentInstance, hasInjectionContext, inject } from 'vue'
import type { InjectionKey } from 'vue'
import { useNuxtApp } from '#app'
import type { NuxtApp } from '#app'
import type { ServerBridge } from '../shared/bridge'
import { missingSetup, providedTo } from '../vue/injection'
import type { AccessState } from '../vue/types'
import type { Loader } from './loader'
import type { ScopeFollower } from './scope-follower'

/** One Nuxt app's access state, with what its page guard needs. */
export interface AppAccess {
  nuxtApp: NuxtApp
  state: AccessState
  /** Resolves once no snapshot is due or on its way. */
  ready: () => Promise<void>
  /** The scope that `refresh` was last given. */
  scope: () => string | undefined
  /** Absent without `server/access.ts`. */
  loader?: Loader
  /** Only in the browser, and with `nuxtCan.scopeParam`. */
  follower?: ScopeFollower
}

export const APP_ACCESS_KEY: InjectionKey<AppAccess> = Symbol.for('nuxt-can.app')

/** Injection comes first: under `runWithContext` it is exact, while the current instance may be another request's. */
export function useAppAccess(): AppAccess {
  const injectAccess = (): AppAccess | null => inject(APP_ACCESS_KEY, null)
  const injected = hasInjectionContext() ? injectAccess() : null
  return injected ?? useNuxtApp().vueApp.runWithContext(injectAccess) ?? missingSetup()
}

/** What the current user may do, for display. Works in components, plugins, middleware and stores. */
export function useAccess(): AccessState {
  const { nuxtApp, state } = useAppAccess()
  const instance = getCurrentInstance()
  if (instance?.appContext.app !== nuxtApp.vueApp) return state
  return providedTo(instance) ?? state
}

/** Whether the route is entered only to render or hydrate the error page at its URL. */
export function showsErrorPage(nuxtApp: NuxtApp): boolean {
  return !!((import.meta.server || nuxtApp.isHydrating) && nuxtApp.payload.error)
}

/** The server's side of this render. In the browser, there is none. */
export function serverOf(nuxtApp: NuxtApp): { bridge?: ServerBridge, event: object } {
  const event = import.meta.server ? nuxtApp.ssrContext?.event : undefined
  return { bridge: event?.context.nuxtCan as ServerBridge | undefined, event: event! }
}
