import { scopeParam } from '#nuxt-can/routes'
import { live } from '#nuxt-can/server'
import { LIVE_ROUTE } from '../shared/live'
import { ERROR_ROUTE, SNAPSHOT_ROUTE } from '../shared/paths'
import { sharedBy } from '../shared/route-rules'
import { baseOf } from '../shared/base'
import { bridge } from './bridge'
import { keepPrivate, mustBePrivate, sharesItsFetches, stripCredentials } from './caching'
import { createRouteGuards } from './guarded-routes'
import { nitro } from './nitro'
import type { Lifecycle } from './nitro'
import { currentRequest, isRead, keepState, stateOf } from './request'
import type { RequestState } from './request'
import { pathsOf } from './request-paths'
import { requiresAuthorization } from './required'
import { passGuard } from './route-guard'
import { guardSocket } from './upgrades'
import { verify } from './verify'

export function createLifecycle(): Lifecycle {
  const config = nitro.runtimeConfig()
  const base = baseOf(config)
  const guardsOf = createRouteGuards(config.nitro?.routeRules)

  // For a host without async storage, a context holds a key to its request.
  const byKey = new WeakMap<object, RequestState>()

  /** Sorts a request into shared or personal, and finds its `can` rules. */
  const open: Lifecycle['open'] = (event, { inherited, isUpgrade, replacesParent }) => {
    const parent = currentRequest.getStore() ?? byKey.get(inherited?.nuxtCanKey as object)
    const { path, pathnames } = pathsOf(event, base)
    const isOwnRoute = pathnames[0] === SNAPSHOT_ROUTE || (!!live && pathnames[0] === LIVE_ROUTE)
    const isErrorPage = pathnames[0] === ERROR_ROUTE
    const requirements = isOwnRoute || isErrorPage ? [] : guardsOf(pathnames)

    // A guard needs the real user, and its response is private.
    const needsUser = isOwnRoute || isUpgrade || requirements.length > 0
    const cached = !needsUser && isRead(event) && !!sharedBy(nitro.routeRulesOf(event))
    const shared = cached || !!import.meta.prerender || (!!parent && sharesItsFetches(parent))
    const state = keepState({ event, parent, path, shared, authorizations: [] })

    const nuxtCanKey = {}
    byKey.set(nuxtCanKey, state)
    Object.assign(event.context, { nuxtCan: bridge, nuxtCanShared: shared, nuxtCanKey })
    if (cached) stripCredentials(event)
    if (requiresAuthorization) nitro.watchResponse(event)
    if (!requirements.length) return

    state.requirements = requirements
    keepPrivate(event)
    if (replacesParent && parent?.path === path) parent.requirements = undefined
  }

  return {
    readsParams: scopeParam !== undefined,
    open,
    within: (event, handle) => currentRequest.run(stateOf(event), handle),
    isGuarded: event => !!stateOf(event).requirements,
    obeysMiddleware: event => requiresAuthorization || !!stateOf(event).identity,
    passGuard,
    verify,
    mustBePrivate,
    guardSocket,
  }
}
