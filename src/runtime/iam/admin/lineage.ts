import { idProblem } from '../base/ids'
import { Place } from '../parse/place'
import type { Adapter, Role } from '../types'

/** What can be read of a role's parents, however malformed it is. */
export function parentsOf(role: Role): string[] {
  return new Place().list(role.inherits ?? [], (parent, at) => at.id(parent))
}

/** The other roles that inherit this one directly, named for a message. Empty if there are none. */
export function heirsOf(id: string, stored: readonly Role[]): string {
  const heirs = stored.filter(role => role.id !== id && parentsOf(role).includes(id))
  return heirs.map(role => JSON.stringify(role.id)).join(', ')
}

/**
 * Lists the roles.
 * Undefined if that fails and this role's own row fails with one of `codes`, since it has to be mended somehow.
 */
async function listUnlessBroken(adapter: Adapter, id: string, codes: readonly string[]): Promise<Role[] | undefined> {
  try {
    return await adapter.listRoles()
  }
  catch (error) {
    if (idProblem(id)) throw error
    const ownRowIsBroken = await adapter.getRole(id).then(() => false, own => codes.includes(own?.code))
    if (!ownRowIsBroken) throw error
  }
}

/** The stored roles to check a deletion against. A row that cannot be read goes unchecked. */
export const rolesBeforeDelete = async (adapter: Adapter, id: string): Promise<Role[]> =>
  await listUnlessBroken(adapter, id, ['corrupt-store', 'unknown-format']) ?? []

/**
 * The stored roles to check a role against. If it replaces a corrupt row, they are its ancestors, which show any cycle.
 */
export async function rolesBeforeSave(adapter: Adapter, role: Role): Promise<Role[]> {
  const listed = await listUnlessBroken(adapter, role?.id, ['corrupt-store'])
  if (listed) return listed
  const found: Role[] = [{ id: role.id, name: role.id, permissions: [] }]
  const wanted = new Set(parentsOf(role))
  for (const id of wanted) {
    const ancestor = id === role.id ? null : await adapter.getRole(id)
    if (!ancestor) continue
    found.push(ancestor)
    for (const parent of parentsOf(ancestor)) wanted.add(parent)
  }
  return found
}
