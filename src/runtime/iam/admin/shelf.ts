// The shared roles and policies and a tenant's own, behind one face.
import { AccessError } from '../../core'
import { isList, isPlainObject } from '../../core/internal'
import { requireFeature } from '../base/features'
import type { Invalidation, Policy, Role, StoredRules } from '../types'
import { isUnreadable } from './call'
import type { AdminCall, Write } from './call'

/** The roles, or the policies, of one owner. */
export interface Shelf<Document> {
  readonly list: () => Promise<Document[]>
  readonly get: (id: string) => Promise<Document | null>
  /** What a change to these makes stale. */
  readonly stale: Invalidation
  /** `expected` is undefined where anything may be replaced. */
  readonly saving: (document: Document, before: Document | null, expected?: Document | null) => Write
  readonly deleting: (id: string, before: Document | null) => Write
}

interface Methods<Document> {
  list: () => Promise<Document[]>
  get: (id: string) => Promise<Document | null>
  save: (document: Document) => Promise<void>
  replace: (document: Document, expected: Document | null) => Promise<boolean>
  remove: (id: string) => Promise<void>
}

export function conflict(type: string, id: string): AccessError {
  return new AccessError('conflict', `The ${type} ${JSON.stringify(id)} has changed since it was read. Read it again, and redo the edit.`)
}

function shelfOf<Document extends Role | Policy>(
  call: AdminCall,
  type: 'role' | 'policy',
  scope: string | undefined,
  methods: Methods<Document>,
): Shelf<Document> {
  const changeOf = (id: string, before: Document | null, after: Document | null): Write['changes'] =>
    [{ type, id, ...scope !== undefined && { scope }, before, after }] as Write['changes']
  const staleIfShared: Invalidation = { kind: type === 'role' ? 'all' : 'policies' }
  return {
    list: () => call.read(methods.list),
    get: id => call.read(() => methods.get(id)),
    stale: scope === undefined ? staleIfShared : { kind: 'tenant', id: scope },
    saving: (document, before, expected) => ({
      async run() {
        if (expected === undefined) return methods.save(document)
        if (await methods.replace(document, expected) !== true) throw conflict(type, document.id)
      },
      changes: changeOf(document.id, expected === undefined ? before : expected, document),
    }),
    deleting: (id, before) => ({ run: () => methods.remove(id), changes: changeOf(id, before, null) }),
  }
}

export function ownRules(call: AdminCall, scope: string): Promise<StoredRules> {
  return call.read(() => requireFeature(call.adapter, 'tenants').forTenant(scope).listRules())
}

/** The roles that a tenant owns or, without a scope, the shared ones. */
export function roleShelf(call: AdminCall, scope: string | undefined): Shelf<Role> {
  const { adapter } = call
  const tenant = scope === undefined ? undefined : requireFeature(adapter, 'tenants').forTenant(scope)
  return shelfOf(call, 'role', scope, {
    list: async () => tenant ? (await tenant.listRules()).roles : adapter.listRoles(),
    get: id => (tenant ?? adapter).getRole(id),
    save: role => (tenant ?? adapter).saveRole(role),
    replace: (role, expected) => (tenant ?? requireFeature(adapter, 'replace')).replaceRole(role, expected),
    remove: id => (tenant ?? adapter).deleteRole(id),
  })
}

export function policyShelf(call: AdminCall, scope: string | undefined): Shelf<Policy> {
  const { adapter } = call
  const tenant = scope === undefined ? undefined : requireFeature(adapter, 'tenants').forTenant(scope)
  return shelfOf(call, 'policy', scope, {
    list: async () => tenant ? (await tenant.listRules()).policies : adapter.listPolicies(),
    get: id => (tenant ?? adapter).getPolicy(id),
    save: policy => (tenant ?? adapter).savePolicy(policy),
    replace: (policy, expected) => (tenant ?? requireFeature(adapter, 'replace')).replacePolicy(policy, expected),
    remove: id => (tenant ?? adapter).deletePolicy(id),
  })
}

/** What `onChange` is given as `before`. Of a row that cannot be read, that is its id alone. */
export async function auditedBefore<Document>(call: AdminCall, shelf: Shelf<Document>, id: string): Promise<Document | null> {
  if (!call.isAudited) return null
  try {
    return await shelf.get(id)
  }
  catch (error) {
    if (isUnreadable(error)) return { id } as Document
    throw error
  }
}

/** Whether a role, a permission or an assignment counts in this scope. */
export const countsIn = (limited: { scope?: string } | null, scope: string): boolean => (limited?.scope ?? scope) === scope

/** The shared roles as a tenant sees them: with nothing that is limited to another scope. */
export function seenFrom(scope: string, shared: readonly Role[]): Role[] {
  const visible = shared.filter(role => countsIn(role, scope))
  const ids = new Set(visible.map(role => role.id))
  return visible.map(role => ({
    ...role,
    ...isList(role.inherits) && { inherits: role.inherits.filter(parent => ids.has(parent)) },
    ...isList(role.permissions) && { permissions: role.permissions.filter(one => isPlainObject(one) && countsIn(one, scope)) },
  }))
}
