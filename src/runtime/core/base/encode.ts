import { isIdObject } from './scalars'
import { isList, isRecord } from './values'

export type Json = string | number | boolean | null | Json[] | { [key: string]: Json }

/** A value as JSON that keeps dates, bigints and ids apart from text: `{ $: type, data }` stands for each. */
export function encode(value: unknown): Json {
  if (value === undefined || typeof value === 'function' || typeof value === 'symbol') return { $: 'undefined' }
  if (typeof value === 'bigint') return { $: 'bigint', data: String(value) }
  if (typeof value === 'number' && !Number.isFinite(value)) return { $: 'number', data: String(value) }
  if (typeof value !== 'object' || value === null) return value as Json
  if (value instanceof Date) return { $: 'date', data: +value }
  if (isList(value)) return Array.from(value, encode)
  if (isIdObject(value)) return { $: 'id', data: value.toJSON() }

  // Leaving functions out is what makes a function condition unknown in a snapshot.
  const entries = Object.entries(value)
    .filter(([, item]) => item !== undefined && typeof item !== 'function')
    .map(([key, item]): [string, Json] => [key, encode(item)])
  const hasSpecialKey = entries.some(([key]) => key === '$' || key === '__proto__')
  return hasSpecialKey ? { $: 'object', data: entries } : Object.fromEntries(entries)
}

const DECODERS: Record<string, (data: never) => unknown> = {
  date: (data: number) => new Date(data),
  bigint: BigInt,
  number: Number,
  id: (data: string) => ({ toJSON: () => data }),
  object: (data: unknown[]) => Object.fromEntries(decode(data) as [string, unknown][]),
  undefined: () => undefined,
}

/** Undoes `encode`. Throws on a type that it does not know. */
export function decode(json: unknown): unknown {
  if (isList(json)) return json.map(decode)
  if (!isRecord(json)) return json
  if ('$' in json) return DECODERS[json.$ as string]!(json.data as never)
  return Object.fromEntries(Object.entries(json).map(([key, value]) => [key, decode(value)]))
}

/** Two values have one fingerprint exactly when they are the same data, functions aside. */
export const fingerprint = (value: unknown): string => JSON.stringify(encode(value))
