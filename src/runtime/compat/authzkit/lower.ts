import type { ConditionNode, Mask } from '../../core'
import { ALWAYS, NEVER, abandon, expectKeys, isPlainObject, isThenable, kindName } from '../../core/internal'
import type { Clause } from '../clauses'
import { MASKS } from './parse'
import type { ParsedRule } from './parse'
import type { RuleResult } from './types'

/** Runs one rule's test on the input, and gives its value. */
export type Attempt = (test: (input: object) => boolean, rule: string) => ConditionNode

type Extras = Pick<Clause, 'reason' | 'attrs' | 'readMask' | 'writeMask'>

function resultOf({ when, id }: ParsedRule, input: object): RuleResult {
  const result = when ? when(input) : true
  if (typeof result === 'boolean') return { matches: result }
  abandon(result)
  if (!isPlainObject(result) || typeof result.matches !== 'boolean') {
    const got = isThenable(result) ? 'a promise' : kindName(result)
    throw new TypeError(`when must return true, false or { matches: true | false }, but gave ${got}.`)
  }
  expectKeys(result, ['matches', 'reason', 'attrs', ...MASKS], 'invalid-rule', `the result of ${id}`)
  return result as unknown as RuleResult
}

function extrasOf(rule: ParsedRule, result: RuleResult, input: object): Extras {
  const extras: Extras = { reason: result.reason ?? rule.reason ?? rule.id, attrs: result.attrs }
  for (const key of rule.effect === 'allow' ? MASKS : []) {
    const source = result[key] === undefined ? rule[key] : result[key]
    // A key that `when` gives as undefined is a look-up that missed, and no mask would grant every field.
    if (source === undefined && !(key in result)) continue
    const mask: unknown = typeof source === 'function' ? source(input) : source
    abandon(mask)
    if (!isPlainObject(mask)) {
      throw new TypeError(`${key} must be an object such as { title: true }, but is ${kindName(mask)}.`)
    }
    extras[key] = mask as Mask
  }
  return extras
}

function clauseOf(rule: ParsedRule, attempt: Attempt): Clause {
  let extras: Extras | undefined
  const condition = attempt((input) => {
    const result = resultOf(rule, input)
    if (result.matches) extras = extrasOf(rule, result, input)
    return result.matches
  }, rule.id)
  // A rule that is open or failed might have matched. Its masks grant nothing, and still narrow an allow that has none.
  const pending = rule.effect === 'allow' ? MASKS.filter(key => rule[key]).map(key => [key, {}]) : []
  return {
    id: rule.id,
    effect: rule.effect,
    condition,
    reason: rule.reason ?? rule.id,
    ...Object.fromEntries(pending),
    ...condition === ALWAYS && extras,
  }
}

/** Runs the rules of one action. A rule's reason, attrs and masks come out of the same call as its answer. */
export function lowerRules(rules: readonly ParsedRule[], attempt: Attempt): Clause[] {
  const clauses: Clause[] = []
  for (const effect of ['deny', 'allow']) {
    for (const rule of rules.filter(rule => rule.effect === effect)) {
      const clause = clauseOf(rule, attempt)
      if (clause.condition !== NEVER) clauses.push(clause)
      // Later rules may count on this deny to keep a missing subject or resource from them.
      if (effect === 'deny' && clause.condition === ALWAYS) return clauses
    }
  }
  // In the core, an allow with no mask covers every field. Here it adds none to another's.
  const empty = Object.fromEntries(MASKS.filter(key => clauses.some(clause => clause[key])).map(key => [key, {}]))
  return clauses.map(clause => clause.effect === 'allow' ? { ...empty, ...clause } : clause)
}
