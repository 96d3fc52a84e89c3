import { abandon } from '../base/errors'
import { didYouMean } from '../base/nearest'
import { parseCondition } from '../conditions/parse'
import { MAX_NAME_LENGTH } from './patterns'
import type { Rule } from '../decisions/rule-index'
import { ALWAYS } from '../conditions/tree'
import type { Mask, RuleExtras } from '../types'
import { MAX_CONDITION_DEPTH, expectKeys, isPlainObject, kindName, refuse } from '../base/validate'
import { isList, isText, isThenable } from '../base/values'

const EXTRAS = ['id', 'reason', 'readMask', 'writeMask', 'attrs']
const RULE_KEYS = ['effect', 'action', 'resource', 'condition', ...EXTRAS]

const fail: (place: string, problem: string) => never = (place, problem) => refuse('invalid-rule', place, problem)

/** Checks an action or a resource, with its wildcard if it has one. */
export function parsePattern(pattern: unknown, place: string): string {
  if (!isText(pattern) || !pattern) fail(place, `expected a name, but got ${kindName(pattern)}.`)
  if (pattern.length > MAX_NAME_LENGTH) refuse('limit-exceeded', place, `a pattern may have ${MAX_NAME_LENGTH} characters at most, and this one has ${pattern.length}.`)
  if (pattern.includes('*') && !/^(?:[^*]+[.:])?\*$/.test(pattern)) {
    fail(place, `in ${kindName(pattern)}, * must be the whole name or its last segment, as in "*", "post.*" or "post:*".`)
  }
  return pattern
}

export function parsePatterns(patterns: unknown, place: string): string[] {
  if (!isList(patterns)) return [parsePattern(patterns, place)]
  if (!patterns.length) fail(place, 'the list is empty. Name at least one.')
  return Array.from(patterns, pattern => parsePattern(pattern, place))
}

export function parseMask(mask: unknown, place: string, depth = 1): Mask {
  if (!isPlainObject(mask)) fail(place, `expected a mask such as { title: true }, but got ${kindName(mask)}. For every field, leave the mask out.`)
  if (depth > MAX_CONDITION_DEPTH) refuse('limit-exceeded', place, `masks may be nested ${MAX_CONDITION_DEPTH} deep at most.`)
  return Object.fromEntries(Object.entries(mask).map(([field, grant]) => {
    if (field === '__proto__') fail(place, '"__proto__" cannot be a field.')
    return [field, typeof grant === 'boolean' ? grant : parseMask(grant, `${place}.${field}`, depth + 1)]
  }))
}

/** Every subject's decision holds the same `attrs`, so nobody may change them. */
function frozenCopy(value: unknown, place: string, depth = 1): unknown {
  if (depth > MAX_CONDITION_DEPTH) refuse('limit-exceeded', place, `attrs may be nested ${MAX_CONDITION_DEPTH} deep at most.`)
  const copy = (item: unknown): unknown => frozenCopy(item, place, depth + 1)
  if (isList(value)) return Object.freeze(value.map(copy))
  return isPlainObject(value) ? Object.freeze(Object.fromEntries(Object.entries(value).map(([key, item]) => [key, copy(item)]))) : value
}

function parseExtras(written: Record<string, unknown>, place: string): RuleExtras {
  const extras: RuleExtras = {}
  for (const key of ['id', 'reason'] as const) {
    if (isText(written[key])) extras[key] = written[key]
    else if (written[key] !== undefined) fail(`${place}.${key}`, `expected text, but got ${kindName(written[key])}.`)
  }
  for (const key of ['readMask', 'writeMask'] as const) {
    // A mask that is present but undefined is a typo, and would grant every field.
    if (!(key in written)) continue
    if (written.effect === 'deny') fail(`${place}.${key}`, 'a deny refuses the whole record, and takes no mask. Put the mask on the allow.')
    extras[key] = parseMask(written[key], `${place}.${key}`)
  }
  if (written.attrs !== undefined) {
    if (!isPlainObject(written.attrs)) fail(`${place}.attrs`, `expected an object, but got ${kindName(written.attrs)}.`)
    extras.attrs = frozenCopy(written.attrs, `${place}.attrs`) as RuleExtras['attrs']
  }
  return extras
}

function parseRule(written: unknown, place: string, role: string | undefined): Rule {
  if (isPlainObject(written) && 'inverted' in written) fail(place, `unknown key "inverted". Write effect: 'deny' instead.`)
  expectKeys(written, RULE_KEYS, 'invalid-rule', place)
  const { effect } = written
  if (effect !== 'allow' && effect !== 'deny') {
    fail(`${place}.effect`, `expected "allow" or "deny", but got ${kindName(effect)}.${isText(effect) ? didYouMean(effect, ['allow', 'deny']) : ''}`)
  }
  // Likewise, an undefined condition would apply to every record. Only null, or no key, means "always".
  const unconditional = !('condition' in written) || written.condition === null
  return {
    id: place,
    effect,
    actions: parsePatterns(written.action, `${place}.action`),
    resources: [parsePattern(written.resource, `${place}.resource`)],
    condition: unconditional ? ALWAYS : parseCondition(written.condition, `${place}.condition`),
    role,
    ...parseExtras(written, place),
  }
}

/** Runs a `(allow, deny) => …` callback and returns what it wrote, in the list form. */
function collect(callback: (...builders: unknown[]) => unknown, place: string): unknown[] {
  const written: unknown[] = []
  let open = true
  const builder = (effect: string) => (action: unknown, target: unknown, extras: unknown = {}): void => {
    const here = `${place}[${written.length}]`
    if (!open) fail(here, `${effect}() was called after the rules callback had returned. Write every rule synchronously.`)
    expectKeys(extras, EXTRAS, 'invalid-rule', here)
    if (isList(target) && (target.length !== 2 || isText(target[1]))) {
      fail(here, 'expected a resource, or [resource, condition]. For several resources, write one rule each.')
    }
    // A null here is a condition that failed to load, so it is passed on as one that is missing.
    written.push({ ...extras, effect, action, ...isList(target) ? { resource: target[0], condition: target[1] ?? undefined } : { resource: target } })
  }
  const result = callback(builder('allow'), builder('deny'))
  open = false
  abandon(result)
  if (isThenable(result)) fail(place, 'the rules callback cannot be async, or rules after an await would be lost. Load the data first.')
  if (isList(result) && result.some(isPlainObject)) fail(place, 'the rules callback returned rules, which would be lost. Pass the list itself, or call allow() and deny().')
  return written
}

export function parseRules(rules: unknown, place: string, role?: string): Rule[] {
  if (rules === undefined) return []
  const written = typeof rules === 'function' ? collect(rules as () => unknown, place) : rules
  if (!isList(written)) fail(place, `expected (allow, deny) => { … } or a list of rules, but got ${kindName(rules)}.`)
  return Array.from(written, (rule, i) => parseRule(rule, `${place}[${i}]`, role))
}
