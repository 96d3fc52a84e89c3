import { getCurrentInstance, hasInjectionContext, inject } from 'vue'
import type { InjectionKey } from 'vue'
import { useNuxtApp } from '#app'
import type { NuxtApp, navigateTo } from '#app'
import type { ServerBridge } from '../shared/bridge'
import { findAccess, missingSetup } from '../vue/injection'
import type { AccessState } from '../vue/types'
import type { Loader } from './loader'
import type { ScopeFollower } from './scope/follower'
import type { Outside } from './scope/outside'

export type CanVisit = (to: Parameters<typeof navigateTo>[0]) => boolean

/** What `useAccess()` gives in Nuxt. */
export interface NuxtAccessState extends AccessState {
  /**
   * Whether a route would open: its page guards, its parents' and its route rules, through any redirect.
   * True for no `to` and for an external URL. False where there is no page, and for another tenant's path.
   */
  canVisit: CanVisit
}

/** One Nuxt app's access state, with what its page guard needs. */
export interface AppAccess {
  nuxtApp: NuxtApp
  state: NuxtAccessState
  /** `canVisit` for a state from `provideAccess`. */
  canVisitFor: (state: AccessState) => CanVisit
  /** Resolves once no snapshot is due or on its way. */
  ready: () => Promise<void>
  /** The scope that `refresh` was last given. */
  scope: () => string | undefined
  /** Absent without `server/access.ts`. */
  loader?: Loader
  /** Only in the browser, and with `nuxtCan.scopeParam`. */
  follower?: ScopeFollower
  /** Only with `nuxtCan.scopeParam`. */
  outside?: Outside
}

export const APP_ACCESS_KEY: InjectionKey<AppAccess> = Symbol.for('nuxt-can.app')

/** Injection comes first: under `runWithContext` it is exact, while the current instance may be another request's. */
export function useAppAccess(): AppAccess {
  const injectAccess = (): AppAccess | null => inject(APP_ACCESS_KEY, null)
  const injected = hasInjectionContext() ? injectAccess() : null
  return injected ?? useNuxtApp().vueApp.runWithContext(injectAccess) ?? missingSetup()
}

/** What the current user may do, for display. Works in components, plugins, middleware and stores. */
export function useAccess(): NuxtAccessState {
  const { nuxtApp, state, canVisitFor } = useAppAccess()
  const instance = getCurrentInstance()
  // In the browser, a Vapor component shows no instance.
  const mayBeVapor = import.meta.client && !instance
  if (!mayBeVapor && instance?.appContext.app !== nuxtApp.vueApp) return state
  const provided = findAccess() ?? state
  // A copy, since a state that the app provides itself may outlive this request.
  return provided === state ? state : { ...provided, canVisit: canVisitFor(provided) }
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
