import { decide, isPossible, judge } from './decide'
import type { Binding } from './decide'
import { planOf } from './plan'
import { bindingOf } from './snapshot-read'
import { snapshotOf } from './snapshot-write'
import type { AccessTypes, RegisteredTypes, Snapshot, SnapshotChecker, UntypedAccess } from './types'

/** Closures rather than a class, so that `const { can } = checker` works. */
export function createChecker<Explain>(binding: Binding, scope: string | undefined, guest: boolean, explain: Explain): SnapshotChecker<UntypedAccess> & { explain: Explain } {
  return {
    scope,
    guest,
    can: (action, resource, record) => judge(binding, action, resource, record) === 'allowed',
    cannot: (action, resource, record) => judge(binding, action, resource, record) !== 'allowed',
    canSome: (action, resource) => isPossible(judge(binding, action, resource)),
    check: (action, resource, record) => decide(binding, action, resource, record),
    plan: (action, resource) => planOf(binding, action, resource),
    snapshot: () => snapshotOf(binding, scope, guest),
    explain,
  }
}

/** A checker with the answers of the one that made the snapshot. Throws an `AccessError` on anything else. */
export function fromSnapshot<T extends AccessTypes = RegisteredTypes>(snapshot: Snapshot): SnapshotChecker<T> {
  const { explain: _, ...checker } = createChecker(bindingOf(snapshot), snapshot.scope, snapshot.guest === true, undefined)
  return checker as unknown as SnapshotChecker<T>
}
