import { reactive, toRaw } from 'vue'
import { decide, isPossible, judge } from '../core/decide'
import { AccessError } from '../core/errors'
import { patternsOf } from '../core/patterns'
import { permissionKey } from '../core/permission-key'
import { bindingOf } from '../core/snapshot-read'
import type { Decision, Snapshot, SnapshotChecker, UntypedAccess } from '../core/types'
import { isList, isNumeric, isRecord, isText, kindOf, readKey } from '../core/values'
import type { RecordId } from './types'

/** `target` is a record, an id, or undefined for neither. */
export type Question<Answer> = (action: string, resource: string, target: unknown, scope: string | undefined) => Answer

/** One face for every kind of source. `check` is for the sources that know more than yes or no. */
export interface Decider {
  can: Question<boolean>
  check?: Question<Decision | false>
}

export const REFUSE_ALL: Decider = { can: () => false }

export const isId = (target: unknown): target is RecordId => isText(target) || isNumeric(target)

export const isChecker = (value: unknown): value is SnapshotChecker<UntypedAccess> =>
  typeof (value as SnapshotChecker | undefined)?.canSome === 'function'

export const isSnapshot = (value: unknown): value is Snapshot => isRecord(value) && 'version' in value

function fromList(list: readonly unknown[]): Decider {
  const granted = new Set(list)
  if (process.env.NODE_ENV !== 'production') {
    const odd = list.filter(entry => !isText(entry) || (entry.includes('*') ? !/^(?:[^*]+[.:])?\*$/.test(entry) : !entry.includes('.')))
    if (odd.length) console.warn('[nuxt-can] These entries grant nothing. Write "resource.action", "resource.*" or "*":', odd)
  }
  return { can: (action, resource) => patternsOf(`${resource}.${action}`).some(pattern => granted.has(pattern)) }
}

function fromMap(map: object): Decider {
  return {
    can(action, resource, target, scope) {
      const id = isRecord(target) ? readKey(target, 'id') : target
      // A record with no id must not get the answer for the resource as a whole.
      if (target !== undefined && !kindOf(id)) return false
      return readKey(map, permissionKey(action, resource, (isRecord(id) ? (id.toJSON as () => string)() : id) as RecordId, scope)) === true
    },
  }
}

/** Rules answer for their own scope only, and an id tells them nothing of the record. */
function fromRules(
  own: string | undefined,
  can: (action: string, resource: string, record?: object) => boolean,
  check: (action: string, resource: string, record?: object) => Decision,
): Decider {
  const ask = <Answer>(answer: (action: string, resource: string, record?: object) => Answer): Question<Answer | false> =>
    (action, resource, target, scope) => (scope === undefined || scope === own) && answer(action, resource, isId(target) ? undefined : target as object)
  return { can: ask(can), check: ask(check) }
}

/** Throws an `AccessError` on anything that is not a source. */
export function deciderOf(source: unknown): Decider {
  if (source == null) return REFUSE_ALL
  if (isList(source)) return fromList(source)
  if (isChecker(source)) {
    return fromRules(source.scope, (action, resource, record) => record === undefined ? source.canSome(action, resource) : source.can(action, resource, record), source.check)
  }
  if (isSnapshot(source)) {
    const binding = bindingOf(toRaw(source))
    return fromRules(
      source.scope,
      (action, resource, record) => isPossible(judge(binding, action, resource, record)),
      (action, resource, record) => decide(binding, action, resource, record),
    )
  }
  if (!isRecord(source) || Symbol.iterator in source || 'for' in source) {
    throw new AccessError('invalid-source', 'Permissions must be a list, a map, a snapshot or a checker. Is an await or policy.for(user) missing?')
  }
  return fromMap(reactive(source))
}
