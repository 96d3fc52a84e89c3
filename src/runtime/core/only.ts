// `only`: a checker that may do less than its subject, as for an API key.
import { encode } from './base/encode'
import { kindName } from './base/validate'
import { isList, isText } from './base/values'
import { POLICY } from './checker'
import { ALWAYS, NEVER, join, not } from './conditions/tree'
import type { ConditionNode } from './conditions/tree'
import { decide, decideCode } from './decisions/decide'
import { recordMethodsOver } from './record-methods'
import { isWildcard } from './rules/names'
import type { Rule } from './rules/rule'
import { snapshotContext } from './snapshots/read'
import type { UntypedChecker } from './types'

/** Why this is no value for `only`. Null is none: it could be an empty column or a failed look-up. */
export function onlyProblem(only: unknown): string | undefined {
  if (only === undefined || (isList(only) && Array.from(only).every(isText))) return undefined
  return `only must be a list such as ['post.read', 'report.*'], or undefined for no limit, but got ${kindName(only)}.`
}

function nameIs(name: 'action' | 'resource', pattern: string): ConditionNode {
  if (pattern === '*') return ALWAYS
  const field = { from: 'request', path: [name] } as const
  return isWildcard(pattern) ? { op: 'startsWith', field, operand: { value: pattern.slice(0, -1) } } : { op: 'eq', field, operand: { value: pattern } }
}

/** Whether the question, written `resource.action`, is this entry or lies under its wildcard. Either name may have dots. */
function asks(entry: string): ConditionNode {
  if (entry.includes('*') && !isWildcard(entry)) return NEVER
  const splits = [...entry.matchAll(/\./g)].map(({ index }) => {
    return join('and', [nameIs('resource', entry.slice(0, index)), nameIs('action', entry.slice(index + 1))])
  })
  return join('or', isWildcard(entry) ? [nameIs('resource', entry), ...splits] : splits)
}

/**
 * The same checker, which refuses each question that is not in the list. That is one more deny, on the question alone:
 * a `can` inside a condition is not asked through it. Nothing else of `checker` is passed on, since it would not be narrowed.
 */
export function narrowed(checker: UntypedChecker, only: readonly string[]): UntypedChecker {
  const rule: Rule = { id: 'only', effect: 'deny', actions: ['*'], resources: ['*'], condition: not(join('or', only.map(asks))) }
  const gate = snapshotContext([rule])
  const isListed = (action: string, resource: string): boolean => decideCode(gate, action, resource) !== 'denied'

  const can: UntypedChecker['can'] = (action, resource, ...given) => isListed(action, resource) && checker.can(action, resource, ...given)
  const check: UntypedChecker['check'] = (action, resource, ...given) =>
    isListed(action, resource) ? checker.check(action, resource, ...given) : decide(gate, action, resource, given[0])

  const explain: UntypedChecker['explain'] = (action, resource, ...given) => {
    const explanation = checker.explain(action, resource, ...given)
    if (isListed(action, resource)) return explanation
    const summary = `${action} ${resource}: refused, because "${resource}.${action}" is not in only.`
    return { ...explanation, decision: check(action, resource, ...given), rules: [], summary }
  }

  const narrow: UntypedChecker = {
    scope: checker.scope,
    guest: checker.guest,
    can,
    cannot: (action, resource, ...given) => !can(action, resource, ...given),
    canSome: (action, resource) => isListed(action, resource) && checker.canSome(action, resource),
    check,
    plan: (action, resource) => isListed(action, resource) ? checker.plan(action, resource) : { kind: 'never' },
    snapshot() {
      const snapshot = checker.snapshot()
      return { ...snapshot, rules: [encode(rule), ...snapshot.rules] }
    },
    // A checker from a snapshot cannot explain.
    explain: typeof checker.explain === 'function' ? explain : checker.explain,
    ...recordMethodsOver(checker, check),
  }
  return Object.assign(narrow, { [POLICY]: (checker as { [POLICY]?: object })[POLICY] })
}
