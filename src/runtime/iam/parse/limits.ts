import { isList, isPlainObject } from '../../core/internal'
import { ValidationError } from '../base/errors'
import { UNDEFINED_SCOPE } from '../base/ids'
import { Place } from './place'

const PROBLEMS: Record<string, string> = {
  scope: UNDEFINED_SCOPE,
  conditions: 'It is undefined, which would grant always. If you mean that, leave the key out or write { all: [] }.',
  readMask: 'It is undefined, which would cover every field. If you mean that, leave the key out.',
  writeMask: 'It is undefined, which would cover every field. If you mean that, leave the key out.',
}

/**
 * Notes each limit of a role that is present but undefined, since JSON would drop it. It is for roles on
 * their way into a store: on the way out, undefined is how an adapter may give an empty column.
 */
export function noteLostLimits(role: unknown, place: Place, permissionKeys = ['scope', 'conditions']): void {
  const note = (holder: unknown, at: Place, keys: string[]): void => {
    if (!isPlainObject(holder)) return
    for (const key of keys) {
      if (key in holder && holder[key] === undefined) at.at(key).error('INVALID_VALUE', PROBLEMS[key]!)
    }
  }
  note(role, place, ['scope'])
  if (!isPlainObject(role) || !isList(role.permissions)) return
  place.at('permissions').list(role.permissions, (permission, at) => note(permission, at, permissionKeys))
}

/** For adapters. They do not parse a role, so its masks are checked here too. */
export function expectLimits(role: unknown): void {
  const place = new Place()
  noteLostLimits(role, place, Object.keys(PROBLEMS))
  if (!place.valid) throw new ValidationError('invalid-role', 'The role', place.issues)
}
