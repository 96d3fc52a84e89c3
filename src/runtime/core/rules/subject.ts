import { readKey } from '../base/fields'
import { isList, isRecord, isText } from '../base/values'
import type { RoleGraph } from './roles'

const NONE: readonly never[] = []

function scopedRolesIn(scopedRoles: readonly unknown[], scope: string | undefined): string[] {
  return scopedRoles.flatMap((entry) => {
    if (!isRecord(entry) || !isText(entry.role) || !isText(entry.scope ?? '')) {
      throw new TypeError('scopedRoles must be a list of { role, scope }, both text.')
    }
    return scope !== undefined && entry.scope === scope ? [entry.role] : []
  })
}

/** The roles that a subject is given in a scope. Throws on a malformed list, since a missed role could hold a deny. */
export function assignedRoles(subject: Record<string, unknown>, scope: string | undefined): readonly string[] {
  // For speed, these are read by name, which is right unless Object.prototype has these names.
  const polluted = 'roles' in Object.prototype || 'scopedRoles' in Object.prototype
  const roles = (polluted ? readKey(subject, 'roles') : subject.roles) ?? NONE
  const scopedRoles = (polluted ? readKey(subject, 'scopedRoles') : subject.scopedRoles) ?? NONE

  if (!isList(roles) || !roles.every(isText)) throw new TypeError('roles must be a list of role names.')
  if (!isList(scopedRoles)) throw new TypeError('scopedRoles must be a list of { role, scope }.')
  return scopedRoles.length ? roles.concat(scopedRolesIn(scopedRoles, scope)) : roles
}

/** What is wrong with a role that the policy lacks, if it looks like roles that the policy has. */
function disguiseOf(role: string, graph: RoleGraph): string | undefined {
  if (role.includes(',')) return `One of its roles has a comma in it. Split it: roles: user.role.split(',').`
  const plain = role.trim().toLowerCase()
  const meant = [...graph.keys()].find(name => name.toLowerCase() === plain)
  return meant && `One of its roles differs from "${meant}" in case or spaces alone. Spell it as the policy does.`
}

/** Throws where a subject seems to be given a role that it would not hold, since that role could have a deny. */
export function checkRolesStrictly(subject: Record<string, unknown>, roles: readonly string[], graph: RoleGraph): void {
  const scopedRoles = readKey(subject, 'scopedRoles') as { scope?: string | null }[] | null | undefined
  const listsNoRoles = !roles.length && readKey(subject, 'roles') == null && scopedRoles == null
  if (listsNoRoles && graph.size && readKey(subject, 'role') != null) {
    throw new TypeError(`It has "role", but a policy reads "roles", a list. Add roles: user.role.split(',').`)
  }
  if (scopedRoles?.some(entry => entry.scope == null)) {
    throw new TypeError('One of its scopedRoles has no scope. Give it one, or move the role to "roles".')
  }
  for (const role of roles) {
    const problem = !graph.has(role) && disguiseOf(role, graph)
    if (problem) throw new TypeError(problem)
  }
}
