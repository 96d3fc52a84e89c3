import { readKey } from '../base/fields'
import { isList, isRecord, isText, isTextList } from '../base/values'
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

  if (!isTextList(roles)) throw new TypeError('roles must be a list of role names.')
  if (!isList(scopedRoles)) throw new TypeError('scopedRoles must be a list of { role, scope }.')
  return scopedRoles.length ? roles.concat(scopedRolesIn(scopedRoles, scope)) : roles
}

/** What is wrong with a role that the policy lacks, if it looks like roles that the policy has. */
function disguiseOf(role: string, graph: RoleGraph): string | undefined {
  if (role.includes(',')) return `One of its roles has a comma in it. Split it: roles: user.role?.split(',') ?? [].`
  const plain = role.trim().toLowerCase()
  const meant = [...graph.keys()].find(name => name.toLowerCase() === plain)
  return meant && `One of its roles differs from "${meant}" in case or spaces alone. Spell it as the policy does.`
}

const namesRoles = (holder: unknown): boolean => ['role', 'roles', 'scopedRoles'].some(key => readKey(holder, key) != null)

/** For a subject with neither `roles` nor `scopedRoles`. */
function misplacedRoles(subject: object): string | undefined {
  if (namesRoles(subject)) return `It has "role", but a policy reads "roles", a list. Add roles: user.role?.split(',') ?? [].`
  const user = readKey(subject, 'user')
  if (isRecord(user) && namesRoles(user)) return 'Its roles are under "user", as in a session. Pass the user itself.'
}

/** Why a subject seems to be given a role that it would not hold. That role could have a deny. */
export function missedRole(subject: object, roles: readonly string[], graph: RoleGraph): string | undefined {
  const scopedRoles = readKey(subject, 'scopedRoles') as { scope?: string | null }[] | null | undefined
  if (!roles.length && graph.size && readKey(subject, 'roles') == null && scopedRoles == null) return misplacedRoles(subject)
  if (scopedRoles?.some(entry => entry.scope == null)) {
    return 'One of its scopedRoles has no scope. Give it one, or move the role to "roles".'
  }
  for (const role of roles) {
    const problem = !graph.has(role) && disguiseOf(role, graph)
    if (problem) return problem
  }
}
