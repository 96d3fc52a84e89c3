import { AccessError } from '../../core'
import { ValidationError } from '../base/errors'
import { supports } from '../base/features'
import { idProblem } from '../base/ids'
import { Place } from '../parse/place'
import type { Role } from '../types'
import { actorOf } from './actor'
import type { AdminCall } from './call'
import { detached, expectedBySave, invalidInput, textOf } from './input'
import { heirsOf, rolesBeforeDelete, rolesBeforeSave } from './lineage'
import { auditedBefore, roleShelf, seenFrom } from './shelf'
import { checkRolesAmong, checkTenantRole } from './validate'

export const sharedRoles = (call: AdminCall): Promise<Role[]> => call.readShared(() => call.adapter.listRoles())

/** The roles that can be assigned in a scope: the shared ones that count there, and then the tenant's own. */
export async function rolesIn(call: AdminCall, scope: string): Promise<Role[]> {
  const own = supports(call.adapter, 'tenants') ? roleShelf(call, scope).list() : []
  const [shared, ownRoles] = await Promise.all([sharedRoles(call), own])
  const ownIds = new Set(ownRoles.map(role => role.id))
  return [...seenFrom(scope, shared).filter(role => !ownIds.has(role.id)), ...ownRoles]
}

export async function getRoleIn(call: AdminCall, scope: string, id: string): Promise<Role | null> {
  const own = await roleShelf(call, scope).get(id)
  return own ?? seenFrom(scope, await sharedRoles(call)).find(role => role.id === id) ?? null
}

/** Why a shared role may not be created or deleted, if a tenant's role has its id or inherits it. */
export async function useByTenant(call: AdminCall, id: string): Promise<string | undefined> {
  const { adapter } = call
  const scope = supports(adapter, 'tenants') ? await call.read(() => adapter.findTenantUsing(id)) : null
  return scope == null ? undefined : `A role of tenant ${JSON.stringify(scope)} has the id "${id}", or inherits it.`
}

async function checkShared(call: AdminCall, role: Role, place: Place): Promise<void> {
  const stored = await rolesBeforeSave(roleShelf(call, undefined), role)
  const isNew = !idProblem(role?.id) && !stored.some(({ id }) => id === role.id)
  const use = isNew && await useByTenant(call, role.id)
  checkRolesAmong([[role, place]], stored)
  if (use) place.at('id').error('ROLE_ID_TAKEN', `${use} Choose another id.`)
}

async function checkOwn(call: AdminCall, scope: string, role: Role, place: Place): Promise<void> {
  const [shared, own] = await Promise.all([sharedRoles(call), rolesBeforeSave(roleShelf(call, scope), role)])
  checkRolesAmong([[role, place]], [...seenFrom(scope, shared), ...own])
  checkTenantRole(role, place, { scope, takenIds: takenIdsOf(call, shared) })
}

/** The ids that no tenant's role may have. The guests' roles are among them even if they are not stored. */
export const takenIdsOf = (call: AdminCall, shared: readonly Role[]): Set<string> =>
  new Set([...shared.map(role => role.id), ...call.guestRoles])

export async function saveRole(call: AdminCall, given: Role, options: unknown): Promise<void> {
  const expected = expectedBySave<Role>(options)
  const scope = call.tenant?.scope
  const place = new Place()
  await (scope === undefined ? checkShared(call, given, place) : checkOwn(call, scope, given, place))
  if (!place.valid) throw new ValidationError('invalid-role', 'The role', place.issues)
  const role = detached(given, 'role')
  const shelf = roleShelf(call, scope)

  const actor = await actorOf(call, { roles: [role] })
  actor?.expectMayChangeRole(role.id)
  const before = await auditedBefore(call, shelf, role.id)
  await call.write([shelf.stale], write => write(shelf.saving(role, before, expected)))
}

function refuseDeletion(message: string): never {
  throw invalidInput('The deletion', { code: 'ROLE_INHERITED', message, path: 'id' })
}

export async function deleteRole(call: AdminCall, given: unknown): Promise<void> {
  const id = textOf(given, 'id')
  const scope = call.tenant?.scope
  const shelf = roleShelf(call, scope)

  // Rewriting the heirs instead could undo what another server does to them meanwhile.
  const stored = await rolesBeforeDelete(shelf, id)
  const isStored = stored?.some(role => role.id === id)
  const heirs = isStored ? heirsOf(id, stored!) : ''
  if (heirs) refuseDeletion(`Role "${id}" is inherited by ${heirs}. Save them without it, or delete them, first.`)

  // Its assignments go in every scope, a tenant's role of that id included.
  const use = scope === undefined && stored && await useByTenant(call, id)
  if (use) refuseDeletion(`${use} Change that role first, through adminFor().`)
  if (scope !== undefined && stored && !isStored) {
    if (!await getRoleIn(call, scope, id)) return
    throw new AccessError('forbidden', `Role "${id}" is shared, so a tenant cannot delete it.`)
  }

  const actor = await actorOf(call)
  actor?.expectMayChangeRole(id)
  const before = await auditedBefore(call, shelf, id)
  await call.write([shelf.stale], write => write(shelf.deleting(id, before)))
}
