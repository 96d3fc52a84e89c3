import { definition, hasPolicy } from '#nuxt-can/server'
import type { ServerBridge } from '../shared/bridge'
import { SNAPSHOT_ROUTE, requirementsFor } from '../shared/paths'
import { guardedRoutesOf, sharedBy } from '../shared/route-rules'
import { snapshotFor } from './access'
import { keepPrivate, stripCredentials } from './caching'
import { defineServerAccess } from './define'
import type { ServerAccess } from './define'
import { defineEventHandler, getRouteRules, useRuntimeConfig } from './nitro'
import type { NitroApp } from './nitro'
import { h3EventOf, isInsideShared, openRequest, stateOf } from './request'
import { guardLayers } from './route-guard'

const bridge: ServerBridge = {
  isShared: event => stateOf(h3EventOf(event)).shared,
  keepPrivate: event => keepPrivate(h3EventOf(event)),
  snapshot: hasPolicy ? (event, scope) => snapshotFor(h3EventOf(event), scope) : undefined,
}

/** Sorts each request into shared or personal before anything else sees it, and finds its `can` rules. */
export default function nuxtCanPlugin(nitro: NitroApp): void {
  if (hasPolicy) defineServerAccess(definition as ServerAccess)
  const config = useRuntimeConfig()
  const base = (config.app.baseURL as string).replace(/^\.?\/*$|\/+$/, '')
  const routes = guardedRoutesOf(config.nitro?.routeRules)
  const requireGuard = routes.length ? guardLayers(nitro, base) : undefined

  const door = defineEventHandler((event) => {
    // A request line may hold a whole URL.
    const full = event.path.replace(/^[a-z]+:\/\/[^/]*/i, '')
    const path = full.startsWith(base) ? full.slice(base.length).replace(/^\/?/, '/') : full
    const [pathname = '', fullPathname = ''] = [path, full].map(each => each.split('?')[0])
    const own = pathname === SNAPSHOT_ROUTE
    const requirements = own || pathname === '/__nuxt_error' ? [] : requirementsFor(routes, full.startsWith(`${base}/`) ? [pathname] : [pathname, fullPathname])

    // A guard needs the real user, and its response is private.
    const cached = !own && !requirements.length && (event.method === 'GET' || event.method === 'HEAD') && !!sharedBy(getRouteRules(event))
    openRequest(event, cached || !!import.meta.prerender || isInsideShared(event), bridge)
    if (cached) stripCredentials(event)
    if (requirements.length) requireGuard!(event, { path, requirements })
  })
  nitro.h3App.stack.unshift({ route: '/', handler: door })
}
