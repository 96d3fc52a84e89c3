import type { ExecutionContext } from '@nestjs/common'
import { refuse } from '../../core/internal'
import type { EngineLike } from '../../iam/internal'
import { METHOD_ACTION_MAP, namedDemand } from '../guard/demands'
import { MESSAGES, createJudge } from '../guard/judge'
import type { Defaults } from '../guard/judge'
import { expectOptions } from '../guard/options'
import type { Awaitable, Demand, NamedOptions, UserId } from '../guard/types'
import { marksOf } from './authorize'
import type { AuthorizeMeta } from './authorize'
import { expectHttp } from './beyond-http'
import { declaredRouteOf, pathOf } from './platforms'

/** What the guard reads of a request. For more, annotate an option's parameter with your platform's type. */
export interface NestRequest {
  method: string
  headers: Record<string, string | string[] | undefined>
  params?: Record<string, string | undefined>
  ip?: string
  user?: { id?: UserId, sub?: UserId }
}

export interface NestGuardOptions<Req = NestRequest> extends NamedOptions<Req, string> {
  /** Default: `req.user?.id ?? req.user?.sub`. */
  getUserId?: (req: Req) => Awaitable<UserId>
  /** Default: the route's `:id`. */
  getResourceId?: (req: Req) => Awaitable<string | number | null | undefined>
  /**
   * Hears of a failure, which is then a 403. It may throw another exception.
   * Returning `true` lets the request in unchecked.
   */
  onError?: (error: Error, req: Req) => unknown
}

const DEFAULTS: Defaults<NestRequest> = {
  userId: req => req.user?.id ?? req.user?.sub,
  client: req => ({ ip: req.ip, userAgent: req.headers['user-agent'] }),
}

/** A guard's `false` is a 403. Nest takes any other status from an error in the shape of `http-errors`. */
const refusal = (status: keyof typeof MESSAGES): Error =>
  Object.assign(new Error(MESSAGES[status]), { status, statusCode: status, expose: true, stack: MESSAGES[status] })

/** From the route as it was declared, so that every spelling of a URL gives one name. */
function routeResource(req: NestRequest): { resource: string, passedOver?: string[] } {
  const path = declaredRouteOf(req)
  if (path === undefined) {
    refuse(
      'missing-setup',
      '@Authorize({ infer: true })',
      'this request has no route to take a name from. Give the resource.',
    )
  }
  const segments = path.replace(/[{}]/g, '').split('/').filter(Boolean)
  const last = segments.findLastIndex(segment => !/^[:*(]/.test(segment))
  return { resource: segments[last] ?? 'root', passedOver: segments.slice(0, Math.max(last, 0)) }
}

async function demandOf(
  req: NestRequest,
  { action, resource: given, scope }: AuthorizeMeta,
  options: NestGuardOptions<NestRequest>,
): Promise<Demand> {
  const { resource, passedOver } = given ? { resource: given } : routeResource(req)
  // In /posts/:id/comments, the id is not a comment's.
  const routeId = passedOver?.includes(':id') ? undefined : req.params?.id
  const id = options.getResourceId ? await options.getResourceId(req) : routeId
  const route = options.getResourceId ? undefined : { path: pathOf(req), params: req.params }
  const named = { action: action ?? METHOD_ACTION_MAP[req.method], resource, id, route, scope }
  return { ...await namedDemand(req, named, options), passedOver }
}

/** A `canActivate` that enforces `@Authorize`. It lets a handler without one through. */
export function nestAccessGuard<
  TAction extends string,
  TResource extends string,
  TRole extends string,
  TScope extends string,
  Req extends object = NestRequest,
>(
  engine: EngineLike<TAction, TResource, TRole, TScope>,
  options: NestGuardOptions<Req> = {},
): (context: ExecutionContext) => Promise<boolean> {
  expectOptions('nestAccessGuard()', engine, options, ['getResourceId'])
  const given = options as NestGuardOptions<NestRequest>
  const judge = createJudge(engine, given, DEFAULTS)

  return async (context) => {
    const marks = marksOf(context.getClass(), context.getHandler())
    if (!marks.length) return true
    expectHttp(context)
    const req = context.switchToHttp().getRequest<NestRequest>()
    const verdict = await judge(req, () => Promise.all(marks.map(mark => demandOf(req, mark, given))))
    if (verdict.status === 401) throw refusal(401)
    if (verdict.status !== 500) return verdict.status === 200
    const letsIn = await given.onError?.(verdict.error, req) === true
    if (verdict.answer === 500) return letsIn
    // The app's own refusal is no failure, so `onError` cannot let it in. An `HttpException` keeps its body.
    throw 'getStatus' in verdict.error ? verdict.error : refusal(verdict.answer)
  }
}
