import { reactive, toRaw } from 'vue'
import { AccessError } from '../core'
import type { Decision, Snapshot, SnapshotChecker } from '../core'
import {
  bindingOf, decide, isList, isNumeric, isPossible, isRecord, isScalar, isText, judge, patternsOf, permissionKey,
  readKey, rulesOf,
} from '../core/internal'
import type { UntypedAccess } from '../core/internal'
import type { RecordId } from './types'

/**
 * One face for every kind of source. `target` is a record, an id, or undefined for neither.
 * If `detailed`, a source that knows more than yes or no gives its decision.
 */
export type Decider = (action: string, resource: string, target: unknown, scope: string | undefined, detailed: boolean) => boolean | Decision

export const isId = (target: unknown): target is RecordId => isText(target) || isNumeric(target)

export const isChecker = (value: unknown): value is SnapshotChecker<UntypedAccess> =>
  typeof (value as SnapshotChecker | undefined)?.canSome === 'function'

export const isSnapshot = (value: unknown): value is Snapshot => isRecord(value) && 'version' in value

function fromList(list: readonly unknown[]): Decider {
  if (process.env.NODE_ENV !== 'production') {
    const odd = list.filter(entry => !isText(entry) || (entry.includes('*') ? !/^(?:[^*]+[.:])?\*$/.test(entry) : !entry.includes('.')))
    if (odd.length) console.warn('[nuxt-can] These entries grant nothing. Write "resource.action", "resource.*" or "*":', odd)
  }
  const granted = new Set(list)
  return (action, resource) => patternsOf(`${resource}.${action}`).some(pattern => granted.has(pattern))
}

const fromMap = (map: object): Decider => (action, resource, target, scope) => {
  const id = isRecord(target) ? readKey(target, 'id') : target
  // A record with no id must not get the answer for the resource as a whole.
  return (target === undefined || isScalar(id))
    && readKey(map, permissionKey(action, resource, (isRecord(id) ? (id.toJSON as () => string)() : id) as RecordId, scope)) === true
}

function fromRules(source: Snapshot | SnapshotChecker<UntypedAccess>): Decider {
  const checker = source as SnapshotChecker<UntypedAccess>
  const binding = !isChecker(source) && bindingOf(rulesOf(toRaw(source)))
  return (action, resource, target, scope, detailed) => {
    // Rules answer for their own scope only, and an id tells them nothing of the record.
    if (scope !== undefined && scope !== source.scope) return false
    const record = isId(target) ? undefined : target as object | undefined
    if (binding) return detailed ? decide(binding, action, resource, record) : isPossible(judge(binding, action, resource, record))
    return checker[detailed ? 'check' : record ? 'can' : 'canSome'](action, resource, record)
  }
}

/** Throws an `AccessError` on anything that is not a source. */
export function deciderOf(source: unknown): Decider {
  if (source == null || isList(source)) return fromList(source ?? [])
  if (isChecker(source) || isSnapshot(source)) return fromRules(source)
  if (isRecord(source) && !(Symbol.iterator in source || 'for' in source)) return fromMap(reactive(source))
  throw new AccessError('invalid-source', process.env.NODE_ENV === 'production'
    ? 'Bad source'
    : 'Permissions must be a list, a map, a snapshot or a checker. Is an await or policy.for(user) missing?')
}
