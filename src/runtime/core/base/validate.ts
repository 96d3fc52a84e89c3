import { AccessError } from './errors'
import type { AccessErrorCode } from './errors'
import { didYouMean } from './nearest'
import { isList, isTextList } from './values'

export const MAX_CONDITION_DEPTH = 32

export function refuse(code: AccessErrorCode, place: string, problem: string): never {
  throw new AccessError(code, `${place}: ${problem}`)
}

/** An object literal, or one with no prototype. A date, a map or a promise has no keys, and would mean "always". */
export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false
  const prototype = Object.getPrototypeOf(value)
  return prototype === null || Object.getPrototypeOf(prototype) === null
}

/** Whether a value is a plain object whose every field is a list of text. */
export function isTextLists(value: unknown): boolean {
  return isPlainObject(value) && Object.values(value).every(isTextList)
}

/** What a value is, for an error message. */
export function kindName(value: unknown): string {
  if (value == null || typeof value === 'boolean' || typeof value === 'number') return String(value)
  if (typeof value === 'string') return JSON.stringify(value.slice(0, 60))
  if (value instanceof Date) return value.toJSON() ? 'a date' : 'an invalid date'
  if (isList(value)) return 'a list'
  return typeof value === 'object' ? 'an object' : `a ${typeof value}`
}

/** The same, for what should have been a plain object. */
function notPlain(value: unknown): string {
  const kind = kindName(value)
  return kind === 'an object' ? 'an object that is not plain, such as a promise or an instance of a class' : kind
}

/** Throws unless the value is a plain object with no other keys than these. */
export function checkKeys(value: unknown, valid: readonly string[], code: AccessErrorCode, place: string): void {
  const names = valid.join(', ')
  if (!isPlainObject(value)) refuse(code, place, `expected an object with ${names}, but got ${notPlain(value)}.`)
  for (const key of Object.keys(value)) {
    if (!valid.includes(key)) refuse(code, place, `unknown key "${key}".${didYouMean(key, valid)} The keys are ${names}.`)
  }
}

type KeyAssertion = (value: unknown, valid: readonly string[], code: AccessErrorCode, place: string)
=> asserts value is Record<string, unknown>

/** `checkKeys`, for a value that has no type yet. */
export const expectKeys: KeyAssertion = checkKeys
