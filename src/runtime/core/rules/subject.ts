import { readKey } from '../base/fields'
import { isList, isRecord, isText } from '../base/values'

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
