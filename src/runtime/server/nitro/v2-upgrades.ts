// On Nitro 2, an upgrade goes round the app: it has no event, and meets no middleware and no route rule.
// So it is sent through the app once more, as a probe that stops before the handler.
import { createError } from 'h3'
import type { H3Event } from 'h3'
import type { NitroApp } from 'nitropack/types'
import type { Lifecycle, SocketHooks, UpgradeRequest } from './api'
import { matchRoute } from './v2-router'

interface Probe {
  readonly arrive: (event: H3Event) => void
  /** Gives the body that ends the probe. */
  readonly reachRouter: () => string
}

const ORIGIN = 'http://localhost'

/** A context travels with an internal fetch alone, so no client can pass for a probe. */
export function probeOf(event: H3Event): Probe | undefined {
  return (event.node.req as { __unenv__?: { nuxtCanProbe?: Probe } }).__unenv__?.nuxtCanProbe
}

async function eventOf(request: UpgradeRequest, url: URL, app: NitroApp, lifecycle: Lifecycle): Promise<H3Event> {
  let event: H3Event | undefined
  let hasReachedRouter = false
  const nuxtCanProbe: Probe = {
    arrive: (arrived) => {
      event = arrived
    },
    reachRouter: () => {
      hasReachedRouter = true
      return ''
    },
  }
  const headers = { ...Object.fromEntries(request.headers), accept: 'application/json' }
  // h3 would decode this escape and end the path there, so that the guard saw less of it than the socket.
  const pathname = url.pathname.replace(/%3f/gi, '%253F')
  const { status } = await app.localFetch(pathname + url.search, { headers, context: { nuxtCanProbe } } as object)
  const hasPassed = hasReachedRouter && status < 400
  // A middleware that knows nothing of access has never had a say in an upgrade, and need not expect one.
  if (event && !lifecycle.isGuarded(event) && (hasPassed || !lifecycle.obeysMiddleware(event))) return event
  throw createError({ statusCode: status >= 400 ? status : 403 })
}

export function guardUpgrades(app: NitroApp, lifecycle: Lifecycle, base: string): void {
  const { websocket } = app.h3App
  const resolve = websocket.resolve! as (info: { url: string }) => Promise<SocketHooks>

  async function resolveGuarded(info: { url?: string, request?: { url?: string } }): Promise<SocketHooks> {
    // The URL holds the client's Host header. It is parsed once, so that the guard and the handler see one path.
    const given = info.request?.url ?? info.url ?? '/'
    if (!URL.canParse(given, ORIGIN)) return {}
    const url = new URL(given, ORIGIN)
    const hooks = await resolve({ url: ORIGIN + url.pathname })
    if (!Object.keys(hooks).length) return hooks

    return lifecycle.guardSocket(hooks, async (request) => {
      const event = await eventOf(request, url, app, lifecycle)
      const path = url.pathname.slice(base.length)
      const resolved = await app.router.handler.__resolve__!(path)
      const params = lifecycle.readsParams ? matchRoute(app, 'GET', path)?.params : undefined
      event.context.matchedRoute = { path: resolved?.route ?? '', handlers: {}, ...params && { params } }
      return event
    })
  }
  websocket.resolve = resolveGuarded as typeof websocket.resolve
}
