import { AccessError } from '../../core'
import type { ConditionNode } from '../../core'
import { ALWAYS, UNDECIDED, abandon, functionNode, kindName, refuse } from '../../core/internal'
import { OPEN, constantOf, evaluateWithoutRecord, tripwire } from '../clauses'

/** One call of `can`. */
export interface Question {
  readonly context: unknown
  readonly action: string
  readonly resource: unknown
  /** Asks about every resource at once, so `resource` is not there. */
  readonly general?: boolean
  /** Names the rule in reports. */
  readonly rule: string
}

export type Lower = (question: Question) => ConditionNode

type UserFunction = (context: unknown, action: string, resource: unknown) => unknown

/** Where the helpers keep their meaning. As booleans they could not pass an unknown through `not`. */
const LOWER = Symbol('nuxt-can.permit')

/** `read` turns what the user's function returns into a boolean. */
function lowerFunction(given: unknown, place: string, read: (result: unknown) => unknown): Lower {
  if (typeof given !== 'function') refuse('invalid-rule', place, `expected a function, but got ${kindName(given)}.`)
  const run = given as UserFunction & { [LOWER]?: Lower }
  return run[LOWER] ?? (({ context, action, resource, general, rule }) => {
    if (!general) return functionNode(() => read(run(context, action, resource)))
    // A function that names the resource can compare it by identity, which no tripwire sees.
    if (run.length > 2) return OPEN
    return evaluateWithoutRecord(needRecord => read(run(context, action, tripwire(needRecord))), rule)
  })
}

/** Marks the helpers' rules, since a rule is truthy either way and must not pass for a condition. */
const RULE = Symbol('nuxt-can.permit.rule')

export function lowerCondition(condition: unknown, place: string): Lower {
  if (typeof condition === 'function' && RULE in condition) {
    refuse('invalid-rule', place, 'expected a condition, but got a rule. Leave out allow(), deny() or when() here.')
  }
  return lowerFunction(condition, place, result => result)
}

export function lowerRule(rule: unknown, place: string): Lower {
  if (typeof rule === 'function' && LOWER in rule && !(RULE in rule)) {
    refuse('invalid-rule', place, 'expected a rule, but got a condition. Wrap it in when().')
  }
  return lowerFunction(rule, place, (result) => {
    if (result === 'allow' || result === 'deny') return result === 'allow'
    abandon(result)
    throw new TypeError('A rule must return "allow" or "deny", and cannot be async. For a boolean, use when().')
  })
}

const valueOf = (lower: Lower, context: unknown, action: string, resource: unknown): ConditionNode =>
  constantOf(lower({ context, action, resource, rule: 'a permit rule' }), 'a permit rule')

/** Called by hand, a condition throws where it is unknown: `false` would turn into a grant under `!`. */
export function conditionFrom(lower: Lower): (context: unknown, action: string, resource: unknown) => boolean {
  return Object.assign((context: unknown, action: string, resource: unknown) => {
    const value = valueOf(lower, context, action, resource)
    if (value === UNDECIDED) {
      throw new AccessError(
        'condition-failed',
        'This condition could not be evaluated, so it is neither true nor false.',
      )
    }
    return value === ALWAYS
  }, { [LOWER]: lower })
}

export function ruleFrom(lower: Lower): (context: unknown, action: string, resource: unknown) => 'allow' | 'deny' {
  const rule = (context: unknown, action: string, resource: unknown): 'allow' | 'deny' =>
    valueOf(lower, context, action, resource) === ALWAYS ? 'allow' : 'deny'
  return Object.assign(rule, { [LOWER]: lower, [RULE]: true })
}
