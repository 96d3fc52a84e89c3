import { checkKeys, kindName, refuse } from '../../core/internal'
import type { Adapter, Engine, EngineAdmin } from '../../iam'
import {
  EXPIRING_FORMAT, FEATURES, FEATURES_HEADER, FORMAT_HEADER, STORE, isCurrent, requireFeature, scopeProblem, supports,
} from '../../iam/internal'
import type { Feature } from '../../iam/internal'
import { withoutQuery } from '../../shared/paths'
import { readJson } from './body'
import type { Body } from './body'
import { Rejection, rejectRequest } from './problems'
import { notFound, refusal, reply, replyToError, replyToThrown } from './replies'
import type { AdminReply } from './replies'
import { REVOCATION, expectOnly, findRoute, listsHeldRoles } from './routes'
import type { Call, Found } from './routes'

export { failure, notFound } from './replies'
export type { AdminReply }

type Answer = boolean | { readonly allowed: boolean, readonly code: string } | null | undefined

/** Each is text or a whole number. If either is anything else, the request fails. */
export interface AdminTenant {
  scope: unknown
  /** The id of the signed-in user. */
  actor: unknown
}

export interface AdminOptions<Req> {
  /**
   * Who may use these routes. `true` or an allowing decision lets the request in, null or undefined
   * is a 401, and anything else a 403. Write `authorize: false` if the app guards these routes upstream.
   */
  authorize: false | ((request: Req) => Answer | Promise<Answer>)
  /** Serves one tenant's admin, in which a user gives no more than they hold. Without it, every rule can be changed. */
  tenant?: (request: Req) => AdminTenant | Promise<AdminTenant>
}

export interface AdminRequest {
  method: string
  /** The path below the mount and the query, as the client encoded them. */
  url: string
  header: (name: string) => string | undefined
  body: () => Body | Promise<Body>
}

/** Resolves to undefined for a path that is not one of its routes. It never rejects. */
export type AdminApi<Req> = (original: Req, request: AdminRequest) => Promise<AdminReply | undefined>

type AnyEngine = Pick<Engine, 'admin' | 'adminFor' | typeof STORE>

async function turnAway<Req>(authorize: AdminOptions<Req>['authorize'], request: Req): Promise<AdminReply | undefined> {
  if (authorize === false) return
  const answer = await authorize(request)
  if (answer == null) return refusal(401)
  if (answer !== true && !(answer && answer.allowed === true && answer.code === 'allowed')) return refusal(403)
}

function decodeId(segment: string): string {
  try {
    return decodeURIComponent(segment)
  }
  catch {
    return rejectRequest(
      'INVALID_VALUE',
      `${kindName(segment)} is not a valid path segment. Encode ids with encodeURIComponent.`,
    )
  }
}

/** A form cannot send JSON's type. It always sends another, also when its method is overridden to DELETE. */
async function bodyOf({ method, header, body }: AdminRequest): Promise<unknown> {
  const type = header('content-type') ?? (method === 'DELETE' ? 'application/json' : '')
  if (!/^application\/json\s*(?:;|$)/i.test(type)) throw new Rejection(415, 'Send the body as application/json.')
  return method === 'DELETE' ? undefined : readJson(body, header('content-length'))
}

function expectOptions<Req>(place: string, engine: AnyEngine, options: AdminOptions<Req>): void {
  if (typeof engine?.admin?.savePolicy !== 'function') {
    refuse(
      'invalid-input',
      place,
      `the first argument must be an Engine from nuxt-can/iam, but got ${kindName(engine)}.`,
    )
  }
  checkKeys(options ?? {}, ['authorize', 'tenant'], 'invalid-input', `The options of ${place}`)
  const authorize = options?.authorize
  if (authorize !== false && typeof authorize !== 'function') {
    refuse(
      'missing-setup',
      place,
      'these routes can change every permission, so they need { authorize: request => boolean }. '
      + 'If the app guards them upstream, write { authorize: false }.',
    )
  }
  if ('tenant' in options && typeof options.tenant !== 'function') {
    refuse('invalid-input', place, `tenant must be a function that gives { scope, actor }, but got ${kindName(options.tenant)}.`)
  }
}

/** A client that knows only the first format would take an expiring role for permanent, and must refuse the answer. */
async function formatOfHeldRoles(adapter: Adapter, subjectId: string): Promise<Record<string, string>> {
  const expiries = supports(adapter, 'expiry') ? await adapter.getSubjectExpiries(subjectId) : []
  return expiries.some(isCurrent) ? { [FORMAT_HEADER]: String(EXPIRING_FORMAT) } : {}
}

async function serve(engine: AnyEngine, tenantAdmin: EngineAdmin | undefined, found: Found, request: AdminRequest): Promise<AdminReply> {
  const { route, scope } = found
  const method = request.method === 'HEAD' ? 'GET' : request.method
  if (!Object.hasOwn(route, method)) return reply(405, { error: 'Method not allowed' }, { allow: Object.keys(route).join(', ') })

  const query = new URLSearchParams(request.url.split(/\?(.*)/s)[1])
  if (method !== 'GET') expectOnly([...query.keys()], route === REVOCATION ? ['scope'] : [], 'query')
  const body = method === 'GET' ? undefined : await bodyOf(request)
  const ids = found.ids.map(decodeId) as Call['ids']
  const admin = tenantAdmin ?? (scope === undefined ? engine.admin : adminOfPath(engine, decodeId(scope)))
  const adapter = engine[STORE]?.adapter

  const mayHideExpiry = method === 'GET' && admin === engine.admin && !!adapter && listsHeldRoles(route)
  const [answer, format] = await Promise.all([
    route[method]!(admin, { ids, query, body, adapter }),
    mayHideExpiry ? formatOfHeldRoles(adapter, ids[0]) : {},
  ])
  if (method !== 'GET') return reply(200, { ok: true })
  return answer == null ? notFound() : reply(200, answer, format)
}

function adminOfPath(engine: AnyEngine, scope: string): EngineAdmin {
  const problem = scopeProblem(scope)
  return problem ? rejectRequest('INVALID_SCOPE', problem, 'scope') : engine.adminFor(scope)
}

/** The one admin API behind Nuxt and every other framework. */
export function createAdminApi<Req>(place: string, given: { readonly admin: EngineAdmin }, options: AdminOptions<Req>): AdminApi<Req> {
  const engine = given as AnyEngine
  expectOptions(place, engine, options)
  const { authorize, tenant } = options
  const adapter = engine[STORE]?.adapter
  if (tenant) requireFeature(adapter, 'tenants')
  // What an `HttpAdapter` may ask of this server.
  const features = adapter && !tenant ? (Object.keys(FEATURES) as Feature[]).filter(feature => supports(adapter, feature)) : []

  async function adminOfTenant(request: Req): Promise<EngineAdmin | undefined> {
    if (!tenant) return undefined
    const { scope, actor } = await tenant(request) ?? {}
    return engine.adminFor(scope as string, { actor: actor as string })
  }

  async function answer(original: Req, found: Found, request: AdminRequest): Promise<AdminReply> {
    const refused = await turnAway(authorize, original)
    if (refused) return refused
    const { status, headers, body } = await serve(engine, await adminOfTenant(original), found, request).catch(replyToError)
    return { status, headers: features.length ? { ...headers, [FEATURES_HEADER]: features.join(', ') } : headers, body }
  }

  return async (original, request) => {
    const found = findRoute(withoutQuery(request.url), tenant ? 'tenant' : 'engine')
    return found && answer(original, found, request).catch(replyToThrown)
  }
}
