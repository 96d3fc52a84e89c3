import type { Checker } from '../../core'
import { isPlainObject, isText, kindName, readPath, refuse } from '../../core/internal'
import { checkOptions, checkerFrom, pairsOf } from '../checker'
import type { ListedCheckerOptions } from '../checker'
import { evaluateNow, evaluateWithoutRecord, tripwire } from '../clauses'
import type { Attempt } from './lower'
import { CLAUSES } from './policy'
import type { InnerPolicy } from './policy'
import type { ActionMap, Policy } from './types'

/** The policy's name for each action on each resource: `{ post: { update: 'editPost' } }`, or a function. */
export type ActionNames<Actions extends ActionMap>
  = | Readonly<Record<string, Readonly<Record<string, keyof Actions>>>>
    | ((action: string, resource: string) => keyof Actions | (string & {}) | undefined)

/** An input without its resource. */
export interface CheckerInput<Actions extends ActionMap> {
  subject: Actions[keyof Actions]['subject'] | null
  [field: string]: unknown
}

/** A checker is told of no changes. Left undefined, they would pass a rule that forbids some of them. */
const withChanges = (input: object, touch: () => never): object => ({ changes: tripwire(touch), ...input })

function noChanges(): never {
  throw new TypeError(
    'It reads changes, which a checker does not get. '
    + 'Enforce this action with policy.check(), and for display give toChecker changes: {}.',
  )
}

function attemptOn(input: object, resource: object | undefined): Attempt {
  if (resource) return (test, rule) => evaluateNow(() => test({ ...withChanges(input, noChanges), resource }), rule)
  return (test, rule) => evaluateWithoutRecord((needRecord) => {
    const guarded = withChanges(input, needRecord)
    return test(Object.defineProperty(guarded, 'resource', { enumerable: true, get: needRecord }))
  }, rule)
}

function actionsByResource(table: object): Record<string, string[]> {
  return Object.fromEntries(Object.entries(table).map(([resource, actions]) => [resource, Object.keys(actions)]))
}

/**
 * A checker for one subject, to give to `update()` or `defineServerAccess`. A record becomes the input's `resource`.
 */
export function toChecker<Actions extends ActionMap>(
  policy: Policy<Actions>,
  input: NoInfer<CheckerInput<Actions>>,
  names: NoInfer<ActionNames<Actions>>,
  options: ListedCheckerOptions = {},
): Checker {
  checkOptions(options, 'permissions')
  const clausesFor = (policy as Partial<InnerPolicy> | undefined)?.[CLAUSES]
  if (!clausesFor) {
    refuse('invalid-policy', 'toChecker', `expected a policy from definePolicy(), but got ${kindName(policy)}.`)
  }
  if (!isPlainObject(input) || !('subject' in input)) {
    refuse(
      'invalid-input',
      'toChecker',
      'the second argument is an input without its resource, such as { subject: user }.',
    )
  }
  const isTable = isPlainObject(names) && Object.values(names).every(
    actions => isPlainObject(actions) && Object.values(actions).every(isText),
  )
  if (!isTable && typeof names !== 'function') {
    refuse(
      'invalid-input',
      'toChecker',
      'the third argument gives the policy\'s name for each action: { post: { update: \'editPost\' } }, '
      + 'or (action, resource) => name.',
    )
  }

  const nameOf = typeof names === 'function'
    ? names
    : (action: string, resource: string) => readPath(names, [resource, action])
  return checkerFrom({
    clausesFor: (action, resource, record) => clausesFor(nameOf(action, resource), input, attemptOn(input, record)),
    pairs: isTable ? () => pairsOf(actionsByResource(names)) : undefined,
  }, { ...options, guest: options.guest ?? input.subject == null })
}
