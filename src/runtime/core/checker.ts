import { decideDiscreetly } from './decisions/confidential'
import { decideCode, isPossible } from './decisions/decide'
import { explain } from './decisions/explain'
import type { CheckerContext } from './decisions/explain'
import { planOf } from './decisions/plan'
import { NOT_FOUND, isNotFound } from './decisions/records'
import type { RecordArgument } from './decisions/records'
import type { SlipReporter } from './decisions/slips'
import { writeSnapshot } from './snapshots/write'
import type { Checker, UntypedAccess } from './types'

/** Lets the server find the policy of a checker that a function gave it. */
export const POLICY: unique symbol = Symbol.for('nuxt-can.checker.policy')

export type CoreChecker = Checker<UntypedAccess> & { readonly [POLICY]: object }

/** Closures rather than a class, so that `const { can } = checker` works. */
export function createChecker(context: CheckerContext, policy: object): CoreChecker {
  const { scope, guest } = context
  return {
    scope,
    guest,
    can: (action, resource, record) => decideCode(context, action, resource, record) === 'allowed',
    cannot: (action, resource, record) => decideCode(context, action, resource, record) !== 'allowed',
    canSome: (action, resource) => isPossible(decideCode(context, action, resource)),
    check: (action, resource, record) => decideDiscreetly(context, action, resource, record),
    plan: (action, resource) => planOf(context, action, resource),
    snapshot: () => writeSnapshot(context, { scope, guest, strict: false }),
    explain: (action, resource, record) => explain(context, action, resource, record),
    [POLICY]: policy,
  }
}

/** The same, but a record that is passed and undefined is invalid. Checks report slips through `context.onUnknown`. */
export function createStrictChecker(context: CheckerContext, policy: object, slips: SlipReporter): CoreChecker {
  const { scope, guest } = context

  function recordIn(action: string, resource: string, given: RecordArgument): unknown {
    if (!isNotFound(given)) return given[0]
    slips.recordNotFound(context, action, resource)
    return NOT_FOUND
  }

  const can = (action: string, resource: string, ...given: RecordArgument): boolean =>
    decideCode(context, action, resource, recordIn(action, resource, given)) === 'allowed'

  return {
    scope,
    guest,
    can,
    cannot: (action, resource, ...given) => !can(action, resource, ...given),
    canSome: (action, resource) => isPossible(decideCode(context, action, resource)),
    check: (action, resource, ...given) => decideDiscreetly(context, action, resource, recordIn(action, resource, given)),
    plan(action, resource) {
      slips.inPlan(context, action, resource)
      return planOf(context, action, resource)
    },
    snapshot() {
      slips.inSnapshot(context)
      return writeSnapshot(context, { scope, guest, strict: true })
    },
    explain: (action, resource, ...given) => explain(context, action, resource, recordIn(action, resource, given)),
    [POLICY]: policy,
  }
}
