import { mapInBatches } from '../base/batches'
import { requireFeature, supports } from '../base/features'
import { readInStep } from '../base/in-step'
import { order } from '../storage/rows'
import type { AccessData, Assignment, ExportedAssignment, Role, TenantData } from '../types'
import { MAX_PAGE } from './assignments'
import type { AdminCall } from './call'
import { rolesIn } from './roles'
import { ownRules, policyShelf, roleShelf } from './shelf'

/** Raise it whenever an older release would misread an export, and keep reading the older versions. */
export const EXPORT_VERSION = 1

/** Milliseconds for a read of every subject, where `loadTimeout` is meant for one. */
const LISTING_TIMEOUT = 600_000

/** So that two exports of the same data are the same text. */
function sorted<T extends Assignment>(assignments: readonly T[]): T[] {
  return assignments.toSorted((a, b) => order(a.subjectId, b.subjectId) || order(a.roleId, b.roleId) || order(a.scope ?? '', b.scope ?? ''))
}

async function holdersOf(call: AdminCall, roleId: string, scope: string): Promise<Assignment[]> {
  const adapter = requireFeature(call.adapter, 'holders')
  const found: Assignment[] = []
  let after: string | undefined
  do {
    const query = { scope, limit: MAX_PAGE, ...after !== undefined && { after } }
    const { holders, next } = await call.read(() => adapter.listHolders(roleId, query))
    found.push(...holders.map(({ subjectId, ...limits }) => ({ subjectId, roleId, ...limits })))
    after = next
  } while (after !== undefined)
  return found
}

export async function exportTenant(call: AdminCall, scope: string): Promise<AccessData> {
  const [{ roles, policies }, assignable] = await Promise.all([ownRules(call, scope), rolesIn(call, scope)])
  const assignments = await mapInBatches(assignable, role => holdersOf(call, role.id, scope))
  return { version: EXPORT_VERSION, scope, roles, policies, assignments: sorted(assignments.flat()) }
}

async function exportTenants(call: AdminCall): Promise<TenantData[]> {
  const { adapter } = call
  if (!supports(adapter, 'tenants')) return []
  const scopes = await call.read(() => adapter.listTenants(), LISTING_TIMEOUT)
  return mapInBatches(scopes.toSorted(order), async scope => ({ scope, ...await ownRules(call, scope) }))
}

const idsOf = (roles: readonly Role[]): Set<string> => new Set(roles.map(role => role.id))

export async function exportAll(call: AdminCall): Promise<AccessData> {
  const adapter = requireFeature(call.adapter, 'export')
  // Grants are read before denies, so that a backup never has a grant without a deny that was saved before it.
  const assignments = await call.read(() => adapter.listAssignments(), LISTING_TIMEOUT)
  const tenants = await exportTenants(call)
  const { roles, policies } = await readInStep({ roles: roleShelf(call, undefined).list, policies: policyShelf(call, undefined).list })
  const attributes = await call.read(() => adapter.listAttributes(), LISTING_TIMEOUT)

  const sharedIds = idsOf(roles)
  const ownIds = new Map<string | undefined, Set<string>>(tenants.map(tenant => [tenant.scope, idsOf(tenant.roles)]))
  function marked(held: Assignment): ExportedAssignment {
    const isStored = sharedIds.has(held.roleId) || ownIds.get(held.scope)?.has(held.roleId)
    return isStored ? held : { ...held, unstored: true }
  }
  return {
    version: EXPORT_VERSION,
    roles,
    policies,
    assignments: sorted(assignments).map(marked),
    attributes: attributes.toSorted((a, b) => order(a.subjectId, b.subjectId)),
    tenants,
  }
}
