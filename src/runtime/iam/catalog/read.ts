// Parses what a store gave, and says who is refused if it is corrupt.
import { AccessError } from '../../core'
import { findRoleProblems, kindName } from '../../core/internal'
import type { RoleGraph } from '../../core/internal'
import { listErrors } from '../base/errors'
import { Place } from '../parse/place'
import { parsePolicy } from '../parse/policy'
import type { ParsedPolicy } from '../parse/policy'
import { parseRole } from '../parse/role'
import type { ParsedRole } from '../parse/role'
import type { Usage } from '../parse/terms'

export interface ReadRoles {
  /** Each role's parents. For a tenant, the shared roles are in it too. */
  readonly graph: RoleGraph
  readonly roles: ReadonlyMap<string, ParsedRole>
  /** Roles that cannot be trusted. A policy could hang on what one inherits, so its holders are refused. */
  readonly corrupt: ReadonlyMap<string, AccessError>
}

/** Whose rules are being read. */
export interface Reading {
  readonly usage: Usage
  readonly tenant?: { readonly scope: string, readonly shared: RoleGraph }
}

function nameOf(kind: string, id: string, { tenant }: Reading): string {
  return tenant ? `The stored ${kind} ${id} of tenant ${JSON.stringify(tenant.scope)}` : `The stored ${kind} ${id}`
}

function unreadable(kind: string, written: unknown, fix: string, place: Place, reading: Reading): AccessError {
  const name = nameOf(kind, kindName((written as { id?: unknown } | null)?.id), reading)
  const where = reading.tenant ? ' there' : ''
  return new AccessError('corrupt-store', `${name} is corrupt, so everything${where} is refused. ${fix}${listErrors(place.issues)}`)
}

/** A tenant's roles beside the shared ones, which are not copied. */
function overlay(own: RoleGraph, shared: RoleGraph): RoleGraph {
  return {
    size: own.size + shared.size,
    has: role => own.has(role) || shared.has(role),
    // A shared role whose parent is gone must not inherit a tenant's role of that name.
    get: role => own.get(role) ?? shared.get(role)?.filter(parent => shared.has(parent)),
    keys: () => [...shared.keys(), ...own.keys()],
  }
}

export function readRoles(stored: readonly unknown[], reading: Reading): ReadRoles {
  const { usage, tenant } = reading
  const own = new Map<string, readonly string[]>()
  const roles = new Map<string, ParsedRole>()
  const corrupt = new Map<string, AccessError>()
  function distrust(id: string, why: string): void {
    const message = `${nameOf('role', `"${id}"`, reading)} is corrupt, so its holders are refused. Save it again or delete it.${why}`
    corrupt.set(id, new AccessError('corrupt-store', message))
    roles.delete(id)
  }

  for (const written of stored) {
    const place = new Place()
    const role = parseRole(written, place, usage)
    if (!role) throw unreadable('role', written, 'Remove it from the store.', place, reading)
    if (own.has(role.id)) place.at('id').error('DUPLICATE_ROLE_ID', 'The store lists this id twice.')
    if (tenant?.shared.has(role.id)) place.at('id').error('DUPLICATE_ROLE_ID', 'A shared role has this id.')
    own.set(role.id, role.inherits)
    if (place.valid) roles.set(role.id, role)
    else distrust(role.id, listErrors(place.issues))
  }

  const graph = tenant ? overlay(own, tenant.shared) : own
  // A parent that is gone brings nothing, which is what deleting it meant.
  for (const { code, role, message } of findRoleProblems(graph, own.keys())) {
    if (code !== 'unknown-role' && own.has(role)) distrust(role, `\n  ${message}`)
  }
  return { graph, roles, corrupt }
}

/** Throws on a corrupt policy: nothing in it can be trusted, its targets included, and skipping it would grant. */
export function readPolicy(written: unknown, reading: Reading): ParsedPolicy {
  const place = new Place()
  const policy = parsePolicy(written, place, reading.usage)
  if (policy) return policy
  throw unreadable('policy', written, 'Save it again or delete it.', place, reading)
}
