import { shallowRef, watch } from 'vue'
import { addRouteMiddleware, createError, defineNuxtPlugin, navigateTo, showError, useRouter } from '#app'
import type { NuxtError, Plugin } from '#app'
import { guardedRoutes, hasCanFunction, hasPolicy, loginPath } from '#build/nuxt-can/options.mjs'
import { GUARD_ON_SHARED_ROUTE, SHARED_ROUTE_FIX, loginUrl } from '../shared/bridge'
import { requirementsFor } from '../shared/paths'
import { requirementsOf } from '../shared/requirements'
import type { Requirement } from '../shared/requirements'
import { isChecker, isSnapshot } from '../vue/sources'
import type { AccessState } from '../vue/types'
import { serverOf, useAppAccess } from './context'
import type { AppAccess } from './context'

interface Route {
  path: string
  fullPath: string
  matched: readonly { path: string, meta: Record<string, unknown>, aliasOf?: { path: string } }[]
}

/** The guards of the page, of its parents, and of the route rules that cover it. */
function guardsOf({ path, matched }: Route): Requirement[] {
  const original = matched.at(-1)?.aliasOf?.path
  return [
    ...matched.flatMap(page => 'can' in page.meta ? requirementsOf(page.meta.can, `The page ${page.path}`) : []).map(guard => ({ ...guard, some: true })),
    ...requirementsFor(guardedRoutes, original ? [path, original] : [path]),
  ]
}

/** The error to show, the sign-in address to go to, or nothing if the page may be seen. */
function refusalOf({ check, permissions, status }: AccessState, route: Route): NuxtError | string | undefined {
  const refused = guardsOf(route)
    .map(({ action, resource, some }) => ({ some, ...check(action as never, resource as never) }))
    .find(({ allowed, code, some }) => !allowed && !(some && code === 'record-required'))
  if (!refused) return undefined

  const source = permissions.value
  // Only a fatal error replaces the page in the browser; on the server it would hide the message.
  const fail = (statusCode: number, statusMessage: string, message: string = statusMessage): NuxtError =>
    createError({ statusCode, statusMessage, message, data: { code: refused.code, reason: refused.reason }, fatal: import.meta.client })
  if (source == null && status.value === 'error') return fail(500, 'Internal Server Error', 'Access could not be checked.')

  const guest = isSnapshot(source) || isChecker(source) ? source.guest : source == null && (hasPolicy || !hasCanFunction)
  if (!guest) return fail(403, 'Forbidden', refused.reason)
  return loginPath && route.path !== loginPath.split('?')[0] ? loginUrl(loginPath, route.fullPath) : fail(401, 'Unauthorized', refused.reason)
}

/** vue-router's type of failure for a navigation that a newer one overtook. */
const OVERTAKEN = 8

/** Runs the open page's guard again when permissions change. */
function guardOpenPage({ nuxtApp, state, scope }: AppAccess): void {
  const router = useRouter()
  // A middleware may load the next tenant's permissions, which say nothing of the page being left.
  const leaving = shallowRef(false)
  let navigation: { fromScope: string | undefined } | undefined
  nuxtApp.hook('page:loading:start', () => {
    if (!leaving.value) navigation = { fromScope: scope() }
    leaving.value = true
  })
  router.afterEach((_to, _from, failure) => {
    if (failure?.type === OVERTAKEN) return
    // The user stays where they were, and so must the tenant.
    if (failure && navigation && navigation.fromScope !== scope()) void state.refresh({ scope: navigation.fromScope ?? null })
    navigation = undefined
    leaving.value = false
  })
  nuxtApp.hook('page:loading:end', () => void (leaving.value = false))

  nuxtApp.hook('app:mounted', () => void watch(
    () => leaving.value || state.status.value === 'pending' || nuxtApp.payload.error ? undefined : refusalOf(state, router.currentRoute.value),
    refusal => refusal && nuxtApp.runWithContext(() => typeof refusal === 'string' ? navigateTo(refusal, { replace: true }) : showError(refusal)),
    { immediate: true },
  ))
}

const plugin: Plugin = defineNuxtPlugin({
  name: 'nuxt-can:page-guard',
  setup() {
    const access = useAppAccess()
    const { nuxtApp, state, ready } = access
    const { bridge, event } = serverOf(nuxtApp)

    addRouteMiddleware('nuxt-can', async (to) => {
      // What is being rendered or hydrated is the error page, not the guarded one.
      if (((import.meta.server || nuxtApp.isHydrating) && nuxtApp.payload.error) || !guardsOf(to).length) return
      if (bridge?.isShared(event)) {
        return createError({ statusCode: 500, statusMessage: GUARD_ON_SHARED_ROUTE, message: `[nuxt-can] ${to.path} has a page guard and is cached or prerendered. ${SHARED_ROUTE_FIX}` })
      }
      bridge?.keepPrivate(event)
      await ready()
      const refusal = refusalOf(state, to)
      return typeof refusal === 'string' ? nuxtApp.runWithContext(() => navigateTo(refusal)) : refusal
    }, { global: true })

    if (import.meta.client) guardOpenPage(access)
  },
})

export default plugin
