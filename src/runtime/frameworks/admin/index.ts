import { checkKeys, isList, kindName, refuse } from '../../core/internal'
import type { EngineAdmin, ValidationError } from '../../iam'
import { FORMAT } from '../../iam/internal'
import { readJson } from './body'
import type { Body } from './body'
import { INVALID, Rejection, rejectRequest } from './problems'
import { REVOCATION, expectOnly, findRoute } from './routes'
import type { Call } from './routes'

type Answer = boolean | { readonly allowed: boolean, readonly code: string } | null | undefined

export interface AdminOptions<Req> {
  /**
   * Who may read and change every rule. `true` or an allowing decision lets the request in, null or undefined
   * is a 401, and anything else a 403. Write `authorize: false` if the app guards these routes upstream.
   */
  authorize: false | ((request: Req) => Answer | Promise<Answer>)
}

export interface AdminRequest {
  method: string
  /** The path below the mount and the query, as the client encoded them. */
  url: string
  header: (name: string) => string | undefined
  body: () => Body | Promise<Body>
}

export interface AdminReply {
  status: number
  headers: Record<string, string>
  body: string
}

/** Resolves to undefined for a path that is not one of its routes. It never rejects. */
export type AdminApi<Req> = (original: Req, request: AdminRequest) => Promise<AdminReply | undefined>

const HEADERS = {
  'content-type': 'application/json; charset=utf-8',
  'cache-control': 'private, no-store',
  'x-content-type-options': 'nosniff',
  'nuxt-can-format': String(FORMAT),
}

const reply = (status: number, data: unknown, headers?: Record<string, string>): AdminReply =>
  ({ status, headers: { ...HEADERS, ...headers }, body: JSON.stringify(data) })

const refusal = (status: number): AdminReply => reply(status, { error: status === 401 ? 'Unauthorized' : 'Forbidden' })

export function failure(error: unknown): AdminReply {
  console.error('[nuxt-can] The admin API failed:', error)
  return reply(500, { error: 'Internal server error' })
}

export const notFound = (): AdminReply => reply(404, { error: 'Not found' })

async function turnAway<Req>(authorize: AdminOptions<Req>['authorize'], request: Req): Promise<AdminReply | undefined> {
  if (authorize === false) return
  try {
    const answer = await authorize(request)
    if (answer == null) return refusal(401)
    if (answer !== true && !(answer && answer.allowed === true && answer.code === 'allowed')) return refusal(403)
  }
  catch (error) {
    // As Nuxt's authorize() and most session helpers throw.
    const status = (error as { statusCode?: unknown } | undefined)?.statusCode
    return status === 401 || status === 403 ? refusal(status) : failure(error)
  }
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

/** Not `instanceof`, since the engine may come from another bundle. */
const isValidationError = (error: unknown): error is ValidationError =>
  error instanceof Error && error.name === 'AccessError' && isList((error as ValidationError).issues)

/** The one admin API behind Express and Nuxt. */
export function createAdminApi<Req>(
  place: string,
  engine: { readonly admin: EngineAdmin },
  options: AdminOptions<Req>,
): AdminApi<Req> {
  if (typeof engine?.admin?.savePolicy !== 'function') {
    refuse(
      'invalid-input',
      place,
      `the first argument must be an Engine from nuxt-can/iam, but got ${kindName(engine)}.`,
    )
  }
  checkKeys(options ?? {}, ['authorize'], 'invalid-input', `The options of ${place}`)
  const authorize = options?.authorize
  if (authorize !== false && typeof authorize !== 'function') {
    refuse(
      'missing-setup',
      place,
      'these routes can change every permission, so they need { authorize: request => boolean }. '
      + 'If the app guards them upstream, write { authorize: false }.',
    )
  }

  return async (original, request) => {
    const [path = '', search] = request.url.split(/\?(.*)/s)
    const found = findRoute(path)
    if (!found) return
    const refused = await turnAway(authorize, original)
    if (refused) return refused

    const { route, ids } = found
    const method = request.method === 'HEAD' ? 'GET' : request.method
    if (!Object.hasOwn(route, method)) {
      return reply(405, { error: 'Method not allowed' }, { allow: Object.keys(route).join(', ') })
    }
    try {
      const query = new URLSearchParams(search)
      if (method !== 'GET') expectOnly([...query.keys()], route === REVOCATION ? ['scope'] : [], 'query')
      const body = method === 'GET' ? undefined : await bodyOf(request)
      const answer = await route[method]!(engine.admin, { ids: ids.map(decodeId) as Call['ids'], query, body })
      if (method !== 'GET') return reply(200, { ok: true })
      return answer == null ? notFound() : reply(200, answer)
    }
    catch (error) {
      if (error instanceof Rejection) return reply(error.status, { error: error.message, issues: error.issues })
      return isValidationError(error) ? reply(400, { error: INVALID, issues: error.issues }) : failure(error)
    }
  }
}
