import { fingerprint } from '../base/encode'
import { getOrCreate } from '../base/values'
import { compile } from '../conditions/compile'
import { partiallyEvaluate, readsRequest, readsSubject, withRequest } from '../conditions/partial-evaluation'
import { NEVER, constantValue } from '../conditions/tree'
import type { CompiledCondition, ConditionContext, ConditionNode } from '../conditions/tree'
import { UNKNOWN } from '../conditions/truth'
import type { Truth } from '../conditions/truth'
import { isName, patternsOf } from '../rules/names'
import type { Rule } from '../rules/rule'
import type { StandardSchema } from '../types'
import { MAX_CACHED_MATCHES, deniesFirst, emptyCache } from './rule-set'
import type { CompiledRule, MatchingRules, RuleSet, SubjectContext } from './rule-set'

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

class IndexedRule implements CompiledRule {
  readonly allows: boolean

  constructor(readonly rule: Rule, readonly test: CompiledCondition) {
    this.allows = rule.effect === 'allow'
  }

  testWithoutRecord(context: ConditionContext, unknownAs: Truth): Truth {
    return constantValue(partiallyEvaluate(this.rule.condition, context, this.rule.id, unknownAs)) ?? UNKNOWN
  }
}

/** A policy's rules by resource and action. Each is compiled when a check first needs it. */
export class RuleIndex {
  readonly #rules: readonly Rule[]
  readonly #schemas: ReadonlyMap<string, StandardSchema> | undefined
  /** Positions in `rules`, by resource pattern and then action pattern. */
  readonly #positions = new Map<string, Map<string, number[]>>()
  readonly #compiledRules = new Map<Rule, CompiledRule>()
  /** By the fingerprint of the condition. */
  readonly #compiledConditions = new Map<string, CompiledCondition>()
  /** The rule sets that have cached a match, and how many matches and rules they hold together. */
  readonly #caching = new Set<RuleSet>()
  #cachedSize = 0

  constructor(rules: readonly Rule[], schemas?: ReadonlyMap<string, StandardSchema>) {
    this.#rules = rules
    this.#schemas = schemas
    rules.forEach((rule, position) => this.#add(rule, position))
  }

  /** The rules for everybody, and those of these roles. */
  ruleSetFor(roles: ReadonlySet<string> = new Set()): PolicyRuleSet {
    const applies = ({ role }: Rule): boolean => role === undefined || roles.has(role)
    const ruleSet: PolicyRuleSet = {
      roles,
      cache: emptyCache(),
      match: (action, resource) => this.#match(ruleSet, action, resource),
      all: () => this.#rules.filter(applies),
      asWritten: (action, resource) => this.#find(action, resource)
        .filter(applies)
        .map(rule => this.#compile(rule, action, resource)),
    }
    return ruleSet
  }

  #add({ actions, resources }: Rule, position: number): void {
    for (const resource of resources) {
      const byAction = getOrCreate(this.#positions, resource, () => new Map<string, number[]>())
      for (const action of actions) {
        const positions = byAction.get(action)
        // For memory: a literal has room for just one position, which is what most lists hold.
        if (positions) positions.push(position)
        else byAction.set(action, [position])
      }
    }
  }

  #find(action: string, resource: string): Rule[] {
    if (!isName(action) || !isName(resource)) return []
    const positions = patternsOf(resource)
      .flatMap(pattern => this.#positions.get(pattern) ?? [])
      .flatMap(byAction => patternsOf(action).flatMap(pattern => byAction.get(pattern) ?? []))
    return [...new Set(positions)].sort((a, b) => a - b).map(position => this.#rules[position]!)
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
    const rules = ruleSet.asWritten(action, resource).filter(({ rule }) => rule.condition !== NEVER)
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
    if (this.#cachedSize <= MAX_CACHED_MATCHES + 8 * this.#rules.length) return
    for (const ruleSet of this.#caching) ruleSet.cache = emptyCache()
    this.#caching.clear()
    this.#cachedSize = 0
  }
}
