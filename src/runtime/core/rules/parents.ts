// `['can', action, resource]`: a related record decides.
import { refuse } from '../base/validate'
import { isRelation, topTestsOf } from '../conditions/tree'
import type { ConditionNode } from '../conditions/tree'
import { covers } from './names'
import type { Rule } from './rule'

/** Each link puts the rules of the next resource into the condition, so a chain multiplies them. */
const MAX_CHAIN = 8

/** One `can` of a condition. */
export interface ParentLink {
  /** The fields that lead to it from the rule's record, through objects and lists. Undefined for the subject's data. */
  readonly path: readonly string[] | undefined
  readonly action: string
  readonly resource: string
}

export function parentLinksIn(condition: ConditionNode, above: ParentLink['path'] | null = []): ParentLink[] {
  return topTestsOf(condition).filter(isRelation).flatMap((test) => {
    const { from, path: own } = test.field
    const start = from === 'record' ? [] : !from && above
    const path = start ? [...start, ...own] : undefined
    if (test.op === 'can') return [{ path, action: test.action!, resource: test.resource! }]
    return parentLinksIn(test.of, path ?? null)
  })
}

/** Throws on a `can` that no rule could make true, and on one that leads back to itself, whatever the roles. */
export function checkParents(rules: readonly Rule[]): void {
  const depths = new Map<string, number>()

  function depthOf({ action, resource }: ParentLink, asker: Rule, trail: readonly string[]): number {
    const question = `${action} ${resource}`
    const chain = [...trail, question]
    if (trail.includes(question)) {
      refuse('invalid-condition', asker.id, `"can" goes in a circle: ${chain.slice(trail.indexOf(question)).join(' → ')}. `
      + 'For a tree, keep the ids of its ancestors on each record, and test those.')
    }
    if (depths.has(question)) return depths.get(question)!

    const matching = rules.filter(rule => covers(rule.actions, action) && covers(rule.resources, resource))
    if (!matching.some(rule => rule.effect === 'allow')) {
      refuse('invalid-condition', asker.id, `no rule allows "${action}" on "${resource}", so this "can" is never true. Check both names.`)
    }
    const below = matching.flatMap(rule => parentLinksIn(rule.condition).map(link => depthOf(link, rule, chain)))
    const depth = 1 + Math.max(0, ...below)
    if (depth > MAX_CHAIN) refuse('limit-exceeded', asker.id, `"can" may go through ${MAX_CHAIN} records at most.`)
    depths.set(question, depth)
    return depth
  }

  for (const rule of rules.filter(({ hasParents }) => hasParents)) {
    for (const link of parentLinksIn(rule.condition)) depthOf(link, rule, [])
  }
}
