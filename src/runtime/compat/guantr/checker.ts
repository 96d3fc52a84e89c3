import type { Checker } from '../../core'
import { UNDECIDED, createPolicy, kindName, refuse } from '../../core/internal'
import type { Rule } from '../../core/internal'
import { checkOptions } from '../checker'
import type { ToCheckerOptions } from '../checker'
import { SETTINGS, unreadable } from './guantr'
import type { Guantr } from './guantr'
import { lowerRules } from './rules'
import type { GuantrMeta } from './types'

const UNREADABLE: Rule = {
  id: 'the unreadable rules',
  effect: 'deny',
  actions: ['*'],
  resources: ['*'],
  condition: UNDECIDED,
}

/**
 * A checker for the rules as they are now, to give to `update()` or `defineServerAccess`.
 * `context` stands in for `getContext`, and null or undefined is a guest: only a call without it uses `getContext`.
 * If the rules cannot be read, it refuses everything.
 */
export async function toChecker<Meta extends GuantrMeta, Context extends object>(
  guantr: Guantr<Meta, Context>,
  ...given: [context?: NoInfer<Context> | null, options?: ToCheckerOptions]
): Promise<Checker> {
  const [context = null, options = {}] = given
  checkOptions(options)
  if (!guantr?.[SETTINGS]) {
    refuse('invalid-policy', 'toChecker', `expected a Guantr, but got ${kindName(guantr)}. Is an await missing?`)
  }
  const { strict, loadContext, writes } = guantr[SETTINGS]
  const [subject, rules] = await Promise.all([
    given.length ? context : loadContext(),
    writes.settled().then(() => guantr.getRules()).catch(unreadable),
  ])
  const policy = createPolicy({ rules: rules ? lowerRules(rules, strict) : [UNREADABLE] })
  const checker = policy.for(subject as never, { scope: options.scope })
  const { guest = checker.guest } = options
  return { ...checker, guest, snapshot: () => ({ ...checker.snapshot(), guest }) } as unknown as Checker
}
