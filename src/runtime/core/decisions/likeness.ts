import { fingerprint } from '../base/encode'
import { readsSubject } from '../conditions/partial-evaluation'
import type { Rule } from '../rules/rule'

/** For speed: a policy has many rules and few conditions, so what a subject makes of each is worked out once. */
export interface Likeness {
  /** Rules with one key have one effect and one condition. Undefined if data cannot tell that. */
  readonly key: string | undefined
  readonly readsSubject: boolean
}

/** A function and a parent's schema leave no fingerprint, and a pattern only part of one. */
const HAS_CODE = /"op":"(?:function|can|matches)"/

/** It holds nothing of a subject's, and an entry lives as long as its rule. */
const likenesses = /* @__PURE__ */ new WeakMap<Rule, Likeness>()

export function likenessOf(rule: Rule): Likeness {
  const known = likenesses.get(rule)
  if (known) return known
  const key = fingerprint([rule.effect, rule.condition])
  const likeness = { key: HAS_CODE.test(key) ? undefined : key, readsSubject: readsSubject(rule.condition) }
  likenesses.set(rule, likeness)
  return likeness
}

/** Returns a function that calls `compute` for the first of the rules that are alike, and repeats that for the rest. */
export function onceForAlike<T>(compute: (rule: Rule) => T): (rule: Rule) => T {
  const results = new Map<string, T>()
  return (rule) => {
    const { key } = likenessOf(rule)
    if (key === undefined) return compute(rule)
    const known = results.get(key)
    if (known !== undefined) return known
    const result = compute(rule)
    results.set(key, result)
    return result
  }
}
