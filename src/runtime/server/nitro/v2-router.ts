// Nitro 2 routes last, and its router has no public way to look up a method and a path.
// So it is run on a stand-in for the event, which stops it between the match and the handler.
import type { H3Event } from 'h3'
import type { NitroApp } from 'nitropack/types'
import type { MatchedHandler } from './api'

interface Match {
  path: string
  params?: Record<string, string>
  handlers: Record<string, unknown>
}

const RENDERER = '/**'

/** At least one of these reaches the renderer, if any path does. */
const UNROUTED = ['/', '/…', '/…'.repeat(12)]

export function matchRoute(app: NitroApp, method: string, path: string): Match | undefined {
  let match: Match | undefined
  const context = {
    set matchedRoute(found: Match) {
      match = found
      throw found
    },
  }
  try {
    app.router.handler({ method, path, context } as H3Event)
  }
  catch {
    // The stand-in has stopped it, or no route matches.
  }
  return match
}

const handlerOf = (match: Match, method: string): unknown => match.handlers[method.toLowerCase()] ?? match.handlers.all

let renderer: Match | undefined

export function handlerFor(app: NitroApp, method: string, path: string): MatchedHandler | undefined {
  const match = matchRoute(app, method, path)
  if (!match || match.path === RENDERER) return undefined
  // A route with no handler for this method borrows that of a wider route, which may be the renderer.
  renderer ??= UNROUTED.map(other => matchRoute(app, 'GET', other)).find(other => other?.path === RENDERER)
  if (renderer && handlerOf(match, method) === renderer.handlers.all) return undefined
  return { route: match.path, params: match.params ?? {} }
}
