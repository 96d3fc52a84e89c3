import { loginPath } from '#nuxt-can/server'
import { GUARD_ON_SHARED_ROUTE, SHARED_ROUTE_FIX, loginUrl } from '../shared/bridge'
import type { Requirement } from '../shared/requirements'
import { authorizeAll } from './authorize'
import { keepPrivate, stripCredentials } from './caching'
import { createError, getRouteRules, sendRedirect } from './nitro'
import type { EventHandler, H3Event, NitroApp } from './nitro'

/** A request that has still to pass its `can` rules. */
export interface PendingGuard {
  /** Without the base URL. */
  path: string
  requirements: Requirement[]
}

async function isPage(nitro: NitroApp, event: H3Event, path: string): Promise<boolean> {
  const { proxy, redirect } = getRouteRules(event)
  if (event.method !== 'GET' || proxy || redirect || /^\/+api(?:[/?]|$)/i.test(path)) return false
  return (await nitro.router.handler.__resolve__?.(path))?.route === '/**'
}

/** Resolves to false if it has answered the request itself, and throws a refusal. */
async function pass(nitro: NitroApp, base: string, event: H3Event, { path, requirements }: PendingGuard): Promise<boolean> {
  if (import.meta.prerender) throw createError({ statusCode: 500, statusMessage: GUARD_ON_SHARED_ROUTE, message: SHARED_ROUTE_FIX })
  try {
    await authorizeAll(event, requirements)
  }
  catch (error) {
    if (!loginPath || (error as { statusCode?: number }).statusCode !== 401 || !await isPage(nitro, event, path)) throw error
    await sendRedirect(event, base + loginUrl(loginPath, path))
    return false
  }
  // The cache behind the guard is shared between all who pass it.
  if (getRouteRules(event).cache && (event.method === 'GET' || event.method === 'HEAD')) stripCredentials(event)
  return true
}

/**
 * Puts the `can` rules before everything that answers a request, yet after global middleware, from
 * which `subject` may take the user. What such a middleware returns waits for the guard too.
 */
export function guardLayers(nitro: NitroApp, base: string): (event: H3Event, guard: PendingGuard) => void {
  const pending = new WeakMap<H3Event, PendingGuard>()

  for (const layer of nitro.h3App.stack) {
    const { handler } = layer
    const answers = handler === nitro.router.handler || layer.route.length > Math.max(base.length, 1)
    const guarded = async (event: H3Event, guard: PendingGuard): Promise<unknown> => {
      const { proxy, redirect } = getRouteRules(event)
      const first = answers || proxy || redirect
      const result = first ? undefined : await handler(event)
      if (!first && result === undefined) return
      if (!await pass(nitro, base, event, guard)) return
      pending.delete(event)
      return first ? handler(event) : result
    }
    layer.handler = Object.assign((event: H3Event) => pending.has(event) ? guarded(event, pending.get(event)!) : handler(event), handler) as EventHandler
  }

  return (event, guard) => {
    keepPrivate(event)
    pending.set(event, guard)
  }
}
