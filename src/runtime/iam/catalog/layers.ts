// A tenant's catalog holds its own rules, and points at the shared ones.
import type { ParsedRole } from '../parse/role'
import type { Catalog } from './catalog'
import type { LoweredPolicy } from './lower'

export const layersOf = (catalog: Catalog): Catalog[] => catalog.tenant ? [catalog.tenant.shared, catalog] : [catalog]

export function policyIn({ policies, tenant }: Catalog, coreId: string): LoweredPolicy | undefined {
  return policies.get(coreId) ?? tenant?.shared.policies.get(coreId)
}

export function roleIn({ roles, tenant }: Catalog, id: string): ParsedRole | undefined {
  return roles.get(id) ?? tenant?.shared.roles.get(id)
}
