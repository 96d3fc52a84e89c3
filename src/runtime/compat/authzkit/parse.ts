import { expectKeys, isList, isPlainObject, isText, kindName, refuse } from '../../core/internal'
import type { Decision, RuleDescription } from './types'

export const MASKS = ['readMask', 'writeMask'] as const

export interface ParsedRule extends RuleDescription {
  readonly when?: (input: object) => unknown
  readonly readMask?: unknown
  readonly writeMask?: unknown
}

export interface ParsedPolicy {
  readonly rules: ParsedRule[]
  /** What a decision says when no rule matches. */
  readonly fallback: Pick<Decision, 'effect' | 'reason' | 'attrs'>
}

export const DEFAULT_REASON = 'DEFAULT_DENY'

const fail: (place: string, problem: string) => never = (place, problem) => refuse('invalid-rule', place, problem)

function parseRule(written: unknown, place: string, listedUnder?: string): ParsedRule {
  expectKeys(written, ['id', 'action', 'effect', 'when', 'reason', 'meta', ...MASKS], 'invalid-rule', place)
  const { id = place, action = listedUnder, effect, reason = '' } = written
  const actions = [action].flat()
  if (!actions.length || !actions.every(isText)) {
    fail(`${place}.action`, `expected the name of an action, or a list of them, but got ${kindName(action)}.`)
  }
  if (effect === 'deny' && actions.some(name => name.endsWith('*'))) {
    fail(`${place}.action`, 'an action has no wildcards, so this deny would never count. List the actions.')
  }
  if (listedUnder !== undefined && action !== listedUnder) {
    fail(`${place}.action`, `this rule is listed under "${listedUnder}". Remove its action, or move it to "rules".`)
  }
  if (effect !== 'allow' && effect !== 'deny') {
    fail(`${place}.effect`, `expected "allow" or "deny", but got ${kindName(effect)}.`)
  }
  if (!isText(id) || !isText(reason)) fail(place, 'id and reason must be text.')
  // A key that is present but undefined is a typo, and would match always or grant every field.
  if ('when' in written && typeof written.when !== 'function') {
    fail(`${place}.when`, `expected a function, but got ${kindName(written.when)}. To match always, leave it out.`)
  }
  for (const key of MASKS) {
    if (key in written && typeof written[key] !== 'function' && !isPlainObject(written[key])) {
      fail(
        `${place}.${key}`,
        `expected a mask such as { title: true }, or a function, but got ${kindName(written[key])}.`,
      )
    }
  }
  return { ...written, id, effect, action: isList(action) ? actions : action as string }
}

function parseList(rules: unknown, place: string, listedUnder?: string): ParsedRule[] {
  if (!isList(rules)) fail(place, `expected a list of rules, but got ${kindName(rules)}.`)
  return Array.from(rules, (rule, i) => parseRule(rule, `${place}[${i}]`, listedUnder))
}

function parseDefault(given: unknown): ParsedPolicy['fallback'] {
  const place = 'defaultDecision'
  const grants = isPlainObject(given) ? given.allow || given.effect === 'allow' : given === true || given === 'allow'
  if (grants) {
    const problem = 'it may not allow, since a misspelt action or a rule that fails would then grant.'
    refuse('invalid-policy', place, `${problem} Write an allow rule with no "when" for each action that is open.`)
  }
  expectKeys(given, ['allow', 'effect', 'reason', 'attrs'], 'invalid-policy', place)
  const { effect, reason = DEFAULT_REASON, attrs } = given
  if (!isText(reason)) refuse('invalid-policy', `${place}.reason`, `expected text, but got ${kindName(reason)}.`)
  return { effect: effect === 'deny' ? effect : 'default', reason, ...isPlainObject(attrs) && { attrs } }
}

function parseConfig(config: unknown): ParsedPolicy {
  expectKeys(config, ['rules', 'byAction', 'defaultDecision'], 'invalid-policy', 'definePolicy')
  const { rules = [], byAction = {}, defaultDecision = {} } = config
  if (!isPlainObject(byAction)) {
    fail('byAction', `expected each action with a list of its rules, but got ${kindName(byAction)}.`)
  }
  const shared = parseList(rules, 'rules')
  const listed = Object.entries(byAction).flatMap(([action, list]) => parseList(list, `byAction.${action}`, action))
  return { rules: [...shared, ...listed], fallback: parseDefault(defaultDecision) }
}

/** The arguments of `definePolicy`. Throws an `AccessError` that names the place of anything malformed. */
export function parsePolicy(given: readonly unknown[]): ParsedPolicy {
  const [first] = given
  const isOneConfig = given.length === 1 && !(isPlainObject(first) && ('effect' in first || 'action' in first))
  return parseConfig(isOneConfig ? first : { rules: given })
}
