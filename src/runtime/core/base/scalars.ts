import { isNumeric, isText } from './values'

/** An object whose `toJSON()` gives text, such as a Mongo id. */
export interface IdObject {
  toJSON: () => string
}

export type ScalarType = 'text' | 'number' | 'boolean' | 'date' | 'id'

const DATE_TIME = /^\d{4}-\d\d-\d\dT\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d:?\d\d)$/
const LETTER_T = 84

/** Cheap enough to spare nearly every string the regular expression. */
export const mayBeDateTime = (text: string): boolean => text.length > 16 && text.charCodeAt(10) === LETTER_T

/** Milliseconds of a date, or of an ISO 8601 date-time with a zone. Otherwise NaN. */
export function instantOf(value: unknown): number {
  if (value instanceof Date) return +value
  return isText(value) && mayBeDateTime(value) && DATE_TIME.test(value) ? Date.parse(value) : Number.NaN
}

export const isInstant = (value: unknown): boolean => isNumeric(instantOf(value))

/** Text that is a whole number's own spelling: `7`, and not `07`, `7.0` or `-0`. */
export const isWholeText = (value: unknown): value is string => isText(value) && /^(?:0|-?[1-9]\d*)$/.test(value)

export const mayBeNumericId = (value: unknown): boolean => isNumeric(value) || isWholeText(value)

/** Whether a number, or its text, is small enough that no other whole number rounds to it. */
export const isSafeSize = (value: unknown): boolean => typeof value !== 'object' && Math.abs(Number(value)) < 2 ** 53

/** The type of what `eq` can compare. NaN, an invalid date and everything else have none. */
export function scalarType(value: unknown): ScalarType | undefined {
  if (isText(value)) return 'text'
  if (isNumeric(value)) return 'number'
  if (typeof value === 'boolean') return 'boolean'
  if (isInstant(value)) return 'date'
  const object = value as Partial<IdObject> | null | undefined
  if (typeof object?.toJSON === 'function' && isText(object.toJSON())) return 'id'
}

export const isScalar = (value: unknown): boolean => scalarType(value) !== undefined

export const isIdObject = (value: unknown): value is IdObject => scalarType(value) === 'id'
