import type { Binding } from './decisions/cells'
import { decide, isPossible, judge } from './decisions/decide'
import { planOf } from './decisions/plan'
import { createIndex, createView } from './decisions/rule-index'
import { Seat } from './decisions/seat'
import { bindingOf, rulesOf } from './snapshots/read'
import { snapshotOf } from './snapshots/write'
import type { AccessTypes, RegisteredTypes, Snapshot, SnapshotChecker, UntypedAccess } from './types'

/** Closures rather than a class, so that `const { can } = checker` works. */
export function createChecker<Explain>(binding: Binding, seat: Seat, scope: string | undefined, guest: boolean, explain: Explain): SnapshotChecker<UntypedAccess> & { explain: Explain } {
  return {
    scope,
    guest,
    can: (action, resource, record) => judge(binding, action, resource, record) === 'allowed',
    cannot: (action, resource, record) => judge(binding, action, resource, record) !== 'allowed',
    canSome: (action, resource) => isPossible(judge(binding, action, resource)),
    check: (action, resource, record) => decide(binding, action, resource, record),
    plan: (action, resource) => planOf(seat, action, resource),
    snapshot: () => snapshotOf(seat, scope, guest),
    explain,
  }
}

/** A checker with the answers of the one that made the snapshot. Throws an `AccessError` on anything else. */
export function fromSnapshot<T extends AccessTypes = RegisteredTypes>(snapshot: Snapshot): SnapshotChecker<T> {
  const rules = rulesOf(snapshot)
  const seat = new Seat(createView(createIndex(rules.map(rule => ({ ...rule, role: undefined })))))
  const { explain: _, ...checker } = createChecker(bindingOf(rules), seat, snapshot.scope, snapshot.guest === true, undefined)
  return checker as unknown as SnapshotChecker<T>
}
