export const isList: (value: unknown) => value is readonly unknown[] = Array.isArray

export const isText = (value: unknown): value is string => typeof value === 'string'

export const isTextList = (value: unknown): value is readonly string[] => isList(value) && value.every(isText)

export function isNumeric(value: unknown): value is number | bigint {
  return typeof value === 'number' ? !Number.isNaN(value) : typeof value === 'bigint'
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function'
}

/** A list, a date or a forgotten `await` has none of a record's fields, and would slip past every deny. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !isList(value) && !(value instanceof Date) && !isThenable(value)
}

/** For speed: on long lists, `flat` is several times as slow. */
export function concat<T>(lists: readonly (readonly T[])[]): T[] {
  const all: T[] = []
  for (const list of lists) {
    for (const item of list) all.push(item)
  }
  return all
}

/** A `Map` or a `WeakMap`. */
interface Keyed<K, V> {
  has: (key: K) => boolean
  get: (key: K) => V | undefined
  set: (key: K, value: V) => unknown
}

export function getOrCreate<K, V>(map: Keyed<K, V>, key: K, create: () => V): V {
  if (!map.has(key)) map.set(key, create())
  return map.get(key)!
}
