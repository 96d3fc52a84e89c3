import type { Json } from '../types'
import { ID, isList, kindOf } from './values'

/** A value as JSON that keeps dates, bigints and ids apart from text. `decode` undoes it. */
export function encode(value: unknown): Json {
  if (value === undefined || typeof value === 'function' || typeof value === 'symbol') return { $: 'undefined' }
  if (typeof value === 'bigint') return { $: 'bigint', data: String(value) }
  if (typeof value === 'number' && !Number.isFinite(value)) return { $: 'number', data: String(value) }
  if (typeof value !== 'object' || value === null) return value as Json
  if (value instanceof Date) return { $: 'date', data: +value }
  if (isList(value)) return Array.from(value, encode)
  if (kindOf(value) === ID) return { $: 'id', data: (value as Date).toJSON() }

  // Leaving functions out is what makes a function condition unknown in a snapshot.
  const entries = Object.entries(value)
    .filter(([, item]) => item !== undefined && typeof item !== 'function')
    .map(([key, item]): [string, Json] => [key, encode(item)])
  return entries.some(([key]) => key === '$' || key === '__proto__') ? { $: 'object', data: entries } : Object.fromEntries(entries)
}

/** Two values have one fingerprint exactly when they are the same data, functions aside. */
export const fingerprint = (value: unknown): string => JSON.stringify(encode(value))
