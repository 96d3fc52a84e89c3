import { didYouMean, isPlainObject, kindName } from '../../core/internal'
import type { Adapter, Attributes, EngineAdmin, ImportedData, Policy, Role, TenantAdmin } from '../../iam'
import { expectId, requireFeature } from '../../iam/internal'
import { matches } from '../../shared/paths'
import { rejectRequest } from './problems'

export interface Call {
  /** The decoded segments that stand at each `*`. */
  ids: [string, string]
  query: URLSearchParams
  /** Not checked yet: the admin does that. */
  body: unknown
  /** For the routes that are outside every tenant. */
  adapter: Adapter
}

type Methods<Admin> = Record<string, (admin: Admin, call: Call) => Promise<unknown>>

export type Route = Methods<EngineAdmin>

/** A misspelt `scope` would assign or revoke a role in every scope. */
export function expectOnly(keys: readonly string[], valid: readonly string[], place: string): void {
  keys.forEach((key, i) => {
    if (!valid.includes(key)) {
      rejectRequest('UNKNOWN_KEY', `${kindName(key)} does not belong in the ${place}.${didYouMean(key, valid)}`, key)
    }
    if (keys.indexOf(key) < i) rejectRequest('INVALID_VALUE', `The ${place} has "${key}" twice.`, key)
  })
}

function fieldsOf(body: unknown, keys: readonly string[]): Attributes {
  if (!isPlainObject(body)) rejectRequest('INVALID_VALUE', `Expected an object with ${keys.join(', ')}, but got ${kindName(body)}.`)
  expectOnly(Object.keys(body), keys, 'body')
  return body
}

function assign(admin: EngineAdmin, { ids, body }: Call): Promise<void> {
  const given = fieldsOf(body, ['roleId', 'scope', 'expiresAt'])
  // An object in its place would pass for the options.
  if (isPlainObject(given.scope)) rejectRequest('INVALID_VALUE', 'Expected text, but got an object.', 'scope')
  const limits = [...'scope' in given ? [given.scope] : [], ...'expiresAt' in given ? [{ expiresAt: given.expiresAt }] : []]
  return admin.assignRole(ids[0], given.roleId as string, ...limits as [string?])
}

/** The arguments of a save that goes ahead only if nothing has changed. */
function replacing<Document>(key: 'role' | 'policy', { ids, body }: Call): [Document, { ifUnchanged: Document | null }] {
  const given = fieldsOf(body, [key, 'ifUnchanged'])
  if ((given[key] as Attributes | null)?.id !== ids[0]) rejectRequest('INVALID_VALUE', `Expected a ${key} with the id in the path.`, key)
  return [given[key] as Document, { ifUnchanged: given.ifUnchanged as Document | null }]
}

function listHolders(admin: EngineAdmin, { ids, query }: Call): Promise<unknown> {
  expectOnly([...query.keys()], ['scope', 'after', 'limit'], 'query')
  const { limit, ...others } = Object.fromEntries(query)
  return admin.listHolders(ids[0], { ...others, ...limit !== undefined && { limit: Number(limit) } })
}

export const REVOCATION: Route = {
  DELETE: (admin, { ids, query }) => admin.revokeRole(ids[0], ids[1], query.get('scope') ?? undefined),
}

const SUBJECT_ROLES: Route = { GET: (admin, { ids }) => admin.listSubjectRoles(ids[0]), POST: assign }
const SUBJECT_SCOPED_ROLES: Route = { GET: (admin, { ids }) => admin.listSubjectScopedRoles(ids[0]) }

/** Their answers do not say when a role ends. */
export const listsHeldRoles = (route: Route): boolean => route === SUBJECT_ROLES || route === SUBJECT_SCOPED_ROLES

/** Of both admins. */
const COMMON: Record<string, Route> = {
  'policies': { GET: admin => admin.listPolicies(), PUT: (admin, { body }) => admin.savePolicy(body as Policy) },
  'policies/*': {
    GET: (admin, { ids }) => admin.getPolicy(ids[0]),
    PUT: (admin, call) => admin.savePolicy(...replacing<Policy>('policy', call)),
    DELETE: (admin, { ids }) => admin.deletePolicy(ids[0]),
  },
  'roles': { GET: admin => admin.listRoles(), PUT: (admin, { body }) => admin.saveRole(body as Role) },
  'roles/*': {
    GET: (admin, { ids }) => admin.getRole(ids[0]),
    PUT: (admin, call) => admin.saveRole(...replacing<Role>('role', call)),
    DELETE: (admin, { ids }) => admin.deleteRole(ids[0]),
  },
  'roles/*/holders': { GET: listHolders },
  'subjects/*/roles': SUBJECT_ROLES,
  'subjects/*/roles/*': REVOCATION,
  'subjects/*/scoped-roles': SUBJECT_SCOPED_ROLES,
  'subjects/*/attributes': {
    GET: (admin, { ids }) => admin.getAttributes(ids[0]),
    PATCH: (admin, { ids, body }) => admin.setAttributes(ids[0], body as Attributes),
  },
  'export': { GET: admin => admin.export() },
  'import': { POST: (admin, { body }) => admin.import(body as ImportedData) },
}

const OF_TENANT: Record<string, Route> = {
  ...COMMON,
  'own-rules': { GET: admin => (admin as TenantAdmin).listOwnRules() },
}

async function tenantUsing(adapter: Adapter, roleId: string): Promise<string[]> {
  const scope = await requireFeature(adapter, 'tenants').findTenantUsing(expectId(roleId, 'roleId'))
  return scope === null ? [] : [scope]
}

/** With the rest of what an `HttpAdapter` reads. */
const OF_ENGINE: Record<string, Route> = {
  ...COMMON,
  'roles/*/tenant': { GET: (_, { adapter, ids }) => tenantUsing(adapter, ids[0]) },
  'subjects/*/expiries': { GET: (_, { adapter, ids }) => requireFeature(adapter, 'expiry').getSubjectExpiries(ids[0]) },
  'assignments': { GET: (_, { adapter }) => requireFeature(adapter, 'export').listAssignments() },
  'attributes': { GET: (_, { adapter }) => requireFeature(adapter, 'export').listAttributes() },
  'tenants': { GET: (_, { adapter }) => requireFeature(adapter, 'tenants').listTenants() },
}

/** The ids are still encoded. */
export interface Found {
  route: Route
  ids: string[]
  /** For a path under `/tenants/:scope`. */
  scope?: string
}

function findIn(routes: Record<string, Route>, segments: readonly string[]): Found | undefined {
  for (const [written, route] of Object.entries(routes)) {
    const pattern = written.split('/')
    if (matches(pattern, segments)) return { route, ids: segments.filter((_, i) => pattern[i] === '*') }
  }
}

/** Only the exact spelling is served, so a guard upstream has no other to miss. */
export function findRoute(path: string, serves: 'engine' | 'tenant'): Found | undefined {
  const segments = path.replace(/^\/|\/$/g, '').split('/')
  if (serves === 'tenant') return findIn(OF_TENANT, segments)
  const [first, scope, ...rest] = segments
  const ofTenant = first === 'tenants' && findIn(OF_TENANT, rest)
  return ofTenant ? { ...ofTenant, scope } : findIn(OF_ENGINE, segments)
}
