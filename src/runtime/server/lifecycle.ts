import { AsyncLocalStorage } from 'node:async_hooks'
import { SNAPSHOT_ROUTE } from '../shared/paths'
import { sharedBy } from '../shared/route-rules'
import { baseOf } from './base'
import { bridge } from './bridge'
import { keepPrivate, mustBePrivate, sharesItsFetches, stripCredentials } from './caching'
import { createRouteGuards } from './guarded-routes'
import { nitro } from './nitro'
import type { CommonEvent, Lifecycle } from './nitro'
import { isRead, keepState, stateOf } from './request'
import type { RequestState } from './request'
import { requiresAuthorization } from './required'
import { passGuard } from './route-guard'
import { guardSocket } from './upgrades'
import { verify } from './verify'

const withoutQuery = (path: string): string => path.split('?')[0]!

interface RequestPaths {
  /** Without the base URL, and with the query. */
  path: string
  /** What route rules are matched against. */
  pathnames: string[]
}

function pathsOf(event: CommonEvent, base: string): RequestPaths {
  // A request line may hold a whole URL.
  const full = event.path.replace(/^[a-z]+:\/\/[^/]*/i, '')
  const path = full.startsWith(base) ? full.slice(base.length).replace(/^\/?/, '/') : full
  // With the base `/app`, `/apple` may be read as `/le` or as itself.
  const readings = full.startsWith(`${base}/`) ? [path] : [path, full]
  return { path, pathnames: readings.map(withoutQuery) }
}

export function createLifecycle(): Lifecycle {
  const config = nitro.runtimeConfig()
  const base = baseOf(config)
  const guardsOf = createRouteGuards(config.nitro?.routeRules)

  // `serverFetch` hands on no context, so a nested request finds its parent through async storage.
  const current = new AsyncLocalStorage<RequestState>()
  // For a host that has none, a context holds a key to its request.
  const byKey = new WeakMap<object, RequestState>()

  /** Sorts a request into shared or personal, and finds its `can` rules. */
  const open: Lifecycle['open'] = (event, { inherited, isUpgrade, replacesParent }) => {
    const parent = current.getStore() ?? byKey.get(inherited?.nuxtCanKey as object)
    const { path, pathnames } = pathsOf(event, base)
    const isSnapshot = pathnames[0] === SNAPSHOT_ROUTE
    const isErrorPage = pathnames[0] === '/__nuxt_error'
    const requirements = isSnapshot || isErrorPage ? [] : guardsOf(pathnames)

    // A guard needs the real user, and its response is private.
    const needsUser = isSnapshot || isUpgrade || requirements.length > 0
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
    open,
    within: (event, handle) => current.run(stateOf(event), handle),
    isGuarded: event => !!stateOf(event).requirements,
    passGuard,
    verify,
    mustBePrivate,
    guardSocket,
  }
}
