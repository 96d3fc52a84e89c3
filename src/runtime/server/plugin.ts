import { definition, hasPolicy } from '#nuxt-can/server'
import type { ServerBridge } from '../shared/bridge'
import { SNAPSHOT_ROUTE } from '../shared/paths'
import { sharedBy } from '../shared/route-rules'
import { snapshotFor } from './access'
import { keepPrivate, stripCredentials } from './caching'
import { defineServerAccess } from './define'
import type { ServerAccess } from './define'
import { createRouteGuards } from './guarded-routes'
import { defineEventHandler, getRouteRules, useRuntimeConfig } from './nitro'
import type { H3Event, NitroApp } from './nitro'
import { checkPolicy } from './policy-check'
import { logRefusal } from './refusal-log'
import { h3EventOf, isInsideShared, isRead, openRequest, stateOf } from './request'
import { guardLayers } from './route-guard'

const bridge: ServerBridge = {
  isShared: event => stateOf(h3EventOf(event)).shared,
  keepPrivate: event => keepPrivate(h3EventOf(event)),
  snapshot: hasPolicy ? (event, scope) => snapshotFor(h3EventOf(event), scope) : undefined,
  logRefusal: import.meta.dev && hasPolicy ? (event, refused) => logRefusal(h3EventOf(event), refused) : undefined,
}

const withoutQuery = (path: string): string => path.split('?')[0]!

interface RequestPaths {
  /** Without the base URL, and with the query. */
  path: string
  /** What route rules are matched against. */
  pathnames: string[]
}

function pathsOf(event: H3Event, base: string): RequestPaths {
  // A request line may hold a whole URL.
  const full = event.path.replace(/^[a-z]+:\/\/[^/]*/i, '')
  const path = full.startsWith(base) ? full.slice(base.length).replace(/^\/?/, '/') : full
  // With the base `/app`, `/apple` may be read as `/le` or as itself.
  const readings = full.startsWith(`${base}/`) ? [path] : [path, full]
  return { path, pathnames: readings.map(withoutQuery) }
}

/** Sorts each request into shared or personal before anything else sees it, and finds its `can` rules. */
export default function nuxtCanPlugin(nitro: NitroApp): void {
  if (hasPolicy) checkPolicy(defineServerAccess(definition as ServerAccess).policy as object)
  const config = useRuntimeConfig()
  const base = (config.app.baseURL as string).replace(/^\.?\/*$|\/+$/, '')
  const guardsOf = createRouteGuards(config.nitro?.routeRules)
  const requireGuard = guardLayers(nitro, base)

  const firstHandler = defineEventHandler((event) => {
    const { path, pathnames } = pathsOf(event, base)
    const isSnapshot = pathnames[0] === SNAPSHOT_ROUTE
    const isErrorPage = pathnames[0] === '/__nuxt_error'
    const requirements = isSnapshot || isErrorPage ? [] : guardsOf(pathnames)

    // A guard needs the real user, and its response is private.
    const needsUser = isSnapshot || requirements.length > 0
    const cached = !needsUser && isRead(event) && !!sharedBy(getRouteRules(event))
    const shared = cached || !!import.meta.prerender || isInsideShared(event)
    openRequest(event, { shared, bridge })
    if (cached) stripCredentials(event)
    if (requirements.length) requireGuard(event, { path, requirements })
  })
  nitro.h3App.stack.unshift({ route: '/', handler: firstHandler })
}
