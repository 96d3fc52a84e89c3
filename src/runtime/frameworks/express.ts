import type { NextFunction, Request, Response } from 'express'
import { AccessError } from '../core'
import type { EngineLike } from '../iam/internal'
import { fold } from '../shared/paths'
import { createAdminApi } from './admin'
import type { AdminOptions } from './admin'
import { expectPlainRoute, inferredDemands, namedDemand, resourceAt } from './guard/demands'
import { MESSAGES, createJudge, statusOf } from './guard/judge'
import type { Asking, Defaults } from './guard/judge'
import { expectNames, expectOptions } from './guard/options'
import type { Awaitable, Demand, GuardedResource, InferringOptions, NamedOptions, UserId } from './guard/types'

export { METHOD_ACTION_MAP } from './guard/demands'

/** Generic, so that the handlers beside it keep the parameters of their route. */
type Middleware = <Params, ResBody, ReqBody, Query>(
  req: Request<Params, ResBody, ReqBody, Query>,
  res: Response,
  next: NextFunction,
) => Promise<void>

interface OwnOptions<Req> {
  /** Default: `req.user?.id`. */
  getUserId?: (req: Req) => Awaitable<UserId>
  /** Answers a refusal. Default: 403 with JSON. */
  onDenied?: (req: Req, res: Response) => unknown
  /** Answers a failure. Default: 500 with JSON from `accessMiddleware`, and `next(error)` from `guard`. */
  onError?: (error: Error, req: Req, res: Response, next: NextFunction) => unknown
}

/** The options of `accessMiddleware`. */
export type ExpressOptions<Req = Request, TAction extends string = string>
  = OwnOptions<Req> & InferringOptions<Req, TAction>

const DEFAULTS: Defaults<Request> = {
  userId: req => (req as { user?: { id?: unknown } }).user?.id,
  // `req.ip` reads forwarding headers only as far as the app's `trust proxy` says.
  client: req => ({ ip: req.ip, userAgent: req.headers['user-agent'] }),
}

const answer = (res: Response, status: keyof typeof MESSAGES): unknown =>
  res.status(status).json({ error: MESSAGES[status] })

/** Outside production, Express sends an error's stack to the client, and it obeys an error's `status`. */
function opaque(cause: unknown): Error {
  const error = new AccessError('store-failed', 'Access could not be checked.', { cause })
  return Object.assign(error, { stack: String(error) })
}

function middleware(
  engine: Asking,
  options: OwnOptions<Request>,
  demands: (req: Request) => Promise<Demand[]>,
  fail: (error: Error, res: Response, next: NextFunction) => unknown,
): Middleware {
  const judge = createJudge(engine, options, DEFAULTS)
  const { onDenied, onError } = options
  return async (given, res, next) => {
    const req = given as unknown as Request
    const verdict = await judge(req, () => demands(req))
    if (verdict.status === 200) return next()
    try {
      if (verdict.status === 500 && onError) await onError(verdict.error, req, res, next)
      else if (verdict.status === 500 && verdict.answer === 500) await fail(verdict.error, res, next)
      else if (verdict.status === 403 && onDenied) await onDenied(req, res)
      else await answer(res, statusOf(verdict))
    }
    catch (error) {
      next(error instanceof Error ? error : opaque(error))
    }
  }
}

/** Express routes `/Posts` to `/posts`, and a deny on `posts` would miss it. Only one spelling may pass. */
function lowerCaseResource(development: boolean): (req: Request) => GuardedResource | undefined {
  let warn = development
  return (req) => {
    const resource = resourceAt(req.path)
    if (!resource || resource.type === fold(resource.type)) return resource
    if (warn) {
      console.warn(
        `[nuxt-can] Refused ${JSON.stringify(resource.type)}: Express ignores case, `
        + 'so accessMiddleware() infers only lower-case names. For others, give it getResource.',
      )
    }
    warn = false
  }
}

/** `req.route` alone does not say, since it stays set after an earlier route has called next(). */
const isOnRoute = (req: Request, handler: Middleware): boolean =>
  !!req.route?.stack?.some((layer: { handle: unknown }) => layer.handle === handler)

/** Guards everything below its mount. The method gives the action, and the path the resource. */
export function accessMiddleware<
  TAction extends string,
  TResource extends string,
  TRole extends string,
  TScope extends string,
  Req extends object = Request,
>(
  engine: EngineLike<TAction, TResource, TRole, TScope>,
  options: ExpressOptions<Req, NoInfer<TAction>> = {},
): Middleware {
  expectOptions('accessMiddleware()', engine, options, ['getAction', 'onDenied'])
  const given = options as ExpressOptions
  const fromPath = lowerCaseResource(engine.mode === 'development')
  const demands = (req: Request): Promise<Demand[]> =>
    inferredDemands(req, { method: req.method, path: req.path, infer: () => infer(req) }, given)
  const handler = middleware(engine, given, demands, (_, res) => answer(res, 500))

  function infer(req: Request): Omit<Demand, 'action'> {
    if (isOnRoute(req, handler)) expectPlainRoute(req.route.path)
    return { resource: fromPath(req), passedOver: req.baseUrl.split('/') }
  }
  return handler
}

/** Guards one route. The record's id is the route's `:id`. */
export function guard<
  TAction extends string,
  TResource extends string,
  TRole extends string,
  TScope extends string,
  Req extends object = Request,
>(
  engine: EngineLike<TAction, TResource, TRole, TScope>,
  action: NoInfer<TAction>,
  resource: NoInfer<TResource>,
  options: OwnOptions<Req> & NamedOptions<Req, NoInfer<TResource>> & { scope?: NoInfer<TScope> } = {},
): Middleware {
  expectOptions('guard()', engine, options, ['scope', 'onDenied'])
  const { scope } = options
  expectNames('guard()', { action, resource }, { scope })
  const given = options as OwnOptions<Request> & NamedOptions<Request, TResource>
  async function demands(req: Request): Promise<Demand[]> {
    const route = { path: req.baseUrl + req.path, params: req.params, isMount: !isOnRoute(req, handler) }
    return [await namedDemand(req, { action, resource, id: req.params.id, route, scope }, given)]
  }
  const handler = middleware(engine, given, demands, (error, _, next) => next(opaque(error)))
  return handler
}

/** The admin API: `app.use('/access', adminRouter(engine, { authorize })(() => express.Router()))`. */
export function adminRouter<
  TAction extends string,
  TResource extends string,
  TRole extends string,
  TScope extends string,
  Req extends object = Request,
>(
  engine: EngineLike<TAction, TResource, TRole, TScope>,
  options: AdminOptions<Req>,
): <TRouter extends { use: (handler: Middleware) => unknown }>(createRouter: () => TRouter) => TRouter {
  const api = createAdminApi('adminRouter()', engine, options)
  const handler: Middleware = async (req, res, next) => {
    const reply = await api(req as unknown as Req, {
      method: req.method,
      url: req.path + req.url.replace(/^[^?]*/, ''),
      header: name => req.get(name),
      body: () => req.readableEnded ? { parsed: req.body } : { stream: req },
    })
    if (reply) res.status(reply.status).set(reply.headers).end(reply.body)
    else next()
  }
  return (createRouter) => {
    const router = createRouter()
    router.use(handler)
    return router
  }
}
