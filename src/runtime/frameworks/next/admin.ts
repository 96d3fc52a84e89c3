import { isList, refuse } from '../../core/internal'
import type { EngineLike } from '../../iam/internal'
import { createAdminApi } from '../admin'
import type { AdminOptions } from '../admin'
import { responseOf, webRequest } from '../admin/web'
import type { RouteContext, RouteInfo } from './guards'

type Option<Req, Name extends keyof AdminOptions<Req>>
  = (req: Req, route: RouteInfo) => ReturnType<Extract<AdminOptions<Req>[Name], (request: Req) => unknown>>

export interface NextAdminOptions<Req> {
  /** Who may use these routes, or `false` if the app guards them upstream. */
  authorize: false | Option<Req, 'authorize'>
  /** Serves one tenant's admin. */
  tenant?: Option<Req, 'tenant'>
}

type Method = 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE'
type Handlers<Req> = Record<Method, (req: Req, context: RouteContext) => Promise<Response>>

const NEEDS_CATCH_ALL = 'it needs a catch-all route, such as app/access/[...path]/route.ts.'

/** The same options, each function taking its two arguments as one. */
function withOneArgument<Req>(options: NextAdminOptions<Req>): AdminOptions<[Req, RouteInfo]> {
  const entries = Object.entries(options ?? {}).map(([name, option]) =>
    [name, typeof option === 'function' ? (both: [Req, RouteInfo]) => option(...both) : option])
  return Object.fromEntries(entries)
}

/** The admin API, in a file such as `app/access/[...path]/route.ts`. Export each of its handlers. */
export function adminHandlers<
  TAction extends string,
  TResource extends string,
  TRole extends string,
  TScope extends string,
  Req extends Request = Request,
>(
  engine: EngineLike<TAction, TResource, TRole, TScope>,
  options: NextAdminOptions<Req>,
): Handlers<Req> {
  const api = createAdminApi('adminHandlers()', engine, withOneArgument(options))

  async function handler(req: Req, context: RouteContext): Promise<Response> {
    const params = await context.params
    const rest = Object.values(params ?? {}).find(isList)
    if (!rest) refuse('missing-setup', 'adminHandlers()', NEEDS_CATCH_ALL)
    // The parameters are decoded, and an id may hold a slash, so they only tell how many segments there are.
    const depth = new URL(req.url).pathname.split('/').filter(Boolean).length - rest.length
    return responseOf(await api([req, { params }], webRequest(req, depth)))
  }
  return { GET: handler, POST: handler, PUT: handler, PATCH: handler, DELETE: handler }
}
