import { abandon } from '../base/errors'
import { didYouMean } from '../base/nearest'
import { expectKeys, isPlainObject, kindName, refuse } from '../base/validate'
import { isList, isText, isThenable } from '../base/values'
import { parseCondition } from '../conditions/parse'
import { ALWAYS, someFieldTest } from '../conditions/tree'
import { MAX_NAME_LENGTH, isWildcard } from './names'
import { EXTRAS, fail, looksLikeCondition, parseExtras } from './parse-extras'
import type { Rule } from './rule'

type Builder = (action: unknown, target: unknown, extras?: unknown) => void
type RulesCallback = (allow: Builder, deny: Builder) => unknown

/** Whose rules these are. */
interface Owner {
  readonly role?: string
  readonly strict: boolean
}

/** Checks an action or a resource, with its wildcard if it has one. */
export function parsePattern(pattern: unknown, place: string): string {
  if (!isText(pattern) || !pattern) fail(place, `expected a name, but got ${kindName(pattern)}.`)
  if (pattern.length > MAX_NAME_LENGTH) {
    const problem = `a pattern may have ${MAX_NAME_LENGTH} characters at most, and this one has ${pattern.length}.`
    refuse('limit-exceeded', place, problem)
  }
  if (pattern.includes('*') && !isWildcard(pattern)) {
    fail(place, `in ${kindName(pattern)}, * must be the whole name or its last segment, as in "*", "post.*" or "post:*".`)
  }
  return pattern
}

export function parsePatterns(patterns: unknown, place: string): string[] {
  if (!isList(patterns)) return [parsePattern(patterns, place)]
  if (!patterns.length) fail(place, 'the list is empty. Name at least one.')
  return Array.from(patterns, pattern => parsePattern(pattern, place))
}

function parseEffect(effect: unknown, place: string): Rule['effect'] {
  if (effect === 'allow' || effect === 'deny') return effect
  const hint = isText(effect) ? didYouMean(effect, ['allow', 'deny']) : ''
  fail(place, `expected "allow" or "deny", but got ${kindName(effect)}.${hint}`)
}

function parseRule(written: unknown, place: string, { role, strict }: Owner): Rule {
  if (isPlainObject(written) && 'inverted' in written) {
    fail(place, `unknown key "inverted". Write effect: 'deny' instead.`)
  }
  expectKeys(written, ['effect', 'action', 'resource', 'condition', ...EXTRAS], 'invalid-rule', place)
  // An undefined condition is a typo, and would apply to every record. Only null, or no key, means "always".
  const unconditional = !('condition' in written) || written.condition === null
  const rule: Rule = {
    id: place,
    effect: parseEffect(written.effect, `${place}.effect`),
    actions: parsePatterns(written.action, `${place}.action`),
    resources: [parsePattern(written.resource, `${place}.resource`)],
    condition: unconditional ? ALWAYS : parseCondition(written.condition, `${place}.condition`, { strict }),
    role,
    ...parseExtras(written, place),
  }
  return someFieldTest(rule.condition, test => test.op === 'can') ? { ...rule, hasParents: true } : rule
}

/** The second argument of `allow` and `deny`, as the keys of a rule. */
function parseTarget(target: unknown, place: string): object {
  if (!isList(target)) return { resource: target }
  const [resource, condition] = target
  if (target.length !== 2 || isText(condition)) {
    fail(place, 'expected a resource, or [resource, condition]. For several resources, write one rule each.')
  }
  // A null here is a condition that failed to load, so it is passed on as one that is missing.
  return { resource, condition: condition ?? undefined }
}

/** Runs a `(allow, deny) => …` callback and returns what it wrote, in the list form. */
function collect(callback: RulesCallback, place: string): unknown[] {
  const written: unknown[] = []
  let returned = false
  const builderOf = (effect: Rule['effect']): Builder => (action, target, extras = {}) => {
    const here = `${place}[${written.length}]`
    if (returned) {
      fail(here, `${effect}() was called after the rules callback had returned. Write every rule synchronously.`)
    }
    if (looksLikeCondition(extras)) {
      const stray = Object.keys(extras as object).find(key => !EXTRAS.includes(key))
      fail(here, `${stray ? `unknown key "${stray}"` : 'this looks like a condition'}. The third argument takes only ${EXTRAS.join(', ')}. `
      + `A condition goes in brackets with its resource: ${effect}(action, [${kindName([target].flat()[0])}, { … }]).`)
    }
    expectKeys(extras, EXTRAS, 'invalid-rule', here)
    written.push({ ...extras, effect, action, ...parseTarget(target, here) })
  }

  const result = callback(builderOf('allow'), builderOf('deny'))
  returned = true
  abandon(result)
  if (isThenable(result)) {
    fail(place, 'the rules callback cannot be async, or rules after an await would be lost. Load the data first.')
  }
  if (isList(result) && result.some(isPlainObject)) {
    fail(place, 'the rules callback returned rules, which would be lost. Pass the list itself, or call allow() and deny().')
  }
  return written
}

export function parseRules(rules: unknown, place: string, owner: Owner): Rule[] {
  if (rules === undefined) return []
  const written = typeof rules === 'function' ? collect(rules as RulesCallback, place) : rules
  if (!isList(written)) fail(place, `expected (allow, deny) => { … } or a list of rules, but got ${kindName(rules)}.`)
  return Array.from(written, (rule, i) => parseRule(rule, `${place}[${i}]`, owner))
}
