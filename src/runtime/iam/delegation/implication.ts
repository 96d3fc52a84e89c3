// Compares the shapes of two conditions. It evaluates nothing, so it finds no more than the plain cases.
import type { ConditionNode } from '../../core'
import { ALWAYS, NEVER, fingerprint, getOrCreate, join, not } from '../../core/internal'

/** Counts the work of one proof. Once it is used up, nothing more can be proved. */
export class Budget {
  #left = 200_000

  spend(steps = 1): boolean {
    this.#left -= steps
    return this.#left >= 0
  }
}

function negation(node: ConditionNode): ConditionNode {
  switch (node.op) {
    case 'and': return join('or', node.of.map(negation))
    case 'or': return join('and', node.of.map(negation))
    case 'not': return flattened(node.of)
    case 'rule': return negation(node.of)
    default: return not(node)
  }
}

/** The same condition without the names of rules, and with `not` on single tests alone. */
export function flattened(node: ConditionNode): ConditionNode {
  switch (node.op) {
    case 'and':
    case 'or': return join(node.op, node.of.map(flattened))
    case 'not': return negation(node.of)
    case 'rule': return flattened(node.of)
    default: return node
  }
}

const fingerprints = /* @__PURE__ */ new WeakMap<ConditionNode, string>()

const fingerprintOf = (node: ConditionNode): string => getOrCreate(fingerprints, node, () => fingerprint(node))

/** True only if `wider` is true wherever `narrower` is. Both come from `flattened`. */
export function implies(narrower: ConditionNode, wider: ConditionNode, budget: Budget): boolean {
  if (!budget.spend()) return false
  if (wider === ALWAYS || narrower === NEVER || fingerprintOf(narrower) === fingerprintOf(wider)) return true
  if (wider.op === 'and') return wider.of.every(part => implies(narrower, part, budget))
  if (narrower.op === 'or') return narrower.of.every(part => implies(part, wider, budget))
  if (narrower.op === 'and' && narrower.of.some(part => implies(part, wider, budget))) return true
  return wider.op === 'or' && wider.of.some(part => implies(narrower, part, budget))
}
