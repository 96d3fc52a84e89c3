import type { Decision as CoreDecision } from '../../core'
import { isRecord, isThenable } from '../../core/internal'
import { decideOn, evaluateNow } from '../clauses'
import type { Clause } from '../clauses'
import { lowerRules } from './lower'
import type { Attempt } from './lower'
import { DEFAULT_REASON, MASKS, parsePolicy } from './parse'
import type { ParsedRule } from './parse'
import type {
  ActionInput, ActionMap, Decision, Policy, PolicyConfig, PolicyRule, RuleDescription, SharedRule,
} from './types'

export const CLAUSES: unique symbol = Symbol('nuxt-can.authzkit')

export interface InnerPolicy {
  [CLAUSES]: (action: unknown, input: unknown, attempt: Attempt) => Clause[]
}

/** Declares what an action is asked with. It carries only a type. */
export const action = <Input extends ActionInput>(): Input => ({}) as Input

/** Names the actions. It carries only types. */
export const defineActions = <Actions extends ActionMap>(actions: Actions): Actions => actions

type Outcome = Pick<Decision, 'effect' | 'reason' | 'matchedRule' | 'attrs'>

/** A forgotten await has no fields, and would slip past every deny. */
const isReadable = (input: unknown): boolean =>
  isRecord(input) && !isThenable(input.subject) && !isThenable(input.resource)

function isInput(input: unknown): boolean {
  if (isReadable(input)) return true
  if (process.env.NODE_ENV !== 'production') {
    console.warn('[nuxt-can] Refused: a check takes { subject, resource }, and none of these may be a promise.')
  }
  return false
}

const describeRule = ({ id, action, effect, reason, meta }: ParsedRule): RuleDescription =>
  ({
    id,
    action: typeof action === 'string' ? action : [...action],
    effect,
    ...reason !== undefined && { reason },
    ...meta && { meta },
  })

// TypeScript cannot pick a rule's input by a list of actions, so a policy with such a rule takes the second form.
/** A deny wins from any position, and an action that no allow matches is refused. */
export function definePolicy<Actions extends ActionMap = ActionMap>(
  config: PolicyConfig<NoInfer<Actions>>,
): Policy<Actions>
export function definePolicy<Actions extends ActionMap = ActionMap>(
  // eslint-disable-next-line @typescript-eslint/unified-signatures
  config: PolicyConfig<NoInfer<Actions>, SharedRule<NoInfer<Actions>>>,
): Policy<Actions>
export function definePolicy<Actions extends ActionMap = ActionMap>(
  ...rules: PolicyRule<NoInfer<Actions>>[]
): Policy<Actions>
export function definePolicy(...given: unknown[]): Policy {
  const { rules, fallback } = parsePolicy(given)
  const byAction = new Map<unknown, ParsedRule[]>()
  for (const rule of rules) {
    for (const name of new Set([rule.action].flat())) {
      if (!byAction.get(name)?.push(rule)) byAction.set(name, [rule])
    }
  }
  const clausesFor: InnerPolicy[typeof CLAUSES] = (name, input, attempt) =>
    isInput(input) ? lowerRules(byAction.get(name) ?? [], attempt) : []

  /** Input that cannot be read might have met a deny, so it is no `default`. */
  function outcomeOf({ allowed, rule, reason = DEFAULT_REASON, attrs }: CoreDecision, input: unknown): Outcome {
    if (rule === undefined) return isReadable(input) ? fallback : { effect: 'deny', reason: DEFAULT_REASON }
    return { effect: allowed ? 'allow' : 'deny', reason, matchedRule: rule, ...attrs && { attrs } }
  }

  // An input that is given and undefined has failed to load.
  function checkDetailed(name: string, ...given: [input?: ActionInput]): Decision {
    const input = given.length ? given[0] : {}
    const decided = decideOn(clausesFor(name, input, (test, id) => evaluateNow(() => test(input!), id)))
    const { allowed } = decided
    const decision: Decision = { allow: allowed, ...outcomeOf(decided, input), context: { action: name } }
    // A spread would lose a refusal's empty masks, which are not enumerable, and no mask means every field.
    for (const key of MASKS) {
      if (decided[key]) {
        Object.defineProperty(decision, key, {
          value: decided[key],
          enumerable: allowed,
          writable: true,
          configurable: true,
        })
      }
    }
    return decision
  }

  const policy: Policy & InnerPolicy = {
    check: (name, ...input) => checkDetailed(name, ...input).allow,
    checkDetailed: checkDetailed as Policy['checkDetailed'],
    describe: name => (name === undefined ? rules : byAction.get(name) ?? []).map(describeRule),
    [CLAUSES]: clausesFor,
  }
  return policy
}
