import { isList, isPlainObject, isScalar, kindName } from '../../core/internal'
import { rejectInput } from './errors'
import { expectId } from './ids'
import type { Attributes } from '../types'

/** JSON that loses nothing in silence: `JSON.stringify` alone makes null of NaN and `{}` of a set. Dates become ISO text. */
export function toJson(data: unknown, path: string): string {
  let problem: string | undefined
  try {
    return JSON.stringify(data, function (this: Attributes, key, value: unknown) {
      const given = this[key]
      const fits = typeof value === 'number'
        ? Number.isFinite(value)
        : value === undefined ? given === undefined && key !== '' && !isList(this) : given === null || isList(value) || isPlainObject(value) || (typeof value !== 'bigint' && isScalar(given))
      if (fits) return value
      problem = `${key ? `"${key}" is` : 'It is'} ${kindName(given)} that JSON cannot hold. Use text, numbers, booleans, null, dates, lists and plain objects.`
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
  return isPlainObject(value) ? Object.fromEntries(Object.entries(value).map(([key, item]) => [key, copyData(item)])) as T : value
}

/** The object with more fields. A copy would lose an instance's getters, and a deny that reads one would be false. */
export function withFields(object: object, fields: Attributes): object {
  // On Node 20, two spreads cost several times a whole check. Assigning `__proto__` would set the prototype.
  if (isPlainObject(object) && !Object.hasOwn(object, '__proto__')) return Object.assign({}, object, fields)
  return new Proxy(Object.create(object), { get: (_, key: string) => (Object.hasOwn(fields, key) ? fields : object as Attributes)[key] })
}
