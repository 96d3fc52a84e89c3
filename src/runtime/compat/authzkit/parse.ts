import { expectKeys, isList, isPlainObject, isText, kindName, refuse } from '../../core/internal'
import type { RuleDescription } from './types'

export const MASKS = ['readMask', 'writeMask'] as const

export interface ParsedRule extends RuleDescription {
  readonly when?: (input: object) => unknown
  readonly readMask?: unknown
  readonly writeMask?: unknown
}

const fail: (place: string, problem: string) => never = (place, problem) => refuse('invalid-rule', place, problem)

function parseRule(written: unknown, place: string, listedUnder?: string): ParsedRule {
  expectKeys(written, ['id', 'action', 'effect', 'when', 'reason', 'meta', ...MASKS], 'invalid-rule', place)
  const { id = place, action = listedUnder, effect, reason = '' } = written
  const actions = [action].flat()
  if (!actions.length || !actions.every(isText)) {
    fail(`${place}.action`, `expected the name of an action, or a list of them, but got ${kindName(action)}.`)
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

/** The rules of a policy, in order. Throws an `AccessError` that names the place of anything malformed. */
export function parseConfig(config: unknown): ParsedRule[] {
  expectKeys(config, ['rules', 'byAction'], 'invalid-policy', 'definePolicy')
  const { rules = [], byAction = {} } = config
  if (!isPlainObject(byAction)) {
    fail('byAction', `expected each action with a list of its rules, but got ${kindName(byAction)}.`)
  }
  const shared = parseList(rules, 'rules')
  const listed = Object.entries(byAction).flatMap(([action, list]) => parseList(list, `byAction.${action}`, action))
  return [...shared, ...listed]
}
