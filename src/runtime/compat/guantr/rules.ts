import { AccessError } from '../../core'
import {
  ALWAYS, UNDECIDED, isList, isPlainObject, isRecord, isScalar, isText, kindName, refuse,
} from '../../core/internal'
import type { Rule } from '../../core/internal'
import { ruleOf } from '../clauses'
import type { Clause } from '../clauses'
import { lowerCondition, lowerForCheck, withNullAsEmpty } from './conditions'
import { GuantrInvalidConditionError } from './errors'
import { missedKeyOf, missedProblem } from './missed'
import type { GuantrAnyRule } from './types'

const isNamed = (rule: unknown): rule is GuantrAnyRule => isRecord(rule) && isText(rule.action) && isText(rule.resource)

/** Only null, or no key, means "always". An undefined condition is one that failed to load. */
const isUnconditional = (rule: GuantrAnyRule): boolean => !('condition' in rule) || rule.condition === null

const hasEffect = ({ effect }: GuantrAnyRule): boolean => effect === 'allow' || effect === 'deny'

/**
 * A deep copy that JSON cannot widen. JSON drops a function, turns `undefined` and NaN into null and a
 * promise into `{}`, and each of those would grant. They become `{ $invalid }`, which stays unknown.
 */
function portable(value: unknown, parents: readonly unknown[] = []): unknown {
  if (value === null || isScalar(value)) return value instanceof Date ? new Date(value) : value
  const copyable = parents.length < 100 && !parents.includes(value)
  const trail = [...parents, value]
  if (copyable && isList(value)) {
    const noOptions = value.length === 3 && value[2] === undefined && isText(value[0])
    return Array.from(noOptions ? value.slice(0, 2) : value, item => portable(item, trail))
  }
  if (!copyable || !isPlainObject(value) || Object.getOwnPropertySymbols(value).length) {
    return { $invalid: kindName(value) }
  }
  return Object.fromEntries(Object.entries(value).map(([key, item]) => {
    const isUnsetOption = key === 'caseInsensitive' && item === undefined
    return [key, isUnsetOption ? false : portable(item, trail)]
  }))
}

/** Null for a rule on every record. One that may lie under another key is malformed, and stays so in a copy. */
function conditionOf(rule: GuantrAnyRule): unknown {
  const missed = missedKeyOf(rule)
  if (missed) return { $invalid: `a condition under "${missed}"` }
  return isUnconditional(rule) ? null : rule.condition
}

export const copyRule = (rule: GuantrAnyRule): GuantrAnyRule =>
  ({ ...rule, condition: portable(conditionOf(rule)) as GuantrAnyRule['condition'] })

/** Runs an `(allow, deny) => …` callback to its end, and returns what it wrote. */
async function collect(callback: (...builders: unknown[]) => unknown): Promise<unknown[]> {
  const written: unknown[] = []
  let open = true
  const builder = (effect: string) => (action: unknown, target: unknown, ...more: unknown[]): void => {
    if (!open) {
      refuse(
        'invalid-rule',
        'setRules',
        `${effect}() was called after the callback had finished. Await everything inside it.`,
      )
    }
    if (more.length || (isList(target) && target.length > 2)) {
      refuse(
        'invalid-rule',
        'setRules',
        `${effect}() would lose a condition. `
        + `Put one in brackets with its resource: ${effect}(action, [resource, condition]).`,
      )
    }
    const [resource, condition] = isList(target) ? target : [target, null]
    written.push({ effect, action, resource, condition })
  }
  const result = await callback(builder('allow'), builder('deny'))
  open = false
  if (isList(result) && result.some(isPlainObject)) {
    refuse(
      'invalid-rule',
      'setRules',
      'the callback returned rules, which would be lost. Pass the list itself, or call allow() and deny().',
    )
  }
  return written
}

/** What is wrong with a rule that can be stored all the same. */
function problemOf(rule: GuantrAnyRule): unknown {
  if (!hasEffect(rule)) {
    return new GuantrInvalidConditionError(
      rule,
      `The effect must be "allow" or "deny", but is ${kindName(rule.effect)}.`,
    )
  }
  try {
    if (!isUnconditional(rule)) lowerCondition(rule.condition)
  }
  catch (error) {
    return error
  }
}

/** The rules to store, from what `setRules` was given. `onProblem` hears of each malformed one. */
export async function prepareRules(
  given: unknown,
  onProblem: (error: Error, rule: GuantrAnyRule) => void,
): Promise<GuantrAnyRule[]> {
  const written = typeof given === 'function' ? await collect(given as () => unknown) : given
  if (!isList(written)) {
    refuse(
      'invalid-rule',
      'setRules',
      `expected (allow, deny) => { … } or a list of rules, but got ${kindName(given)}.`,
    )
  }
  return Array.from(written, (rule, i) => {
    // No check would ever find such a rule, so a deny among them would be lost.
    if (!isNamed(rule)) {
      refuse(
        'invalid-rule',
        `rules[${i}]`,
        'a rule needs one action and one resource, both text. For several, write one rule each.',
      )
    }
    const missed = missedKeyOf(rule)
    if (missed) refuse('invalid-rule', `rules[${i}]`, missedProblem(rule, missed))
    const problem = problemOf(rule)
    if (problem) onProblem(problem as Error, rule)
    return copyRule(rule)
  })
}

/** Throws unless all of it is rules: an entry that is skipped could be a deny. */
export function expectRules(stored: unknown, source: string): GuantrAnyRule[] {
  if (isList(stored) && Array.from(stored).every(isNamed)) return stored as GuantrAnyRule[]
  const got = isList(stored) ? 'an entry with no action or resource' : kindName(stored)
  throw new AccessError('corrupt-store', `${source} gave ${got}, where a list of rules was expected.`)
}

/** A rule whose effect cannot be read may have been a deny. */
export function clauseOf(rule: GuantrAnyRule, position: number, strict = false): Clause {
  const id = `rules[${position}] (${hasEffect(rule) ? rule.effect : 'malformed'} ${rule.action} ${rule.resource})`
  if (!hasEffect(rule)) return { id, effect: 'deny', condition: UNDECIDED }
  const { effect } = rule
  const written = conditionOf(rule)
  if (written === null) return { id, effect, condition: ALWAYS }
  return { id, effect, condition: withNullAsEmpty(lowerForCheck(written, strict), { refusesIf: effect === 'deny' }) }
}

export const lowerRules = (rules: readonly GuantrAnyRule[], strict: boolean): Rule[] =>
  rules.map((rule, i) => ruleOf(clauseOf(rule, i, strict), rule.action, rule.resource))
