import { didYouMean, isPlainObject, kindName } from '../../core/internal'
import type { Attributes, EngineAdmin, Policy, Role } from '../../iam'
import { matches } from '../../shared/paths'
import { rejectRequest } from './problems'

export interface Call {
  /** The decoded segments that stand at each `*`. */
  ids: [string, string]
  query: URLSearchParams
  /** Not checked yet: `engine.admin` does that. */
  body: unknown
}

export type Route = Record<string, (admin: EngineAdmin, call: Call) => Promise<unknown>>

/** A misspelt `scope` would assign or revoke a role in every scope. */
export function expectOnly(keys: readonly string[], valid: readonly string[], place: string): void {
  keys.forEach((key, i) => {
    if (!valid.includes(key)) {
      rejectRequest('UNKNOWN_KEY', `${kindName(key)} does not belong in the ${place}.${didYouMean(key, valid)}`, key)
    }
    if (keys.indexOf(key) < i) rejectRequest('INVALID_VALUE', `The ${place} has "${key}" twice.`, key)
  })
}

function assign(admin: EngineAdmin, { ids, body }: Call): Promise<void> {
  if (!isPlainObject(body)) rejectRequest('INVALID_VALUE', `Expected { roleId, scope? }, but got ${kindName(body)}.`)
  expectOnly(Object.keys(body), ['roleId', 'scope'], 'body')
  return admin.assignRole(ids[0], body.roleId as string, ...('scope' in body ? [body.scope] : []) as [string?])
}

export const REVOCATION: Route = {
  DELETE: (admin, { ids, query }) => admin.revokeRole(ids[0], ids[1], query.get('scope') ?? undefined),
}

/** What `HttpAdapter` calls. */
const ROUTES: Record<string, Route> = {
  'policies': { GET: admin => admin.listPolicies(), PUT: (admin, { body }) => admin.savePolicy(body as Policy) },
  'policies/*': {
    GET: (admin, { ids }) => admin.getPolicy(ids[0]),
    DELETE: (admin, { ids }) => admin.deletePolicy(ids[0]),
  },
  'roles': { GET: admin => admin.listRoles(), PUT: (admin, { body }) => admin.saveRole(body as Role) },
  'roles/*': { GET: (admin, { ids }) => admin.getRole(ids[0]), DELETE: (admin, { ids }) => admin.deleteRole(ids[0]) },
  'subjects/*/roles': { GET: (admin, { ids }) => admin.listSubjectRoles(ids[0]), POST: assign },
  'subjects/*/roles/*': REVOCATION,
  'subjects/*/scoped-roles': { GET: (admin, { ids }) => admin.listSubjectScopedRoles(ids[0]) },
  'subjects/*/attributes': {
    GET: (admin, { ids }) => admin.getAttributes(ids[0]),
    PATCH: (admin, { ids, body }) => admin.setAttributes(ids[0], body as Attributes),
  },
}

/** Only the exact spelling is served, so a guard upstream has no other to miss. The ids are still encoded. */
export function findRoute(path: string): { route: Route, ids: string[] } | undefined {
  const segments = path.replace(/^\/|\/$/g, '').split('/')
  for (const [written, route] of Object.entries(ROUTES)) {
    const pattern = written.split('/')
    if (matches(pattern, segments)) return { route, ids: segments.filter((_, i) => pattern[i] === '*') }
  }
}
