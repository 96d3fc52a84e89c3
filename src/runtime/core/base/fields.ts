/** Stands for a value that was not loaded. Every test of it is unknown. */
export const UNLOADED: unique symbol = Symbol()

/** Whether the object or one of its classes has the key, and not just `Object.prototype`. */
function declares(object: object | null, key: string): boolean {
  if (!object || object === Object.prototype) return false
  return Object.hasOwn(object, key) || declares(Object.getPrototypeOf(object), key)
}

/** The field of an object. Of anything else, it is missing. */
export function readKey(object: unknown, key: string): unknown {
  if (typeof object !== 'object' || !object) return object === UNLOADED ? UNLOADED : undefined
  const value = (object as Record<string, unknown>)[key]
  // A list, a Map or a FormData keeps its data elsewhere, so a field asked of one is a mistake and not missing.
  if (value === undefined) return Symbol.iterator in object ? UNLOADED : undefined
  // For speed, the commonest case comes first.
  if (Object.hasOwn(object, key)) return value
  return key in Object.prototype && !declares(object, key) ? undefined : value
}

export const readPath = (value: unknown, path: readonly string[]): unknown => path.reduce(readKey, value)

/** A record of which only these fields are known. A test of any other field is unknown. */
export function partialRecord(known: Record<string, unknown>): object {
  return new Proxy(known, { get: (_, key) => Object.hasOwn(known, key) ? known[key as string] : UNLOADED })
}
