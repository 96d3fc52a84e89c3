import { idProblem } from '../base/ids'
import { Place } from '../parse/place'
import type { Role } from '../types'
import { UNREADABLE } from './call'
import type { Shelf } from './shelf'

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
async function listUnlessBroken(shelf: Shelf<Role>, id: string, codes: readonly string[]): Promise<Role[] | undefined> {
  try {
    return await shelf.list()
  }
  catch (error) {
    if (idProblem(id)) throw error
    const ownRowIsBroken = await shelf.get(id).then(() => false, own => codes.includes(own?.code))
    if (!ownRowIsBroken) throw error
  }
}

/** The stored roles to check a deletion against. Undefined for a row that cannot be read, which goes unchecked. */
export const rolesBeforeDelete = (shelf: Shelf<Role>, id: string): Promise<Role[] | undefined> =>
  listUnlessBroken(shelf, id, UNREADABLE)

/**
 * The stored roles to check a role against. If it replaces a corrupt row, they are its ancestors, which show any cycle.
 */
export async function rolesBeforeSave(shelf: Shelf<Role>, role: Role): Promise<Role[]> {
  const listed = await listUnlessBroken(shelf, role?.id, ['corrupt-store'])
  if (listed) return listed
  const found: Role[] = [{ id: role.id, name: role.id, permissions: [] }]
  const wanted = new Set(parentsOf(role))
  for (const id of wanted) {
    const ancestor = id === role.id ? null : await shelf.get(id)
    if (!ancestor) continue
    found.push(ancestor)
    for (const parent of parentsOf(ancestor)) wanted.add(parent)
  }
  return found
}
