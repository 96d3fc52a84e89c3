import { applies } from './rule-index'
import type { Seat } from './seat'
import { simplify } from './simplify'
import { SNAPSHOT_VERSION } from './snapshot-read'
import { FALSE, NEVER, TRUE, UNKNOWN } from './tree'
import type { Json, Snapshot } from './types'
import { ID, isList, kindOf } from './values'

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

export function snapshotOf(seat: Seat, scope: string | undefined, guest: boolean): Snapshot {
  const { view } = seat
  const rules = view.index.rules.flatMap((rule) => {
    if (!applies(rule, view)) return []
    // A deny keeps its unknowns, which tell `undecided` from `denied`.
    const condition = seat.residue(rule.condition, rule, rule.effect === 'allow' ? FALSE : UNKNOWN)
    if (condition === NEVER) return []
    const leaning = rule.effect === 'allow' ? condition : simplify(condition, TRUE)
    const differs = leaning !== condition && JSON.stringify(encode(leaning)) !== JSON.stringify(encode(condition))
    return [encode({ ...rule, role: undefined, condition, leaning: differs ? leaning : undefined })]
  })
  return { version: SNAPSHOT_VERSION, guest, ...scope !== undefined && { scope }, rules }
}
