import type { ConditionNode } from '../../core'
import { ALWAYS, isWildcard, join, labelled, lowerComparison, not } from '../../core/internal'
import type { CompiledCondition, PathTerm, Rule as CoreRule } from '../../core/internal'
import type { ParsedPolicy, ParsedRule } from '../parse/policy'
import type { ParsedRole } from '../parse/role'
import { ACTION, RESOURCE, ROLES } from '../parse/terms'
import type { CombiningAlgorithm, Rule } from '../types'

/** Adds the actions that an allow implies. */
export type Widen = (actions: readonly string[]) => readonly string[]

export type Owner = 'shared' | 'tenant'

/** A rule of a policy: whether it is about this request, and whether it then holds. */
export interface LoweredRule {
  written: Rule
  allows: boolean
  /** With those that an allow implies. */
  actions: readonly string[]
  /** With what lies below each. */
  resources: readonly string[]
  about: ConditionNode
  holds: ConditionNode
  /** Compiled when a decision first has to name its rule. */
  test?: CompiledCondition
}

export interface LoweredPolicy {
  id: string
  targets: ParsedPolicy['targets']
  /** In the algorithm's order: the first that counts decides. */
  rules: LoweredRule[]
  /** True when the policy objects, and none of `described` says why. */
  deny: CoreRule
  /** Its denies that have a description, each a rule of its own so that it can give that as its reason. */
  described: CoreRule[]
  /** True when one of its allows counts. */
  allow: CoreRule
}

/** The index has an entry for each pair of an action and a resource. Past this, actions are left to the condition. */
const MAX_PAIRS = 1024

/** A deny behind an allow repeats that allow's condition when it stands alone, so only so many of a policy do. */
const MAX_REPEATS = 32

const denyFirst = (a: ParsedRule, b: ParsedRule): number => Number(b.effect === 'deny') - Number(a.effect === 'deny')

/** Each algorithm is "the first rule that counts", in an order of its own. */
const ORDERS: Record<CombiningAlgorithm, typeof denyFirst> = {
  'deny-overrides': denyFirst,
  'allow-overrides': (a, b) => denyFirst(b, a),
  'first-match': () => 0,
  'highest-priority': (a, b) => b.priority - a.priority || denyFirst(a, b),
}

const unique = (names: readonly string[]): string[] => [...new Set(names)]

export function andBelow(resource: string): string[] {
  return isWildcard(resource) ? [resource] : [resource, `${resource}.*`, `${resource}:*`]
}

function matchName(name: PathTerm, patterns: readonly string[]): ConditionNode {
  if (patterns.includes('*')) return ALWAYS
  const exact = patterns.filter(pattern => !isWildcard(pattern))
  const prefixes = patterns.filter(isWildcard).map(pattern => pattern.slice(0, -1))
  return join('or', [
    lowerComparison('in', name, { value: exact }),
    ...prefixes.map(prefix => lowerComparison('startsWith', name, { value: prefix })),
  ])
}

function matchTargets({ actions, resources, roles }: ParsedPolicy['targets']): ConditionNode {
  return join('and', [
    actions.length ? matchName(ACTION, actions) : ALWAYS,
    resources.length ? matchName(RESOURCE, resources) : ALWAYS,
    roles.length ? lowerComparison('hasSome', ROLES, { value: roles }) : ALWAYS,
  ])
}

const allowsIn = (rules: readonly LoweredRule[]): LoweredRule[] => rules.filter(rule => rule.allows)
const deniesIn = (rules: readonly LoweredRule[]): LoweredRule[] => rules.filter(rule => !rule.allows)
const anyHolds = (rules: readonly LoweredRule[]): ConditionNode => join('or', rules.map(rule => rule.holds))

/**
 * Whether the first rule that counts is a deny, by halves so that the tree stays shallow. Allows appear only
 * negated and denies only plain, so the result is false exactly when it would be with each unknown at its worst.
 */
function picksDeny(runs: readonly LoweredRule[][]): ConditionNode {
  if (runs.length < 2) return anyHolds(deniesIn(runs.flat()))
  const middle = Math.floor(runs.length / 2)
  const earlier = runs.slice(0, middle)
  const later = runs.slice(middle)
  const noEarlierAllow = not(anyHolds(allowsIn(earlier.flat())))
  return join('or', [picksDeny(earlier), join('and', [noEarlierAllow, picksDeny(later)])])
}

/** Groups neighbours that have the same effect. */
function runsOf(rules: readonly LoweredRule[]): LoweredRule[][] {
  const runs: LoweredRule[][] = []
  for (const rule of rules) {
    const run = runs.at(-1)
    if (run && run[0]!.allows === rule.allows) run.push(rule)
    else runs.push([rule])
  }
  return runs
}

