import type { ExecutionContext } from '@nestjs/common'
import { AccessError } from '../../core'
import { refuse } from '../../core/internal'
import type { Engine } from '../../iam'
import { METHOD_ACTION_MAP, namedDemand } from '../guard/demands'
import { MESSAGES, createJudge } from '../guard/judge'
import type { Defaults } from '../guard/judge'
import { expectOptions } from '../guard/options'
import type { Awaitable, Demand, NamedOptions, UserId } from '../guard/types'
import { marksOf } from './authorize'
import type { AuthorizeMeta } from './authorize'

/** What the guard reads of a request. For more, annotate an option's parameter with your platform's type. */
export interface NestRequest {
  method: string
  headers: Record<string, string | string[] | undefined>
  params?: Record<string, string | undefined>
  ip?: string
  user?: { id?: UserId, sub?: UserId }
}

interface NestOptions<Req> extends NamedOptions<Req, string> {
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
const unauthorized = (): Error =>
  Object.assign(new Error(MESSAGES[401]), { status: 401, statusCode: 401, expose: true, stack: MESSAGES[401] })

/** From the route as it was declared, so that every spelling of a URL gives one name. */
function routeResource(req: NestRequest): { resource: string, passedOver?: string[] } {
  const { route, routeOptions } = req as { route?: { path?: unknown }, routeOptions?: { url?: unknown } }
  const path = route?.path ?? routeOptions?.url
  if (typeof path !== 'string') {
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
  options: NestOptions<NestRequest>,
): Promise<Demand> {
  const { resource, passedOver } = given ? { resource: given } : routeResource(req)
  // In /posts/:id/comments, the id is not a comment's.
  const routeId = passedOver?.includes(':id') ? undefined : req.params?.id
  const id = options.getResourceId ? await options.getResourceId(req) : routeId
  const named = { action: action ?? METHOD_ACTION_MAP[req.method], resource, id, scope }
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
  engine: Engine<TAction, TResource, TRole, TScope>,
  options: NestOptions<Req> = {},
): (context: ExecutionContext) => Promise<boolean> {
  expectOptions('nestAccessGuard()', engine, options, ['getResourceId'])
  const given = options as NestOptions<NestRequest>
  const judge = createJudge(engine, given, DEFAULTS)

  return async (context) => {
    const marks = marksOf(context.getClass(), context.getHandler())
    if (!marks.length) return true
    // Elsewhere the "request" is the sender's own message, with any `user` that it likes.
    if (context.getType() !== 'http') {
      throw new AccessError(
        'missing-setup',
        `@Authorize() guards HTTP handlers only, and this one is ${context.getType()}. Call engine.can() in it.`,
      )
    }
    const req = context.switchToHttp().getRequest<NestRequest>()
    const verdict = await judge(req, () => Promise.all(marks.map(mark => demandOf(req, mark, given))))
    if (verdict.status === 401) throw unauthorized()
    return verdict.status === 500 ? await given.onError?.(verdict.error, req) === true : verdict.status === 200
  }
}
