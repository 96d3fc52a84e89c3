import { AccessError } from '../core'
import type { Decision, Mask, Snapshot, SnapshotChecker } from '../core'
import {
  decide, decideCode, isIdObject, isList, isNumeric, isPossible, isRecord, isScalar, isText, isWildcard,
  openSnapshot, patternsOf, permissionKey, readKey,
} from '../core/internal'
import type { UntypedAccess } from '../core/internal'
import { answerIn } from './presented'

export type RecordId = string | number | bigint

type AnyChecker = SnapshotChecker<UntypedAccess>

/** `target` is a record, an id, or undefined for neither. */
export type Question<Answer> = (action: string, resource: string, target: unknown, scope: string | undefined) => Answer

/** One face for every kind of source. */
export interface Decider {
  /** Without a record, whether some record could pass. */
  readonly can: Question<boolean>
  /** Absent if the source knows only yes and no. */
  readonly check?: Question<Decision>
}

export const isId = (target: unknown): target is RecordId => isText(target) || isNumeric(target)

export const isChecker = (value: unknown): value is AnyChecker => typeof (value as AnyChecker | undefined)?.canSome === 'function'

export const isSnapshot = (value: unknown): value is Snapshot => isRecord(value) && 'version' in value

/** Whether a source answers from rules, and so knows its scope and whether it is a guest's. */
export const hasRules = (value: unknown): value is AnyChecker | Snapshot => isChecker(value) || isSnapshot(value)

export const decisionOf = (allowed: boolean): Decision => ({ allowed, code: allowed ? 'allowed' : 'no-rule' })

function warnOfUselessEntries(list: readonly unknown[]): void {
  const isUseful = (entry: unknown): boolean => isText(entry) && (entry.includes('*') ? isWildcard(entry) : entry.includes('.'))
  const useless = list.filter(entry => !isUseful(entry))
  if (!useless.length) return
  console.warn('[nuxt-can] These entries grant nothing. Write "resource.action", "resource.*" or "*":', useless)
}

function fromList(list: readonly unknown[]): Decider {
  if (process.env.NODE_ENV !== 'production') warnOfUselessEntries(list)
  const granted = new Set(list)
  return { can: (action, resource) => patternsOf(`${resource}.${action}`).some(pattern => granted.has(pattern)) }
}

function fromMap(map: object): Decider {
  return {
    can(action, resource, target, scope) {
      const id = isRecord(target) ? readKey(target, 'id') : target
      // A record with no id must not get the answer for the resource as a whole.
      if (target !== undefined && !isScalar(id)) return false
      const plainId = isIdObject(id) ? id.toJSON() : id as RecordId | undefined
      return readKey(map, permissionKey(action, resource, plainId, scope)) === true
    },
  }
}

/** An id tells rules nothing of the record. */
const recordIn = (target: unknown): object | undefined => isId(target) ? undefined : target as object | undefined

function fromChecker(checker: AnyChecker): Required<Decider> {
  return {
    can(action, resource, target) {
      const record = recordIn(target)
      return record ? checker.can(action, resource, record) : checker.canSome(action, resource)
    },
    check(action, resource, target) {
      const record = recordIn(target)
      return record ? checker.check(action, resource, record) : checker.check(action, resource)
    },
  }
}

/** It does not use the core's `fromSnapshot`, whose plans and snapshots a page has no need to download. */
function fromSnapshot(snapshot: Snapshot): Required<Decider> {
  const context = openSnapshot(snapshot)
  return {
    can: (action, resource, target) => isPossible(decideCode(context, action, resource, recordIn(target))),
    check: (action, resource, target) => decide(context, action, resource, recordIn(target)),
  }
}

const withoutTenantRules = (snapshot: Snapshot): Snapshot =>
  ({ ...snapshot, rules: snapshot.rules.filter(rule => !readKey(rule, 'tenantField')) })

/** Rules answer for their own scope only. A presented row's own answers come first. */
function fromRules(source: AnyChecker | Snapshot): Decider {
  const rules = isChecker(source) ? fromChecker(source) : fromSnapshot(source)
  const isOwn = (scope: string | undefined): boolean => scope === undefined || scope === source.scope

  const can: Question<boolean> = (action, resource, target, scope) => {
    if (!isOwn(scope)) return false
    const answer = answerIn(target, action)
    if (answer === undefined) return rules.can(action, resource, target, scope)
    // The row may be older than the rules, or another user's.
    return (answer === true || isRecord(answer)) && rules.can(action, resource, undefined, scope)
  }

  /** They only give an answer its reason. The server has tested the row's tenant, which a mask may then have dropped. */
  let explaining: Required<Decider> | undefined

  const check: Question<Decision> = (action, resource, target, scope) => {
    if (!isOwn(scope)) return decisionOf(false)
    const answer = answerIn(target, action)
    if (answer === undefined) return rules.check(action, resource, target, scope)
    explaining ??= isChecker(source) ? rules : fromSnapshot(withoutTenantRules(source))
    const decision = explaining.check(action, resource, target, scope)
    const allowed = can(action, resource, target, scope)
    // An undecided deny only lacks a field that was masked, so its reason may be untrue.
    const agrees = decision.allowed === allowed && decision.code !== 'undecided'
    const agreed = agrees ? decision : { ...decisionOf(allowed), readMask: {} }
    return allowed ? { ...agreed, writeMask: isRecord(answer) ? answer as Mask : undefined } : agreed
  }
  return { can, check }
}

/** Throws an `AccessError` on anything that is not a source. */
export function deciderOf(source: unknown): Decider {
  if (source == null || isList(source)) return fromList(source ?? [])
  if (hasRules(source)) return fromRules(source)
  if (isRecord(source) && !(Symbol.iterator in source || 'for' in source)) return fromMap(source)
  throw new AccessError('invalid-source', process.env.NODE_ENV === 'production'
    ? 'Bad source'
    : 'Permissions must be a list, a map, a snapshot or a checker. Is an await or policy.for(user) missing?')
}
