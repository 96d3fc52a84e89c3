import type { ServerResponse } from 'node:http'
import { createError, defineEventHandler, getRequestWebStream, readRawBody, setResponseStatus } from 'h3'
import type { EventHandler, H3Event, Layer } from 'h3'
import { getRouteRules, useNitroApp, useRuntimeConfig } from 'nitropack/runtime'
import type { NitroApp } from 'nitropack/types'
import { SNAPSHOT_ROUTE } from '../../shared/paths'
import { baseOf } from '../../shared/base'
import type { CommonEvent, Handler, Lifecycle, MatchedHandler, NitroApi } from './api'
import { onNodeDisconnect } from './disconnect'
import { headersOf, holdResponse } from './held-response'
import type { HeldResponse } from './held-response'
import { keepNodeResponsePrivate } from './private'
import { headersToDrop, noteHeadersBeforeHandler, statusOfError } from './replaced'
import { expectShapes } from './shapes'
import { handlerFor, matchRoute } from './v2-router'
import { guardUpgrades, probeOf } from './v2-upgrades'

const h3 = (event: CommonEvent): H3Event => event as H3Event

/** The event that each request arrived with. Nitro gives a cached handler another, with the same context. */
const arrivals = new WeakMap<object, CommonEvent>()
const heldResponses = new WeakMap<CommonEvent, HeldResponse>()
let lifecycle: Lifecycle

function watchResponse(event: CommonEvent): void {
  const { res } = h3(event).node
  if (heldResponses.has(event) || res.headersSent) return
  heldResponses.set(event, holdResponse(res, {
    verify: status => lifecycle.verify(event, status),
    beforeHeaders: () => checkPrivacy(event),
  }))
}

function checkPrivacy(event: CommonEvent): void {
  const { res } = h3(event).node
  if (lifecycle.mustBePrivate(event, headersOf(res))) keepNodeResponsePrivate(res)
}

/** Takes back a response that has not left, so that an error can go in its place. */
function discardResponse(event: H3Event): void {
  const res: ServerResponse & { _data?: unknown } = event.node.res
  if (res.headersSent) return
  for (const name of headersToDrop(res, res.getHeaderNames())) res.removeHeader(name)
  // Where there is no socket, h3 sends a stream by leaving it here.
  res._data = undefined
  event._handled = false
}

function statusOf(event: H3Event, result: unknown): number {
  if (result instanceof Error) return statusOfError(result)
  return result instanceof Response ? result.status : event.node.res.statusCode
}

/** Lets a result, or an error, go out only once the request has been verified. */
async function verified(event: H3Event, run: () => unknown): Promise<unknown> {
  async function verify(status: number): Promise<void> {
    const held = heldResponses.get(event)
    const written = held?.settled()
    if (written) return written
    held?.release()
    await lifecycle.verify(event, status)?.catch((error) => {
      discardResponse(event)
      throw error
    })
    if (held) checkPrivacy(event)
  }

  let result: unknown
  try {
    result = await lifecycle.within(event, run)
  }
  catch (error) {
    await verify(statusOfError(error))
    throw error
  }
  const answers = result !== undefined || event.handled || heldResponses.get(event)?.settled()
  if (answers) await verify(statusOf(event, result))
  return result
}

async function guardThenRun(handler: EventHandler, event: H3Event): Promise<unknown> {
  return await lifecycle.passGuard(event) ?? handler(event)
}

async function runThenGuard(handler: EventHandler, event: H3Event): Promise<unknown> {
  const result = await handler(event)
  if (result !== undefined) return await lifecycle.passGuard(event) ?? result
}

/**
 * Puts the `can` rules before everything that answers a request, yet after global middleware, from
 * which `subject` may take the user. What such a middleware returns waits for the guard too.
 */
