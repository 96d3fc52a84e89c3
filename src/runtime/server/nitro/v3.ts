import type { ServerResponse } from 'node:http'
import { HTTPError, defineHandler, defineWebSocketHandler, getRouteRules, useRuntimeConfig } from '#nuxt-can/nitro-3'
import { SNAPSHOT_ROUTE } from '../../shared/paths'
import { makeHeadersPrivate } from '../../shared/private-headers'
import { baseOf } from '../../shared/base'
import type { CommonEvent, Lifecycle, MatchedHandler, NitroApi, SocketHooks } from './api'
import { onNodeDisconnect } from './disconnect'
import { headersOf, holdResponse } from './held-response'
import type { HeldResponse } from './held-response'
import { keepNodeResponsePrivate } from './private'
import { headersToDrop, noteHeadersBeforeHandler, statusOfError } from './replaced'
import { expectShapes } from './shapes'

interface Event extends CommonEvent {
  req: Request & { runtime?: { node?: { req: { headers: object }, res?: ServerResponse } } }
  readonly url: URL
  readonly res: { status?: number, readonly headers: Headers }
}

type Middleware = (event: Event, next: () => unknown) => unknown

interface Match {
  data: { route?: string }
  params?: MatchedHandler['params']
}

interface Router {
  '~middleware'?: Middleware[]
  '~findRoute'?: (event: { req: { method: string }, url: { pathname: string }, context: object }) => Match | undefined
}

interface App {
  h3?: Router
  hooks?: { hook: (name: 'response' | 'close', run: (response: Response, event: Event) => void) => void }
}

/** One request. The renderer has an event of its own, with the same context. */
interface Visit {
  readonly event: Event
  /** Nitro puts another in its place for a cached handler. */
  request: Request
  /** Absent if the request came from this server, since it would be its parent's. */
  readonly nodeResponse?: ServerResponse
  held?: HeldResponse
  hasReachedHandler?: boolean
}

const visits = new WeakMap<object, Visit>()
const takenResponses = new WeakSet<ServerResponse>()
let lifecycle: Lifecycle
let router: Router
let routeBase: string | undefined

const h3 = (event: CommonEvent): Event => event as Event
const visitOf = (event: CommonEvent): Visit | undefined => visits.get(event.context)
const isUpgrade = (event: Event): boolean => event.req.headers.get('upgrade')?.toLowerCase() === 'websocket'
const routeRulesOf: NitroApi['routeRulesOf'] = event => event.context.routeRules ?? getRouteRules(event.method, h3(event).url.pathname).routeRules ?? {}

function withoutBase(path: string): string {
  const base = baseOf(useRuntimeConfig())
  return path.startsWith(`${base}/`) ? path.slice(base.length) : path
}

function matchedRouteOf(event: CommonEvent): string | undefined {
  const route = (event.context.matchedRoute as { route?: string } | undefined)?.route
  return route && withoutBase(route)
}

const findRoute = (method: string, pathname: string): Match | undefined =>
  router['~findRoute']?.({ req: { method }, url: { pathname }, context: {} })

/** What the router expects before a route: the base URL, unless Nuxt takes that off by making a second request. */
function findRouteBase(): string | undefined {
  const isBase = (base: string): boolean => findRoute('GET', base + SNAPSHOT_ROUTE)?.data.route === SNAPSHOT_ROUTE
  return [baseOf(useRuntimeConfig()), ''].find(isBase)
}

function handlerFor(event: CommonEvent, pathname: string): MatchedHandler | undefined {
  const match = findRoute(event.method, routeBase! + pathname)
  const route = match?.data.route ?? '/**'
  return route === '/**' ? undefined : { route, params: match!.params ?? {} }
}

function open(event: Event): Visit {
  const res = event.req.runtime?.node?.res
  const nodeResponse = res && !takenResponses.has(res) ? res : undefined
  if (nodeResponse) takenResponses.add(nodeResponse)
  const visit: Visit = { event, request: event.req, nodeResponse }
  visits.set(event.context, visit)

  const replacesParent = '~requestURL' in Object(event.context.nuxt)
  // Any client can send an Upgrade header, so here it must not take a request out of a shared route.
  lifecycle.open(event, { inherited: event.context, replacesParent })
  return visit
}

async function verify({ event, held, nodeResponse: res }: Visit, status: number): Promise<void> {
  const written = held?.settled()
  if (written) return written
  held?.release()
  await lifecycle.verify(event, status)?.catch((error) => {
    for (const name of headersToDrop(event, [...event.res.headers.keys()])) event.res.headers.delete(name)
    if (res && !res.headersSent) headersToDrop(res, res.getHeaderNames()).forEach(name => res.removeHeader(name))
    throw error
  })
}

function statusOf(event: Event, result: unknown): number {
  if (result instanceof Error) return statusOfError(result)
  // h3 has a response of its own, which is no `Response`.
  const isResponse = result instanceof Response || result?.constructor?.name === 'HTTPResponse'
  return (isResponse ? (result as Response).status : undefined) ?? event.res.status ?? 200
}

/** Headers cannot be set on some responses, such as that of `Response.redirect()` or of `fetch()`. */
function withEditableHeaders(result: unknown): unknown {
  if (!(result instanceof Response) || result.status === 101) return result
  try {
    result.headers.delete('x-nuxt-can')
    return result
  }
  catch {
    return new Response(result.body, result)
  }
}

