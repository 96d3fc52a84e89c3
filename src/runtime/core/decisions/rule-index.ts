import { fingerprint } from '../base/encode'
import { concat, getOrCreate } from '../base/values'
import { compile } from '../conditions/compile'
import { partiallyEvaluate, readsRequest, readsSubject, withRequest } from '../conditions/partial-evaluation'
import { constantValue } from '../conditions/tree'
import type { CompiledCondition, ConditionContext, ConditionNode } from '../conditions/tree'
import { UNKNOWN } from '../conditions/truth'
import type { Truth } from '../conditions/truth'
import { isName } from '../rules/names'
import { matters } from '../rules/rule'
import type { Rule } from '../rules/rule'
import type { StandardSchema } from '../types'
import { withParents } from './parents'
import { MAX_CACHED_MATCHES, deniesFirst, emptyCache } from './rule-set'
import type { CompiledRule, MatchingRules, RuleSet, SubjectContext } from './rule-set'
import { RulesByRole } from './rules-by-role'

/** The rules that apply to the holders of some roles. */
export interface PolicyRuleSet extends RuleSet {
  /** With those that they inherit. */
  readonly roles: ReadonlySet<string>
  /** Every rule, in the order they were written. */
  readonly all: () => Rule[]
  /** The rules that match, in the order they were written, with those that can never hold. */
  readonly asWritten: (action: string, resource: string) => CompiledRule[]
}

/** The context of a subject whose rules come from an index, as plans, snapshots and explanations need. */
export type PolicyContext = SubjectContext<PolicyRuleSet>

/** There are many such indexes at once, so each caches less. */
const MAX_MATCHES_ABOVE_BASE = 2500

class IndexedRule implements CompiledRule {
  readonly allows: boolean

  constructor(readonly rule: Rule, readonly test: CompiledCondition) {
    this.allows = rule.effect === 'allow'
  }

  testWithoutRecord(context: ConditionContext, unknownAs: Truth): Truth {
    return constantValue(partiallyEvaluate(this.rule.condition, context, this.rule.id, unknownAs)) ?? UNKNOWN
  }
}

/** A policy's rules by role, resource and action. Each is compiled when a check first needs it. */
export class RuleIndex {
  readonly #rules: RulesByRole
  readonly #schemas: ReadonlyMap<string, StandardSchema> | undefined
  readonly #base: RuleIndex | undefined
  readonly #compiledRules = new Map<Rule, CompiledRule>()
  /** By the fingerprint of the condition. */
  readonly #compiledConditions = new Map<string, CompiledCondition>()
  /** The rule sets that have cached a match, and how many matches and rules they hold together. */
  readonly #caching = new Set<RuleSet>()
  readonly #maxCachedSize: number
  #cachedSize = 0

  /** The rules of `base` apply too, and come first. Many indexes can share one base, and what it has compiled. */
  constructor(rules: readonly Rule[], schemas?: ReadonlyMap<string, StandardSchema>, base?: RuleIndex) {
    this.#rules = new RulesByRole(rules)
    this.#schemas = schemas
    this.#base = base
    this.#maxCachedSize = (base ? MAX_MATCHES_ABOVE_BASE : MAX_CACHED_MATCHES) + 8 * rules.length
  }

  /** The rules for everybody, and those of these roles. */
  ruleSetFor(roles: ReadonlySet<string> = new Set()): PolicyRuleSet {
    const layers = this.#base ? [this.#base, this] : [this]
    const ruleSet: PolicyRuleSet = {
      roles,
      cache: emptyCache(),
      match: (action, resource) => this.#match(ruleSet, action, resource),
      all: () => concat(layers.map(layer => layer.#rules.all(roles))).map(rule => withParents(rule, ruleSet)),
      asWritten: (action, resource) => layers.flatMap(layer => layer.#find(ruleSet, action, resource)),
    }
    return ruleSet
  }

  #find(ruleSet: PolicyRuleSet, action: string, resource: string): CompiledRule[] {
    if (!isName(action) || !isName(resource)) return []
    return this.#rules.matching(ruleSet.roles, action, resource).map((written) => {
      if (!written.hasParents) return this.#compile(written, action, resource)
      // It differs from one rule set to the next, so it is not shared.
      const rule = withParents(written, ruleSet)
      return new IndexedRule(rule, compile(rule.condition, rule.id))
    })
  }

  /** Compiles a rule once, or for each match if its condition tests the action or the resource's name. */
  #compile(rule: Rule, action: string, resource: string): CompiledRule {
    const known = this.#compiledRules.get(rule)
    if (known) return known
    const condition = withRequest(rule.condition, { action, resource }, rule.id)
    if (readsRequest(rule.condition)) return new IndexedRule({ ...rule, condition }, compile(condition, rule.id))

    const compiled = new IndexedRule({ ...rule, condition }, this.#compileShared(condition, rule.id))
    this.#compiledRules.set(rule, compiled)
    return compiled
  }

  /** For speed: many rules have the same condition, and sharing its closures keeps them in the processor's cache. */
  #compileShared(condition: ConditionNode, rule: string): CompiledCondition {
    const key = fingerprint(condition)
    // Two functions have one fingerprint.
    if (key.includes('"function"')) return compile(condition, rule)
    return getOrCreate(this.#compiledConditions, key, () => compile(condition, `a rule such as ${rule}`))
  }

  #match(ruleSet: PolicyRuleSet, action: string, resource: string): MatchingRules {
    const rules = ruleSet.asWritten(action, resource).filter(({ rule }) => matters(rule))
    this.#makeRoom(1 + rules.length)
    this.#caching.add(ruleSet)
    // For speed, every field is there from the start, so that all matches have one shape.
    return {
      rules: deniesFirst(rules),
      schema: this.#schemas?.get(resource),
      sameForEverybody: !rules.some(({ rule }) => readsSubject(rule.condition)),
      codeWithoutRecord: undefined,
    }
  }

  /** Empties every cache once they hold too much together. */
  #makeRoom(size: number): void {
    this.#cachedSize += size
    if (this.#cachedSize <= this.#maxCachedSize) return
    for (const ruleSet of this.#caching) ruleSet.cache = emptyCache()
    this.#caching.clear()
    this.#cachedSize = 0
  }
}
