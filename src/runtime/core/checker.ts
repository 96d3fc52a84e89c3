import { decide, decideCode, isPossible } from './decisions/decide'
import { explain } from './decisions/explain'
import { planOf } from './decisions/plan'
import type { PolicyContext } from './decisions/rule-index'
import { writeSnapshot } from './snapshots/write'
import type { Checker, UntypedAccess } from './types'

/** Closures rather than a class, so that `const { can } = checker` works. */
export function createChecker(context: PolicyContext, scope: string | undefined): Checker<UntypedAccess> {
  const guest = context.subject === null
  return {
    scope,
    guest,
    can: (action, resource, record) => decideCode(context, action, resource, record) === 'allowed',
    cannot: (action, resource, record) => decideCode(context, action, resource, record) !== 'allowed',
    canSome: (action, resource) => isPossible(decideCode(context, action, resource)),
    check: (action, resource, record) => decide(context, action, resource, record),
    plan: (action, resource) => planOf(context, action, resource),
    snapshot: () => writeSnapshot(context, { scope, guest }),
    explain: (action, resource, record) => explain(context, action, resource, record),
  }
}