async function answer(event: Event, next: () => unknown): Promise<unknown> {
  const { proxy, redirect } = routeRulesOf(event)
  // These answer before any middleware runs.
  const early = proxy || redirect ? await lifecycle.passGuard(event) : undefined
  const result = early ?? await next()
  // What a middleware returns has not come past `beforeHandler`.
  return await lifecycle.passGuard(event) ?? result
}

/** Nitro would open a socket with no hooks after an error, so it is given hooks that refuse. */
function refuseUpgrade(event: Event, error: unknown): void {
  defineWebSocketHandler(lifecycle.guardSocket({}, () => Promise.reject(error)))(event)
}

async function outermost(event: Event, next: () => unknown): Promise<unknown> {
  const visit = open(event)
  let result: unknown
  try {
    result = await lifecycle.within(event, () => answer(event, next)).catch(async (error) => {
      await verify(visit, statusOfError(error))
      throw error
    })
    await verify(visit, statusOf(event, result))
  }
  catch (error) {
    if (isUpgrade(event)) refuseUpgrade(event, error)
    throw error
  }
  const hooks = result instanceof Response && (result as { crossws?: SocketHooks }).crossws
  return hooks ? defineWebSocketHandler(lifecycle.guardSocket(hooks, async () => event))(event) : withEditableHeaders(result)
}

/** The last global middleware: after those from which `subject` may take the user, and before the cache. */
export async function beforeHandler(event: CommonEvent): Promise<string | undefined> {
  const body = await lifecycle.passGuard(event)
  const visit = visitOf(event)!
  visit.hasReachedHandler = body === undefined
  noteHeadersBeforeHandler(visit.event, visit.event.res.headers.keys())
  if (visit.nodeResponse) noteHeadersBeforeHandler(visit.nodeResponse, visit.nodeResponse.getHeaderNames())
  return body
}

function install(given: unknown, steps: Lifecycle): void {
  const { h3, hooks } = given as App
  router = h3 ?? {}
  if (steps.readsParams) routeBase = findRouteBase()
  expectShapes({
    'h3["~middleware"]': Array.isArray(h3?.['~middleware']),
    'h3["~findRoute"]': !steps.readsParams || routeBase !== undefined,
    'hooks': typeof hooks?.hook === 'function',
  })
  lifecycle = steps
  // No public middleware runs before `proxy` and `redirect`, and an error in the `request` hook is swallowed.
  h3!['~middleware']!.unshift(outermost)
  hooks!.hook('response', ({ headers }, event) => {
    if (lifecycle.mustBePrivate(event, Object.fromEntries(headers))) makeHeadersPrivate(headers)
  })
}

function isCached(event: CommonEvent): boolean {
  const visit = visitOf(event)
  return !!visit && visit.event.req !== visit.request && ['GET', 'HEAD'].includes(visit.request.method)
}

function removeRequestHeaders(given: CommonEvent, names: readonly string[]): void {
  const visit = visitOf(given)!
  const { event, nodeResponse } = visit
  if (nodeResponse) names.forEach(name => Reflect.deleteProperty(event.req.runtime!.node!.req.headers, name))
  try {
    names.forEach(name => event.req.headers.delete(name))
  }
  catch {
    // Some hosts give a request whose headers cannot be changed.
    const { context, runtime, waitUntil, ip } = event.req as Request & Record<string, unknown>
    const headers = [...event.req.headers].filter(([name]) => !names.includes(name))
    event.req = Object.assign(new Request(event.req, { headers }), { context, runtime, waitUntil, ip }) as Event['req']
    visit.request = event.req
  }
}

export const api: NitroApi = {
  install,
  onClose: (app, run) => (app as App).hooks!.hook('close', run),
  defineHandler,
  createError: ({ statusCode, statusMessage, message, data }) =>
    new HTTPError({ status: statusCode, statusText: statusMessage, message, data }),
  runtimeConfig: () => useRuntimeConfig(),
  routeRulesOf,

  routeOf: event => visitOf(event)?.hasReachedHandler ? matchedRouteOf(event) : undefined,
  handlerFor,
  paramsOf: event => visitOf(event)?.hasReachedHandler ? event.context.params as Match['params'] : undefined,
  isForPage: async event => matchedRouteOf(event) === '/**',
  rawUrlOf: event => withoutBase(h3(event).url.pathname) + h3(event).url.search,
  async bodyOf(event) {
    const stream: unknown = h3(event).req.body
    return stream ? { stream: stream as AsyncIterable<Uint8Array> } : { parsed: undefined }
  },
  removeRequestHeaders,

  isOfCachedHandler: isCached,
  hasEnteredCache: isCached,

  setResponse(event, status, headers) {
    h3(event).res.status = status
    for (const [name, value] of Object.entries(headers)) h3(event).res.headers.set(name, value)
  },
  responseHeadersOf: event => Object.fromEntries(h3(event).res.headers),
  watchResponse(event) {
    const visit = visitOf(event)
    const res = visit?.nodeResponse
    if (!res || visit.held || res.headersSent) return
    visit.held = holdResponse(res, {
      verify: status => lifecycle.verify(event, status),
      beforeHeaders() {
        if (lifecycle.mustBePrivate(event, headersOf(res))) keepNodeResponsePrivate(res)
      },
    })
  },
  // The `response` hook does the rest.
  keepPrivate(event) {
    const res = visitOf(event)?.nodeResponse
    if (res) keepNodeResponsePrivate(res)
  },
  onDisconnect: (event, run) => onNodeDisconnect(visitOf(event)?.nodeResponse, run),
}
