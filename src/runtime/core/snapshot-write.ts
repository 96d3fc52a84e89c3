import { residue } from './decide'
import type { Binding } from './decide'
import { applies } from './rule-index'
import { SNAPSHOT_VERSION } from './snapshot-read'
import { FALSE, NEVER, UNKNOWN } from './tree'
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

export function snapshotOf(binding: Binding, scope: string | undefined, guest: boolean): Snapshot {
  const { view } = binding
  const rules = view.index.rules.flatMap((rule) => {
    if (!applies(rule, view)) return []
    // A deny keeps its unknowns, which tell `undecided` from `denied`.
    const condition = residue(rule.condition, rule, binding, rule.effect === 'allow' ? FALSE : UNKNOWN)
    return condition === NEVER ? [] : [encode({ ...rule, role: undefined, condition })]
  })
  return { version: SNAPSHOT_VERSION, guest, ...scope !== undefined && { scope }, rules }
}
