import { GUARD_ON_SHARED_ROUTE, SHARED_ROUTE_FIX } from '../shared/bridge'
import type { Requirement } from '../shared/requirements'
import { authorizeAll } from './authorize'
import { keepPrivate, stripCredentials } from './caching'
import { createError, getRouteRules, sendRedirect } from './nitro'
import type { EventHandler, H3Event, NitroApp } from './nitro'
import { isRead } from './request'
import { signInUrl } from './sign-in'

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
  if (import.meta.prerender) {
    throw createError({ statusCode: 500, statusMessage: GUARD_ON_SHARED_ROUTE, message: SHARED_ROUTE_FIX })
  }
  try {
    await authorizeAll(event, requirements)
  }
  catch (error) {
    const isGuest = (error as { statusCode?: number }).statusCode === 401
    const signIn = signInUrl(path)
    if (!signIn || !isGuest || !await isPage(nitro, event, path)) throw error
    await sendRedirect(event, base + signIn)
    return false
  }
  // The cache behind the guard is shared between all who pass it.
  if (getRouteRules(event).cache && isRead(event)) stripCredentials(event)
  return true
}

/**
 * Puts the `can` rules before everything that answers a request, yet after global middleware, from
 * which `subject` may take the user. What such a middleware returns waits for the guard too.
 */
export function guardLayers(nitro: NitroApp, base: string): (event: H3Event, guard: PendingGuard) => void {
  const pending = new WeakMap<H3Event, PendingGuard>()

  async function passOnce(event: H3Event, guard: PendingGuard): Promise<boolean> {
    const passed = await pass(nitro, base, event, guard)
    if (passed) pending.delete(event)
    return passed
  }

  async function guardThenRun(handler: EventHandler, event: H3Event, guard: PendingGuard): Promise<unknown> {
    if (await passOnce(event, guard)) return handler(event)
  }

  async function runThenGuard(handler: EventHandler, event: H3Event, guard: PendingGuard): Promise<unknown> {
    const result = await handler(event)
    if (result !== undefined && await passOnce(event, guard)) return result
  }

  for (const layer of nitro.h3App.stack) {
    const { handler } = layer
    const isGlobalMiddleware = handler !== nitro.router.handler && layer.route.length <= Math.max(base.length, 1)
    const guarded = (event: H3Event): unknown => {
      const guard = pending.get(event)
      if (!guard) return handler(event)
      const { proxy, redirect } = getRouteRules(event)
      const run = isGlobalMiddleware && !proxy && !redirect ? runThenGuard : guardThenRun
      return run(handler, event, guard)
    }
    layer.handler = Object.assign(guarded, handler) as EventHandler
  }

  return (event, guard) => {
    keepPrivate(event)
    pending.set(event, guard)
  }
}
