import { decideDiscreetly } from './decisions/confidential'
import { decideCode, isPossible } from './decisions/decide'
import { explain } from './decisions/explain'
import type { CheckerContext } from './decisions/explain'
import { planOf } from './decisions/plan'
import { NOT_FOUND, isNotFound } from './decisions/records'
import type { RecordArgument } from './decisions/records'
import type { SlipReporter } from './decisions/slips'
import type { Presenting } from './present'
import { PRESENTING, recordMethods } from './record-methods'
import type { RecordMethods } from './record-methods'
import { writeSnapshot } from './snapshots/write'
import type { Decision, UntypedChecker } from './types'

/** Lets the server find the policy of a checker that a function gave it. */
export const POLICY: unique symbol = Symbol.for('nuxt-can.checker.policy')

export type CoreChecker = UntypedChecker & RecordMethods & { readonly [POLICY]: object }

type RowSettings = Omit<Presenting, 'check'>

/** Closures rather than a class, so that `const { can } = checker` works. */
export function createChecker(context: CheckerContext, policy: object, rows: RowSettings): CoreChecker {
  const { scope, guest } = context
  const check = (action: string, resource: string, record?: unknown): Decision => decideDiscreetly(context, action, resource, record)
  const methods = recordMethods({ check, rulesWithParents: rows.rulesWithParents, onMasked: rows.onMasked })
  return {
    scope,
    guest,
    can: (action, resource, record) => decideCode(context, action, resource, record) === 'allowed',
    cannot: (action, resource, record) => decideCode(context, action, resource, record) !== 'allowed',
    canSome: (action, resource) => isPossible(decideCode(context, action, resource)),
    check,
    plan: (action, resource) => planOf(context, action, resource),
    snapshot: () => writeSnapshot(context, { scope, guest, strict: false }),
    explain: (action, resource, record) => explain(context, action, resource, record),
    // One by one, since a spread would slow the making of every checker.
    present: methods.present,
    canRead: methods.canRead,
    canWrite: methods.canWrite,
    [PRESENTING]: methods[PRESENTING],
    [POLICY]: policy,
  }
}

/** The same, but a record that is passed and undefined is invalid. Checks report slips through `context.onUnknown`. */
export function createStrictChecker(context: CheckerContext, policy: object, rows: RowSettings, slips: SlipReporter): CoreChecker {
  const { scope, guest } = context

  function recordIn(action: string, resource: string, given: RecordArgument): unknown {
    if (!isNotFound(given)) return given[0]
    slips.recordNotFound(context, action, resource)
    return NOT_FOUND
  }

  const can = (action: string, resource: string, ...given: RecordArgument): boolean =>
    decideCode(context, action, resource, recordIn(action, resource, given)) === 'allowed'
  const check = (action: string, resource: string, ...given: RecordArgument): Decision =>
    decideDiscreetly(context, action, resource, recordIn(action, resource, given))
  const methods = recordMethods({ check, rulesWithParents: rows.rulesWithParents, onMasked: rows.onMasked })

  return {
    scope,
    guest,
    can,
    cannot: (action, resource, ...given) => !can(action, resource, ...given),
    canSome: (action, resource) => isPossible(decideCode(context, action, resource)),
    check,
    plan(action, resource) {
      slips.inPlan(context, action, resource)
      return planOf(context, action, resource)
    },
    snapshot() {
      slips.inSnapshot(context)
      return writeSnapshot(context, { scope, guest, strict: true })
    },
    explain: (action, resource, ...given) => explain(context, action, resource, recordIn(action, resource, given)),
    // One by one, since a spread would slow the making of every checker.
    present: methods.present,
    canRead: methods.canRead,
    canWrite: methods.canWrite,
    [PRESENTING]: methods[PRESENTING],
    [POLICY]: policy,
  }
}
