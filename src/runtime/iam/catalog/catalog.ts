import { AccessError } from '../../core'
import { createPolicy, findRoleProblems, kindName, report } from '../../core/internal'
import type { CorePolicy, Reporter, RoleGraph } from '../../core/internal'
import { listErrors } from '../base/errors'
import { lowerPolicy, lowerRole } from './lower'
import type { LoweredPolicy, Widen } from './lower'
import { Place } from '../parse/place'
import { parsePolicy } from '../parse/policy'
import { parseRole } from '../parse/role'
import type { ParsedRole } from '../parse/role'
import { createNeeds } from '../parse/terms'
import type { Needs } from '../parse/terms'
import type { Standing } from './subjects'
import type { Subject } from '../types'

export interface CatalogOptions {
  widen: Widen
  requireRole: boolean
  onError: Reporter
}

/** All stored roles and policies, lowered to one core policy. */
export interface Catalog {
  readonly core: CorePolicy
  readonly graph: RoleGraph
  readonly roles: ReadonlyMap<string, ParsedRole>
  /** Roles that cannot be trusted. A policy could hang on what one inherits, so its holders are refused. */
  readonly corrupt: ReadonlyMap<string, AccessError>
  /** By the id of their core rules. */
  readonly policies: ReadonlyMap<string, LoweredPolicy>
  readonly needs: Needs
  /** Held here, so that a cached subject keeps no outdated catalog alive. */
  standings: WeakMap<Subject, Map<string | undefined, Standing>>
  /** How many subjects have entered `standings`. */
  seen: number
}

const idOf = (stored: unknown): string => kindName((stored as { id?: unknown } | null)?.id)

function readRoles(stored: readonly unknown[], needs: Needs): Pick<Catalog, 'graph' | 'roles' | 'corrupt'> {
  const graph = new Map<string, readonly string[]>()
  const roles = new Map<string, ParsedRole>()
  const corrupt = new Map<string, AccessError>()
  const distrust = (id: string, why: string): void => {
    corrupt.set(id, new AccessError('corrupt-store', `The stored role "${id}" is corrupt, so its holders are refused. Save it again or delete it.${why}`))
    roles.delete(id)
  }
  for (const written of stored) {
    const place = new Place()
    const role = parseRole(written, place, needs)
    if (!role) throw new AccessError('corrupt-store', `The stored role ${idOf(written)} is corrupt, so everything is refused. Remove it from the store.${listErrors(place.issues)}`)
    if (graph.has(role.id)) place.at('id').error('DUPLICATE_ROLE_ID', 'The store lists this id twice.')
    graph.set(role.id, role.inherits)
    if (place.valid) roles.set(role.id, role)
    else distrust(role.id, listErrors(place.issues))
  }
  // A parent that is gone brings nothing, which is what deleting it meant.
  for (const { code, role, message } of findRoleProblems(graph)) if (code !== 'unknown-role') distrust(role, `\n  ${message}`)
  return { graph, roles, corrupt }
}

/** Throws on a corrupt policy: nothing in it can be trusted, its targets included, and skipping it would grant. */
export function createCatalog(storedRoles: readonly unknown[], storedPolicies: readonly unknown[], { widen, requireRole, onError }: CatalogOptions): Catalog {
  const needs = createNeeds()
  const policies = storedPolicies.map((written) => {
    const place = new Place()
    const policy = parsePolicy(written, place, needs)
    if (policy) return lowerPolicy(policy, widen)
    throw new AccessError('corrupt-store', `The stored policy ${idOf(written)} is corrupt, so everything is refused. Save it again or delete it.${listErrors(place.issues)}`)
  })
  const { graph, roles, corrupt } = readRoles(storedRoles, needs)
  for (const error of corrupt.values()) report(onError, error)

  const rules = [
    ...[...roles.values()].flatMap(role => lowerRole(role, widen)),
    ...policies.flatMap(({ described, deny, allow }) => [...described, deny, ...requireRole ? [] : [allow]]),
  ]
  // Inheritance depends on the scope, so each standing resolves it and the core sees roles without parents.
  const core = createPolicy({ rules, roles: new Map([...roles.keys()].map(id => [id, []])), onError })
  return { core, graph, roles, corrupt, needs, policies: new Map(policies.map(policy => [policy.deny.id, policy])), standings: new WeakMap(), seen: 0 }
}
