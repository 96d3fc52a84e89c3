// Keeps the browser's snapshot at the scope that the route names.
import { shallowRef } from 'vue'
import { useRouter } from '#app'
import type { Loader } from '../loader'
import { DUPLICATED } from '../navigation-failures'
import type { Route } from '../page-rules'
import { paramOf, scopeOf } from './route'

export interface ScopeFollower {
  /** Resolves once the snapshot of this route's scope has loaded or failed. */
  enter: (to: Route) => Promise<void>
  /** Whether a newer navigation has begun, so that the answers are no longer this route's. */
  isOvertaken: (to: Route) => boolean
  /** Whether the answers may be those of a page that is not open yet. */
  isNavigating: () => boolean
}

export function followScope(loader: Loader): ScopeFollower {
  const router = useRouter()
  const pending = shallowRef<Route>()
  /** The scope of the open page, while a navigation is pending. */
  let origin: string | undefined

  /** Between routes without the parameter, a scope that the app gave to `refresh` stays. */
  function scopeFor(to: Route): string | undefined {
    const keepsScope = paramOf(to) === undefined && paramOf(router.currentRoute.value) === undefined
    return keepsScope ? origin : scopeOf(to)
  }

  async function enter(to: Route): Promise<void> {
    if (!pending.value) origin = loader.scope()
    pending.value = to
    const scope = scopeFor(to)
    const hasFailed = loader.isSwitching() && loader.state.status.value === 'error'
    if (scope !== loader.scope() || hasFailed) await loader.switchTo(scope)
    else if (loader.isSwitching()) await loader.settled()
  }

  /** The user stays where they were, and so must the tenant. */
  function turnBack(): void {
    if (pending.value && origin !== loader.scope()) void loader.returnTo(origin)
    pending.value = undefined
  }

  router.afterEach((to, _from, failure) => {
    if (!failure) pending.value = undefined
    // A navigation to the open page runs no middleware, and yet cancels the pending one.
    else if (to === pending.value || failure.type === DUPLICATED) turnBack()
  })
  router.onError((_error, to) => {
    if (to === pending.value) turnBack()
  })

  return { enter, isOvertaken: to => to !== pending.value, isNavigating: () => !!pending.value }
}
