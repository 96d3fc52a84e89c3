import { POLICY } from './checker'
import { decide, decideCode, isPossible } from './decisions/decide'
import { planOf } from './decisions/plan'
import { NOT_FOUND, isNotFound } from './decisions/records'
import type { RecordArgument } from './decisions/records'
import { RuleIndex } from './decisions/rule-index'
import { recordMethods } from './record-methods'
import { readSnapshot, snapshotContext } from './snapshots/read'
import { writeSnapshot } from './snapshots/write'
import type { AccessTypes, Decision, RegisteredTypes, Snapshot, SnapshotChecker, UntypedAccess } from './types'

/** A checker with the answers of the one that made the snapshot. Throws an `AccessError` on anything else. */
export function fromSnapshot<T extends AccessTypes = RegisteredTypes>(snapshot: Snapshot): SnapshotChecker<T> {
  const rules = readSnapshot(snapshot)
  const { scope } = snapshot
  const guest = snapshot.guest === true
  const strict = snapshot.strict === true
  const recordIn = (given: RecordArgument): unknown => strict && isNotFound(given) ? NOT_FOUND : given[0]

  // Checks run as they do in the browser. Plans and snapshots need an index.
  const context = snapshotContext(rules)
  const index = new RuleIndex(rules.map(rule => ({ ...rule, role: undefined })))
  const indexed = { ruleSet: index.ruleSetFor() }

  const check = (action: string, resource: string, ...given: RecordArgument): Decision => decide(context, action, resource, recordIn(given))

  const checker: SnapshotChecker<UntypedAccess> = {
    scope,
    guest,
    can: (action, resource, ...given) => decideCode(context, action, resource, recordIn(given)) === 'allowed',
    cannot: (action, resource, ...given) => decideCode(context, action, resource, recordIn(given)) !== 'allowed',
    canSome: (action, resource) => isPossible(decideCode(context, action, resource)),
    check,
    plan: (action, resource) => planOf(indexed, action, resource),
    snapshot: () => writeSnapshot(indexed, { scope, guest, strict }),
    ...recordMethods({ check, rulesWithParents: rules }),
  }
  const policy = { tenantRules: rules.filter(rule => rule.tenantField) }
  return Object.defineProperty(checker, POLICY, { value: policy }) as object as SnapshotChecker<T>
}