function wrapLayer(layer: Layer, app: NitroApp, base: string): void {
  const isRouter = layer.handler === app.router.handler
  const isGlobalMiddleware = !isRouter && layer.route.length <= Math.max(base.length, 1)
  const { handler: original } = layer
  function route(event: H3Event): unknown {
    noteHeadersBeforeHandler(event.node.res, event.node.res.getHeaderNames())
    return probeOf(event)?.reachRouter() ?? original(event)
  }
  const handler: EventHandler = isRouter ? route : original

  function run(event: H3Event): unknown {
    if (!lifecycle.isGuarded(event)) return handler(event)
    const { proxy, redirect } = getRouteRules(event)
    return isGlobalMiddleware && !proxy && !redirect ? runThenGuard(handler, event) : guardThenRun(handler, event)
  }
  layer.handler = Object.assign((event: H3Event) => verified(event, () => run(event)), original)
}

function install(given: unknown, steps: Lifecycle): void {
  const app = given as NitroApp
  const stack = app.h3App?.stack
  expectShapes({
    'h3App.stack': Array.isArray(stack) && stack.some(layer => layer.handler === app.router?.handler),
    'router.handler.__resolve__': typeof app.router?.handler?.__resolve__ === 'function',
    'h3App.websocket.resolve': typeof app.h3App?.websocket?.resolve === 'function',
    'router.handler': !steps.readsParams || matchRoute(app, 'GET', SNAPSHOT_ROUTE)?.path === SNAPSHOT_ROUTE,
  })
  lifecycle = steps

  const base = baseOf(useRuntimeConfig())
  for (const layer of stack) wrapLayer(layer, app, base)
  const handler = defineEventHandler((event) => {
    const probe = probeOf(event)
    probe?.arrive(event)
    arrivals.set(event.context, event)
    lifecycle.open(event, { inherited: (event.node.req as { __unenv__?: H3Event['context'] }).__unenv__, isUpgrade: !!probe })
  })
  stack.unshift({ route: '/', handler })
  guardUpgrades(app, lifecycle, base)
}

export const api: NitroApi = {
  install,
  onClose: (app, run) => void (app as NitroApp).hooks.hook('close', run),
  defineHandler: handler => defineEventHandler(handler) as Handler,
  createError,
  runtimeConfig: () => useRuntimeConfig(),
  routeRulesOf: event => getRouteRules(h3(event)),

  routeOf: event => h3(event).context.matchedRoute?.path,
  handlerFor: (event, pathname) => handlerFor(useNitroApp(), event.method, pathname),
  // An upgrade has only the match that `guardUpgrades` gave it.
  paramsOf(event) {
    const { params, matchedRoute } = h3(event).context
    return params ?? (matchedRoute as Partial<MatchedHandler> | undefined)?.params
  },
  isForPage: async (_, path) => (await useNitroApp().router.handler.__resolve__!(path))?.route === '/**',
  rawUrlOf: event => h3(event).node.req.url!,
  async bodyOf(event) {
    const stream: unknown = getRequestWebStream(h3(event))
    if (Symbol.asyncIterator in Object(stream)) return { stream: stream as AsyncIterable<Uint8Array> }
    // `readRawBody` has no limit, so it is only for a body that is in memory already.
    return { parsed: await readRawBody(h3(event), false) }
  },
  removeRequestHeaders(event, names) {
    for (const name of names) {
      Reflect.deleteProperty(h3(event).node.req.headers, name)
      event.headers.delete(name)
    }
  },

  isOfCachedHandler: event => !!event.context.cache && (arrivals.get(event.context) ?? event) !== event,
  hasEnteredCache(event) {
    // An app may keep a `cache` of its own in the context.
    const options = (event.context.cache as { options?: object } | undefined)?.options
    return 'integrity' in Object(options) && 'getKey' in Object(options)
  },

  setResponse(event, status, headers) {
    setResponseStatus(h3(event), status)
    for (const [name, value] of Object.entries(headers)) h3(event).node.res.setHeader(name, value)
  },
  responseHeadersOf: event => headersOf(h3(event).node.res),
  watchResponse,
  keepPrivate: event => keepNodeResponsePrivate(h3(event).node.res),
  onDisconnect: (event, run) => onNodeDisconnect(h3(event).node.res, run),
}
