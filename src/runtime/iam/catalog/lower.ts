import type { ConditionNode } from '../../core'
import { ALWAYS, NEVER, join, labelled, lowerComparison, not } from '../../core/internal'
import type { CompiledCondition, PathTerm, Rule as CoreRule } from '../../core/internal'
import type { ParsedPolicy, ParsedRule } from '../parse/policy'
import type { ParsedRole } from '../parse/role'
import { ACTION, RESOURCE, ROLES } from '../parse/terms'
import type { CombiningAlgorithm, Rule } from '../types'

/** Adds the actions that an allow implies. */
export type Widen = (actions: readonly string[]) => readonly string[]

/** A rule of a policy: whether it is about this request, and whether it then holds. */
export interface Step {
  written: Rule
  allows: boolean
  about: ConditionNode
  holds: ConditionNode
  /** Compiled when a decision first has to name its rule. */
  test?: CompiledCondition
}

export interface LoweredPolicy {
  id: string
  /** In the algorithm's order: the first that counts decides. */
  steps: Step[]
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

const andBelow = (resource: string): string[] => resource.endsWith('*') ? [resource] : [resource, `${resource}.*`, `${resource}:*`]

function matchName(name: PathTerm, patterns: readonly string[]): ConditionNode {
  if (patterns.includes('*')) return ALWAYS
  return join('or', [
    lowerComparison('in', name, { value: patterns.filter(pattern => !pattern.endsWith('*')) }),
    ...patterns.filter(pattern => pattern.endsWith('*')).map(pattern => lowerComparison('startsWith', name, { value: pattern.slice(0, -1) })),
  ])
}

const anyHolds = (steps: readonly Step[], allows: boolean): ConditionNode => join('or', steps.filter(step => step.allows === allows).map(step => step.holds))

/**
 * Whether the first step that counts is a deny, by halves so that the tree stays shallow. Allows appear only
 * negated and denies only plain, so the result is false exactly when it would be with each unknown at its worst.
 */
function picksDeny(runs: readonly Step[][]): ConditionNode {
  if (runs.length < 2) return anyHolds(runs.flat(), false)
  const first = runs.slice(0, runs.length >> 1)
  return join('or', [picksDeny(first), join('and', [not(anyHolds(first.flat(), true)), picksDeny(runs.slice(first.length))])])
}

function runsOf(steps: readonly Step[]): Step[][] {
  const runs: Step[][] = []
  for (const step of steps) {
    if (runs.at(-1)?.[0]!.allows === step.allows) runs.at(-1)!.push(step)
    else runs.push([step])
  }
  return runs
}

/** The denies with a description, each with the condition under which no allow comes before it. */
function describedDenies(steps: readonly Step[]): Map<Step, ConditionNode> {
  const found = new Map<Step, ConditionNode>()
  const allows: Step[] = []
  let repeats = 0
  for (const step of steps) {
    if (step.allows) allows.push(step)
    else if (step.written.description && (!allows.length || repeats++ < MAX_REPEATS)) found.set(step, not(anyHolds(allows, true)))
  }
  return found
}

export function lowerPolicy({ id, algorithm, rules, targets }: ParsedPolicy, widen: Widen): LoweredPolicy {
  const ordered = rules.toSorted(ORDERS[algorithm]).map(rule => ({
    ...rule,
    actions: [...new Set(rule.effect === 'allow' ? widen(rule.actions) : rule.actions)],
    resources: [...new Set(rule.resources.flatMap(andBelow))],
  }))
  const resources = [...new Set(ordered.flatMap(rule => rule.resources))]
  const named = [...new Set(ordered.flatMap(rule => rule.actions))]
  const indexed = named.length * resources.length <= MAX_PAIRS

  const steps = ordered.map((rule): Step => {
    // A rule that names all that the policy is indexed under needs no test of the request.
    const about = join('and', [
      indexed && rule.actions.length === named.length ? ALWAYS : matchName(ACTION, rule.actions),
      rule.resources.length === resources.length ? ALWAYS : matchName(RESOURCE, rule.resources),
    ])
    const holds = labelled(`policies.${id}.rules.${rule.written.id}`, join('and', [about, rule.condition]))
    return { written: rule.written, allows: rule.effect === 'allow', about, holds }
  })
  const targeted = join('and', [
    targets.actions.length ? matchName(ACTION, targets.actions) : ALWAYS,
    targets.resources.length ? matchName(RESOURCE, targets.resources) : ALWAYS,
    targets.roles.length ? lowerComparison('hasSome', ROLES, { value: targets.roles }) : ALWAYS,
  ])
  const allowed = anyHolds(steps, true)
  const hasAllows = join('or', steps.map(step => step.allows ? step.about : NEVER))
  const described = describedDenies(steps)
  const objects = join('or', [picksDeny(runsOf(steps.filter(step => !described.has(step)))), join('and', [hasAllows, not(allowed)])])

  const shared = { id: `policies.${id}`, actions: indexed ? named : ['*'], resources }
  return {
    id,
    steps,
    deny: { ...shared, effect: 'deny', condition: join('and', [targeted, objects]) },
    described: steps.flatMap((step, i): CoreRule | [] => described.has(step)
      ? {
          id: shared.id,
          effect: 'deny',
          actions: indexed ? ordered[i]!.actions : ['*'],
          resources: ordered[i]!.resources,
          condition: join('and', [targeted, step.holds, described.get(step)!]),
          reason: step.written.description,
        }
      : []),
    allow: { ...shared, effect: 'allow', condition: join('and', [targeted, allowed]) },
  }
}

export const lowerRole = ({ id, permissions }: ParsedRole, widen: Widen): CoreRule[] =>
  permissions.map(({ action, resource, condition, masks }, position) =>
    ({ id: `roles.${id}.permissions[${position}]`, effect: 'allow', role: id, actions: widen([action]), resources: andBelow(resource), condition, ...masks }))
