import { isDeepStrictEqual } from 'node:util'
import type { Permission, Role } from 'nuxt-can/iam'
import { grants } from './grants'

function permissionsOf(role: Role, roles: Role[]): Permission[] {
  const parents = roles.filter(({ id }) => role.inherits?.includes(id))
  return [...role.permissions, ...parents.flatMap(parent => permissionsOf(parent, roles))]
}

function holdOf(grant: Permission, role: Role, roles: Role[]): Hold {
  const unlimited = { action: grant.action, resource: grant.resource }
  const isGrant = (held: Permission): boolean => isDeepStrictEqual(held, grant)
  const includesGrant = (held: Permission): boolean => isGrant(held) || isDeepStrictEqual(held, unlimited)

  if (role.permissions.some(isGrant)) return 'directly'
  return permissionsOf(role, roles).some(includesGrant) ? 'included' : 'no'
}

/** How a role holds each grant. `roles` are those that it may inherit from. */
export function holdsOf(role: Role, roles: Role[]): Record<string, Hold> {
  return Object.fromEntries(Object.entries(grants).map(([name, grant]) => [name, holdOf(grant, role, roles)]))
}
