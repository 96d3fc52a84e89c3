import { kindName, refuse } from '../../core/internal'
import type { EngineLike } from '../../iam/internal'
import { METHOD_ACTION_MAP, namedDemand } from '../guard/demands'
import type { Named } from '../guard/demands'
import { MESSAGES, createJudge, statusOf } from '../guard/judge'
import type { Asking, Defaults } from '../guard/judge'
import { expectNames, expectOptions } from '../guard/options'
import type { Awaitable, Demand, GuardedResource, NamedOptions, Target, UserId } from '../guard/types'
import { compileRules } from './rules'
import type { PathRule } from './rules'

type Params = Record<string, string | string[] | undefined>

/** The route's parameters, already awaited. The proxy has none. */
export interface RouteInfo {
  params: Params
}

interface NextOptions<Req, TResource extends string> extends Pick<NamedOptions<Req, TResource>, 'getEnvironment'> {
  /** The tenant of the request. It selects the user's scoped roles. */
  getScope?: (req: Req, route: RouteInfo) => Awaitable<string | null | undefined>
  /** Loads the record, so that conditions can read it. Null or undefined refuses. */
  getResource?: (req: Req, target: Target<TResource>, route: RouteInfo) =>
  Awaitable<Partial<GuardedResource> | null | undefined>
  /** Who is asking. There is no default, since Next.js has no user of its own. */
  getUserId: (req: Req) => Awaitable<UserId>
  /** Answers a failure. Default: 500 with JSON. */
  onError?: (error: Error, req: Req) => Awaitable<Response>
}

export type WithAccessOptions<TResource extends string = string, TScope extends string = string, Req = Request>
  = NextOptions<Req, TResource> & { scope?: TScope }

export type NextMiddlewareOptions<
  TAction extends string = string,
  TResource extends string = string,
  TScope extends string = string,
  Req = Request,
> = NextOptions<Req, TResource> & { rules: readonly PathRule<TAction, TResource, TScope>[] }

export interface RouteContext {
  params: Promise<Params>
}

const DEFAULTS: Defaults<Request> = {
  client: req => ({ userAgent: req.headers.get('user-agent') }),
  // What redirect(), notFound() and cookies() in a prerender throw.
  isSignal: thrown => typeof (thrown as { digest?: unknown } | undefined)?.digest === 'string',
}

/** Gives a function that resolves to the response which turns a request away, or to null. */
function createGate<Req extends Request, TResource extends string>(
  place: string, engine: Asking, options: NextOptions<Req, TResource>, more: readonly string[],
): (req: Req, demands: () => Promise<Demand[]>) => Promise<Response | null> {
  expectOptions(place, engine, options ?? {}, more)
  if (!options?.getUserId) {
    refuse(
      'missing-setup',
      place,
      'it needs the option getUserId, which reads the user from your session. No header is trusted by default.',
    )
  }
  const judge = createJudge<Req>(engine, { ...options, getScope: undefined }, DEFAULTS)
  return async (req, demands) => {
    const verdict = await judge(req, demands)
    if (verdict.status === 200) return null
    // To a middleware, no response means "let it in", so an onError that only logs must not be the answer.
    const own = verdict.status === 500 && await options.onError?.(verdict.error, req)
    if (own instanceof Response) return own
    const status = statusOf(verdict)
    return Response.json({ error: MESSAGES[status] }, { status })
  }
}

/** Only Next.js keeps a route's parameters apart from its request, so the options get them as an argument. */
async function demandWith<Req, TResource extends string>(
  req: Req, params: Params, named: Named<TResource>, { getResource, getScope }: NextOptions<Req, TResource>,
): Promise<Demand> {
  const load = getResource && ((_: Req, target: Target<TResource>) => getResource(req, target, { params }))
  const demand = await namedDemand(req, named, { getResource: load })
  if (!demand.action || !demand.resource) return demand
  return { ...demand, scope: demand.scope ?? await getScope?.(req, { params }) ?? undefined }
}

/** Guards a route handler. The record's id is the route's `[id]`. */
export function withAccess<
  TAction extends string,
  TResource extends string,
  TRole extends string,
  TScope extends string,
  Req extends Request = Request,
  Context = RouteContext,
>(
  engine: EngineLike<TAction, TResource, TRole, TScope>,
  action: NoInfer<TAction>,
  resource: NoInfer<TResource>,
  handler: (req: Req, context: Context) => Awaitable<Response>,
  options: WithAccessOptions<NoInfer<TResource>, NoInfer<TScope>, Req>,
): (req: Req, context: Context) => Promise<Response> {
  const gate = createGate('withAccess()', engine, options, ['scope'])
  const { scope } = options
  expectNames('withAccess()', { action, resource }, { scope })
  if (typeof handler !== 'function') {
    refuse('invalid-input', 'withAccess()', `the handler must be a function, but got ${kindName(handler)}.`)
  }
  return async (req, context) => await gate(req, async () => {
    const params = await (context as Partial<RouteContext> | undefined)?.params ?? {}
    const route = { path: new URL(req.url).pathname, params }
    return [await demandWith(req, params, { action, resource, id: params.id, route, scope }, options)]
  }) ?? handler(req, context)
}

/**
 * For `proxy.ts` or `middleware.ts`. Every rule that matches must pass.
 * It resolves to a response to return, or to null to carry on.
 */
export function createNextMiddleware<
  TAction extends string,
  TResource extends string,
  TRole extends string,
  TScope extends string,
  Req extends Request = Request,
>(
  engine: EngineLike<TAction, TResource, TRole, TScope>,
  options: NextMiddlewareOptions<NoInfer<TAction>, NoInfer<TResource>, NoInfer<TScope>, Req>,
): (req: Req) => Promise<Response | null> {
  const gate = createGate('createNextMiddleware()', engine, options, ['rules'])
  const rulesFor = compileRules(options.rules)
  return async (req) => {
    const { pathname } = new URL(req.url)
    // `nextUrl` has the path that is routed: without the base path, the locale or the wrapping of a data request.
    const rules = rulesFor([pathname, (req as { nextUrl?: { pathname: string } }).nextUrl?.pathname ?? pathname])
    if (!rules.length) return null
    return gate(req, () => Promise.all(rules.map((rule) => {
      const { action = METHOD_ACTION_MAP[req.method], resource, scope } = rule
      return demandWith(req, {}, { action, resource, scope }, options)
    })))
  }
}
