import { shallowRef, watch } from 'vue'
import { useRouter } from '#app'
import type { NuxtError } from '#app'
import type { AppAccess } from './context'
import { refusalOf } from './page-refusal'
import type { Route } from './page-rules'

/** Says that the page guard answers a route with this error. */
export type NoteRefusal = (route: Route, error: NuxtError) => void

/** Opens a page that the guard refused, in place of its error page, once the permissions allow it. */
export function giveWayWhenGranted(access: AppAccess): NoteRefusal {
  const { nuxtApp, state, scope, loader } = access
  const router = useRouter()
  const ownErrors = new WeakSet<object>()
  /** With the scope that it was judged in. */
  const refused = shallowRef<{ route: Route, scope: string | undefined }>()
  /** Where the user is going from the error page. A retry would overtake that. */
  const destination = shallowRef<Route>()
  let isRetrying = false

  const noteRefusal: NoteRefusal = (route, error) => {
    ownErrors.add(error)
    refused.value = { route, scope: scope() }
    endNavigation(route)
  }

  const showsOwnError = (): boolean => ownErrors.has(nuxtApp.payload.error!)

  const isWaiting = (): boolean => !!refused.value && showsOwnError() && !destination.value

  function isGranted(): boolean {
    if (!isWaiting() || state.status.value === 'pending') return false
    return !refusalOf(state, router, refused.value!.route) && refused.value!.scope === scope()
  }

  /** After a refused navigation to another tenant, the answers are those of the tenant that was left. */
  const isOfOtherTenant = (): boolean => isWaiting() && !!access.follower && refused.value!.scope !== scope()

  /** Through the router, so that the app's middleware and the guard run again. It clears the error if they pass. */
  async function retry(): Promise<void> {
    if (isRetrying) return
    isRetrying = true
    const tried = refused.value!
    const { path, query, hash } = router.resolve(tried.route.fullPath)
    await router.replace({ path, query, hash, force: true }).catch(() => {})
    isRetrying = false
    // Unless the guard has refused again, the permissions are no longer what is in the way.
    if (refused.value === tried) refused.value = undefined
  }

  /** The server's error is taken for the guard's if the guard would give the same here. */
  function adoptServerError(): void {
    const { error } = nuxtApp.payload
    if (!error || showsOwnError() || ![401, 403].includes(error.statusCode!)) return
    const route = router.currentRoute.value
    const refusal = refusalOf(state, router, route)
    if (typeof refusal === 'object' && refusal.statusCode === error.statusCode) noteRefusal(route, error)
  }

  function endNavigation(to: Route): void {
    if (destination.value === to) destination.value = undefined
  }

  router.beforeEach((to) => {
    destination.value = isRetrying ? undefined : to
  })
  router.afterEach(endNavigation)
  router.onError((_error, to) => endNavigation(to))
  nuxtApp.hook('app:mounted', adoptServerError)
  // The router clears no error during hydration.
  nuxtApp.hooks.hookOnce('app:suspense:resolve', () => {
    watch(isGranted, granted => granted && retry(), { immediate: true })
    watch(() => loader?.refreshCount.value, () => isOfOtherTenant() && retry())
  })
  return noteRefusal
}