/** The denies with a description, each with the condition under which no allow comes before it. */
function describedDenies(rules: readonly LoweredRule[]): Map<LoweredRule, ConditionNode> {
  const found = new Map<LoweredRule, ConditionNode>()
  const earlierAllows: LoweredRule[] = []
  let repeats = 0
  for (const rule of rules) {
    if (rule.allows) {
      earlierAllows.push(rule)
    }
    else if (rule.written.description && repeats < MAX_REPEATS) {
      found.set(rule, not(anyHolds(earlierAllows)))
      if (earlierAllows.length) repeats++
    }
  }
  return found
}

/** A policy objects when a deny comes first, or when it has allows for this request and none of them holds. */
function objection(rules: readonly LoweredRule[]): ConditionNode {
  const allows = allowsIn(rules)
  const hasAllows = join('or', allows.map(rule => rule.about))
  const allowsFail = join('and', [hasAllows, not(anyHolds(allows))])
  return join('or', [picksDeny(runsOf(rules)), allowsFail])
}

/** The rule with every action and resource that it covers. */
function withCoveredNames(rule: ParsedRule, widen: Widen): ParsedRule {
  const actions = rule.effect === 'allow' ? widen(rule.actions) : rule.actions
  return { ...rule, actions: unique(actions), resources: unique(rule.resources.flatMap(andBelow)) }
}

/** The names that a policy's rules have between them, under which the core finds it. */
interface PolicyNames {
  actions: string[]
  resources: string[]
  actionsAreIndexed: boolean
}

function namesOf(rules: readonly ParsedRule[]): PolicyNames {
  const actions = unique(rules.flatMap(rule => rule.actions))
  const resources = unique(rules.flatMap(rule => rule.resources))
  return { actions, resources, actionsAreIndexed: actions.length * resources.length <= MAX_PAIRS }
}

const labelOf = (coreId: string, rule: Rule): string => `${coreId}.rules.${rule.id}`

function lowerRule(rule: ParsedRule, coreId: string, names: PolicyNames): LoweredRule {
  const { written, actions, resources } = rule
  // A rule that names all that the policy is indexed under needs no test of the request.
  const hasEveryAction = names.actionsAreIndexed && actions.length === names.actions.length
  const hasEveryResource = resources.length === names.resources.length
  const about = join('and', [
    hasEveryAction ? ALWAYS : matchName(ACTION, actions),
    hasEveryResource ? ALWAYS : matchName(RESOURCE, resources),
  ])
  const holds = labelled(labelOf(coreId, written), join('and', [about, rule.condition]))
  return { written, allows: rule.effect === 'allow', actions, resources, about, holds }
}

/** The id of a policy's core rules. A tenant's policy may have the id of a shared one, and both apply. */
const coreIdOf = (id: string, owner: Owner): string => owner === 'tenant' ? `tenant.policies.${id}` : `policies.${id}`

export function lowerPolicy(policy: ParsedPolicy, widen: Widen, owner: Owner): LoweredPolicy {
  const coreId = coreIdOf(policy.id, owner)
  const ordered = policy.rules.toSorted(ORDERS[policy.algorithm]).map(rule => withCoveredNames(rule, widen))
  const names = namesOf(ordered)
  const rules = ordered.map(rule => lowerRule(rule, coreId, names))
  const targeted = matchTargets(policy.targets)
  const parts = rules.map(({ written, actions, resources }) => ({ id: labelOf(coreId, written), actions, resources }))

  function coreRule(
    effect: CoreRule['effect'],
    { actions, resources }: Pick<LoweredRule, 'actions' | 'resources'>,
    ...conditions: ConditionNode[]
  ): CoreRule {
    return {
      id: coreId,
      effect,
      actions: names.actionsAreIndexed ? actions : ['*'],
      resources,
      condition: join('and', [targeted, ...conditions]),
      ...owner === 'tenant' && effect === 'deny' && { confidential: parts },
    }
  }

  const described = describedDenies(rules)
  const others = rules.filter(rule => !described.has(rule))
  return {
    id: policy.id,
    targets: policy.targets,
    rules,
    deny: coreRule('deny', names, objection(others)),
    described: [...described].map(([rule, noEarlierAllow]) => ({
      ...coreRule('deny', rule, rule.holds, noEarlierAllow),
      reason: rule.written.description,
    })),
    allow: coreRule('allow', names, anyHolds(allowsIn(rules))),
  }
}

export function lowerRole({ id, permissions }: ParsedRole, widen: Widen): CoreRule[] {
  return permissions.map(({ action, resource, condition, masks }, position) => ({
    id: `roles.${id}.permissions[${position}]`,
    effect: 'allow',
    role: id,
    actions: widen([action]),
    resources: andBelow(resource),
    condition,
    ...masks,
  }))
}
