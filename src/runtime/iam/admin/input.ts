// The arguments of an admin's methods.
import { isPlainObject, kindName } from '../../core/internal'
import { toJson } from '../base/data'
import { ValidationError, rejectInput } from '../base/errors'
import { expectId, idAsText } from '../base/ids'
import { Place } from '../parse/place'
import type { Attributes, ValidationIssue } from '../types'

/** What is stored is what was checked, whatever the caller does to its object while the write waits. */
export const detached = <T>(data: T, name: string): T => JSON.parse(toJson(data, name))

export const textOf = (id: unknown, name: string): string => expectId(idAsText(id), name)

export function invalidInput(what: string, issue: Omit<ValidationIssue, 'type'>): ValidationError {
  return new ValidationError('invalid-input', what, [{ type: 'error', ...issue }])
}

/** A misspelt option would set no limit. */
export function expectOptions(options: unknown, keys: readonly string[]): Attributes {
  const place = new Place('options')
  const given = place.object(options, keys)
  if (!given || !place.valid) throw new ValidationError('invalid-input', 'The input', place.issues)
  return given
}

/** What must be stored for a save to go ahead. Undefined if anything may be. */
export function expectedBySave<Document>(options: unknown): Document | null | undefined {
  // `roles.map(admin.saveRole)` passes a number.
  if (options === undefined || typeof options === 'number') return undefined
  const given = expectOptions(options, ['ifUnchanged'])
  if (!('ifUnchanged' in given)) return undefined
  const { ifUnchanged } = given
  if (ifUnchanged === null || isPlainObject(ifUnchanged)) return detached(ifUnchanged, 'ifUnchanged') as Document | null
  rejectInput('ifUnchanged', `Expected it as it was read, or null if there was none, but got ${kindName(ifUnchanged)}.`)
}
