/** Kinds of scalar, as bits. An id is an object whose `toJSON()` gives a string. */
export const TEXT = 1
export const ID = 2
export const OTHER = 4

/** Stands for a value that was not loaded. Every test of it is unknown. */
export const UNLOADED: unique symbol = Symbol()

const DATE_TIME = /^\d{4}-\d\d-\d\dT\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d:?\d\d)$/
export const inherited = Object.prototype

export const isList: (value: unknown) => value is readonly unknown[] = Array.isArray

export const isText = (value: unknown): value is string => typeof value === 'string'

export const isNumeric = (value: unknown): value is number | bigint =>
  (typeof value === 'number' && value === value) || typeof value === 'bigint'

export const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  typeof (value as PromiseLike<unknown> | undefined)?.then === 'function'

/** A list, a date or a forgotten `await` has none of a record's fields, and would slip past every deny. */
export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !isList(value) && !(value instanceof Date) && !isThenable(value)

/** Cheap enough to spare nearly every string the regular expression. */
export const mayBeDateTime = (text: string): boolean => text.length > 16 && text.charCodeAt(10) === 84

/** Milliseconds of a date, or of an ISO 8601 date-time with a zone. Otherwise NaN. */
export function instantOf(value: unknown): number {
  if (value instanceof Date) return +value
  return isText(value) && mayBeDateTime(value) && DATE_TIME.test(value) ? Date.parse(value) : Number.NaN
}

export const isInstant = (value: unknown): boolean => isNumeric(instantOf(value))

/** TEXT, ID or OTHER for what `eq` can compare, and 0 for the rest. */
export function kindOf(value: unknown): number {
  if (isText(value)) return TEXT
  if (typeof value === 'boolean' || isNumeric(value) || isInstant(value)) return OTHER
  const id = value as { toJSON?: () => unknown } | null | undefined
  return typeof id?.toJSON === 'function' && isText(id.toJSON()) ? ID : 0
}

/** A primitive that two scalars share exactly when they are equal. */
export function keyOf(value: unknown, fold?: boolean): unknown {
  if (typeof value === 'object') value = (value as Date).toJSON()
  // Loose equality compares a bigint with a number by value.
  if (typeof value === 'bigint') return (value as unknown) == Number(value) ? Number(value) : value
  if (!isText(value)) return value
  return isInstant(value) ? new Date(value).toJSON() : fold ? value.toLowerCase() : value
}

/** The field of an object. Of anything else, it is missing. */
export function readKey(object: unknown, key: string): unknown {
  if (typeof object !== 'object' || !object) return object === UNLOADED ? object : undefined
  const value = (object as Record<string, unknown>)[key]
  // A list, a Map or a FormData keeps its data elsewhere, so a field asked of one is a mistake and not missing.
  if (value === undefined) return Symbol.iterator in object ? UNLOADED : value
  if (!(key in inherited)) return value
  for (; object && object !== inherited; object = Object.getPrototypeOf(object)) {
    if (Object.hasOwn(object as object, key)) return value
  }
}

export const readPath = (value: unknown, path: readonly string[]): unknown => path.reduce(readKey, value)

/** A record of which only these fields are known. A test of any other field is unknown. */
export function partialRecord(known: Record<string, unknown>): object {
  return new Proxy(known, { get: (_, key) => Object.hasOwn(known, key) ? known[key as string] : UNLOADED })
}

export const isScalar = (value: unknown): boolean => kindOf(value) !== 0

export const isIdObject = (value: unknown): value is { toJSON: () => string } => kindOf(value) === ID
