import { isList, isPlainObject, isScalar, kindName } from '../../core/internal'
import { rejectInput } from './errors'
import { expectId } from './ids'
import type { Attributes } from '../types'

/** Whether JSON keeps a value. `given` is what `holder` has under `key`, and `value` what its `toJSON` made of it. */
function fitsJson(holder: Attributes, key: string, given: unknown, value: unknown): boolean {
  if (typeof value === 'number') return Number.isFinite(value)
  if (value === undefined) {
    const isObjectField = key !== '' && !isList(holder)
    return given === undefined && isObjectField
  }
  if (given === null || isList(value) || isPlainObject(value)) return true
  return typeof value !== 'bigint' && isScalar(given)
}

/**
 * JSON that loses nothing in silence: `JSON.stringify` alone makes null of NaN and `{}` of a set.
 * Dates become ISO text.
 */
export function toJson(data: unknown, path: string): string {
  let problem: string | undefined
  try {
    return JSON.stringify(data, function (this: Attributes, key: string, value: unknown) {
      const given = this[key]
      if (fitsJson(this, key, given, value)) return value
      const opening = key ? `"${key}" is` : 'It is'
      problem = `${opening} ${kindName(given)} that JSON cannot hold. `
        + 'Use text, numbers, booleans, null, dates, lists and plain objects.'
      throw new TypeError(problem)
    })
  }
  catch (cause) {
    return rejectInput(path, problem ?? `It cannot be written as JSON: ${cause}`)
  }
}

/** Each attribute as JSON, sorted by name so that concurrent merges lock rows in the same order. */
export function attributeEntries(attributes: unknown): [name: string, json: string][] {
  if (!isPlainObject(attributes)) rejectInput('attributes', `Expected a plain object, but got ${kindName(attributes)}.`)
  return Object.keys(attributes).sort().map((name) => {
    const path = `attributes.${name}`
    if (expectId(name, path) === '__proto__') rejectInput(path, '"__proto__" cannot be an attribute.')
    if (attributes[name] === undefined) rejectInput(path, 'It is undefined. To clear an attribute, set it to null.')
    return [name, toJson(attributes[name], path)]
  })
}

/** Copies lists and plain objects. Anything else, such as a date or a database id, is kept as it is. */
export function copyData<T>(value: T): T {
  if (isList(value)) return value.map(copyData) as T
  if (!isPlainObject(value)) return value
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, copyData(item)])) as T
}

/** The object with more fields. A copy would lose an instance's getters, and a deny that reads one would be false. */
export function withFields(object: object, fields: Attributes): object {
  // On Node 20, two spreads cost several times a whole check. Assigning `__proto__` would set the prototype.
  if (isPlainObject(object) && !Object.hasOwn(object, '__proto__')) return Object.assign({}, object, fields)
  const read = (key: string): unknown => Object.hasOwn(fields, key) ? fields[key] : (object as Attributes)[key]
  return new Proxy(Object.create(object), { get: (_, key: string) => read(key) })
}

function withSortedKeys(_: string, value: unknown): unknown {
  if (!isPlainObject(value)) return value
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => a < b ? -1 : 1))
}

/** JSON with sorted keys, since a store or a client may reorder them. */
export const canonicalJson = (value: unknown): string => JSON.stringify(value, withSortedKeys)

export const isSameJson = (a: unknown, b: unknown): boolean => !a === !b && canonicalJson(a) === canonicalJson(b)
