import { AccessError } from '../core'
import type { Checker } from '../core'
import {
  checkKeys, createPolicy, isRecord, isText, isTextLists, kindName, recordMethodsOver, refuse,
} from '../core/internal'
import type { UntypedChecker } from '../core/internal'
import { checkerOver, ruleOf } from './clauses'
import type { Clause } from './clauses'

export interface ToCheckerOptions {
  /** The tenant that the context belongs to. `useAccess()` refuses a question about any other. */
  scope?: string | null
  /**
   * Whether nobody is signed in, which sends a refused visitor to the login page.
   * By default, true for a null context, subject or role.
   */
  guest?: boolean
}

export interface ListedCheckerOptions extends ToCheckerOptions {
  /**
   * Each resource with its actions: what a snapshot answers for. It is needed where only a function knows the names.
   */
  permissions?: Readonly<Record<string, readonly string[]>>
}

export type Pair = readonly [action: string, resource: string]

/** A policy written in code, bound to one subject. */
export interface ClauseSource {
  /** Without a record, a clause that needs one is `OPEN`. */
  clausesFor: (action: string, resource: string, record: object | undefined) => Clause[]
  /** Every action and resource that could be allowed. Absent if they cannot be listed. */
  pairs?: () => Iterable<Pair>
}

export function checkOptions(options: ListedCheckerOptions, ...more: string[]): void {
  checkKeys(options, ['scope', 'guest', ...more], 'invalid-input', 'toChecker, options')
  const { scope, guest = false, permissions = {} } = options
  if (!isText(scope ?? '')) refuse('invalid-input', 'toChecker, scope', `expected text, but got ${kindName(scope)}.`)
  if (typeof guest !== 'boolean') {
    refuse('invalid-input', 'toChecker, guest', `expected true or false, but got ${kindName(guest)}.`)
  }
  if (!isTextLists(permissions)) {
    refuse(
      'invalid-input',
      'toChecker, permissions',
      'expected each resource with a list of its actions, such as { post: [\'read\'] }.',
    )
  }
}

export const pairsOf = (permissions: Readonly<Record<string, readonly string[]>>): Pair[] =>
  Object.entries(permissions).flatMap(([resource, actions]) => actions.map((action): Pair => [action, resource]))

/**
 * Asks the source anew for each question, so that an answer follows reactive state and is never kept for another user.
 */
export function checkerFrom(
  source: ClauseSource,
  { scope, guest = false, permissions }: ListedCheckerOptions,
): Checker {
  function over(action: string, resource: string, record?: unknown): UntypedChecker {
    // The core refuses the rest, and no function of the user's should see it.
    const askable = isText(action) && isText(resource) && (record === undefined || isRecord(record))
    return checkerOver(askable ? source.clausesFor(action, resource, record) : [])
  }

  const check: UntypedChecker['check'] = (action, resource, record) => over(action, resource, record).check(action, resource, record)

  const checker: UntypedChecker = {
    ...recordMethodsOver({}, check),
    scope: scope ?? undefined,
    guest,
    can: (action, resource, record) => over(action, resource, record).can(action, resource, record),
    cannot: (action, resource, record) => !checker.can(action, resource, record),
    canSome: (action, resource) => over(action, resource).canSome(action, resource),
    check,
    explain: (action, resource, record) => over(action, resource, record).explain(action, resource, record),
    plan: (action, resource) => over(action, resource).plan(action, resource),
    snapshot() {
      const pairs = permissions ? pairsOf(permissions) : source.pairs?.()
      if (!pairs) {
        throw new AccessError(
          'missing-setup',
          'A snapshot needs the names that it answers for. '
          + 'Give toChecker the option permissions: { post: [\'read\', \'update\'] }.',
        )
      }
      // These libraries compute `attrs` for server code, so they stay there.
      const rules = [...pairs].flatMap(([action, resource]) =>
        source.clausesFor(action, resource, undefined).map(
          clause => ruleOf({ ...clause, attrs: undefined }, action, resource),
        ))
      return createPolicy({ rules }).for(guest ? null : {} as never, { scope }).snapshot()
    },
  }
  return checker as unknown as Checker
}
