import type { Context, MiddlewareHandler } from 'hono'
import { refuse } from '../core/internal'
import type { EngineLike } from '../iam/internal'
import { createAdminApi } from './admin'
import type { AdminOptions } from './admin'
import type { Body } from './admin/body'
import { responseOf, webRequest } from './admin/web'
import { expectPlainRoute, inferredDemands, namedDemand, resourceAt } from './guard/demands'
import { MESSAGES, createJudge, statusOf } from './guard/judge'
import type { Asking, Defaults } from './guard/judge'
import { expectNames, expectOptions } from './guard/options'
import type { Awaitable, Demand, InferringOptions, NamedOptions, UserId } from './guard/types'

export { METHOD_ACTION_MAP } from './guard/demands'

interface OwnOptions<C> {
  /** Default: `c.get('userId')`. */
  getUserId?: (c: C) => Awaitable<UserId>
  /** Answers a refusal. Default: 403 with JSON. */
  onDenied?: (c: C) => Awaitable<Response>
  /** Answers a failure. Default: 500 with JSON. */
  onError?: (error: Error, c: C) => Awaitable<Response>
}

/** The options of `accessMiddleware`. */
export type HonoOptions<C = Context, TAction extends string = string> = OwnOptions<C> & InferringOptions<C, TAction>

const DEFAULTS: Defaults<Context> = {
  userId: c => c.get('userId'),
  // The socket that @hono/node-server gives.
  client: c => ({ ip: c.env?.incoming?.socket?.remoteAddress, userAgent: c.req.header('user-agent') }),
}

/**
 * What `routePath` of hono/route gives, without importing it.
 * Hono keeps the matched routes under its request's one symbol.
 */
function routeOf({ req }: Context): string | undefined {
  const [key] = Object.getOwnPropertySymbols(Object.getPrototypeOf(req))
  const matchedPath = (): unknown => key && Reflect.get(req, key)?.[0]?.[req.routeIndex]?.[0]?.[1]?.path
  const route: unknown = Reflect.get(req, 'routePath') ?? matchedPath()
  return typeof route === 'string' ? route : undefined
}

/** Hono's path includes the mount. Left in, every resource under `/api/*` would be `api`. */
function resourceBelowMount(c: Context): Omit<Demand, 'action'> {
  const route = routeOf(c)
  if (route === undefined || (route.endsWith('/*') && /[{?]/.test(route))) {
    refuse(
      'missing-setup',
      'accessMiddleware()',
      'it cannot tell where its mount ends and the resource begins. Give it getResource.',
    )
  }
  if (!route.endsWith('/*')) expectPlainRoute(route)
  const start = route.endsWith('/*') ? route.split('/').length - 1 : 1
  const segments = c.req.path.split('/')
  return { resource: resourceAt(`/${segments.slice(start).join('/')}`), passedOver: segments.slice(0, start) }
}

function middleware<C extends Context>(
  engine: Asking,
  options: OwnOptions<C>,
  demands: (c: C) => Promise<Demand[]>,
): MiddlewareHandler {
  const judge = createJudge<C>(engine, options, DEFAULTS)
  return async (context, next) => {
    const c = context as C
    const verdict = await judge(c, () => demands(c))
    if (verdict.status === 200) return next()
    let own: Response | undefined
    if (verdict.status === 500) own = await options.onError?.(verdict.error, c)
    if (verdict.status === 403) own = await options.onDenied?.(c)
    const status = statusOf(verdict)
    return own || c.json({ error: MESSAGES[status] }, status)
  }
}

/** Guards everything below its mount. The method gives the action, and the path the resource. */
export function accessMiddleware<
  TAction extends string,
  TResource extends string,
  TRole extends string,
  TScope extends string,
  C extends Context = Context,
>(
  engine: EngineLike<TAction, TResource, TRole, TScope>,
  options: HonoOptions<C, NoInfer<TAction>> = {},
): MiddlewareHandler {
  expectOptions('accessMiddleware()', engine, options, ['getAction', 'onDenied'])
  const demands = (c: C): Promise<Demand[]> =>
    inferredDemands(c, { method: c.req.method, path: c.req.path, infer: () => resourceBelowMount(c) }, options)
  return middleware<C>(engine, options, demands)
}

/** Guards one route. The record's id is the route's `:id`. */
export function guard<
  TAction extends string,
  TResource extends string,
  TRole extends string,
  TScope extends string,
  C extends Context = Context,
>(
  engine: EngineLike<TAction, TResource, TRole, TScope>,
  action: NoInfer<TAction>,
  resource: NoInfer<TResource>,
  options: OwnOptions<C> & NamedOptions<C, NoInfer<TResource>> & { scope?: NoInfer<TScope> } = {},
): MiddlewareHandler {
  expectOptions('guard()', engine, options, ['scope', 'onDenied'])
  const { scope } = options
  expectNames('guard()', { action, resource }, { scope })
  async function demands(c: C): Promise<Demand[]> {
    const isMount = routeOf(c)?.endsWith('*') ?? true
    const route = { path: new URL(c.req.url).pathname, params: c.req.param(), isMount }
    return [await namedDemand(c, { action, resource, id: c.req.param('id'), route, scope }, options)]
  }
  return middleware<C>(engine, options, demands)
}

/** The admin API: `app.all('/access/*', adminHandler(engine, { authorize }))`. */
export function adminHandler<
  TAction extends string,
  TResource extends string,
  TRole extends string,
  TScope extends string,
  C extends Context = Context,
>(
  engine: EngineLike<TAction, TResource, TRole, TScope>,
  options: AdminOptions<C>,
): MiddlewareHandler {
  const api = createAdminApi('adminHandler()', engine, options)
  return async (c) => {
    const route = routeOf(c)
    if (!route?.endsWith('/*') || /[{?]/.test(route)) {
      const fix = 'mount it on a plain path that ends in a wildcard, such as "/access/*".'
      refuse('missing-setup', 'adminHandler()', fix)
    }
    const request = webRequest(c.req.raw, route.split('/').length - 2)
    // Hono keeps a body that a middleware before this one has read.
    const body = async (): Promise<Body> => c.req.raw.bodyUsed ? { parsed: await c.req.text() } : request.body()
    return responseOf(await api(c as C, { ...request, body }))
  }
}
