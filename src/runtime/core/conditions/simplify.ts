import { CONSTANTS, FALSE, NEVER, UNKNOWN, join, labelled, negate, not } from './tree'
import type { Comparison, ConditionNode, Relation, Truth } from './tree'

/** Replaces what is known in a leaf. Returns the leaf itself when nothing is. */
export type LeafBinder = (leaf: Comparison | Relation) => ConditionNode

/** `hasSome []` is what is left of a `has` for nobody. It can be unknown, but never true. */
const neverTrue = ({ op, operand }: Comparison): boolean => op === 'hasSome' && (operand.value as unknown[] | undefined)?.length === 0

/**
 * Binds leaves and folds constants.
 *
 * `lean` is what an unknown constant becomes. UNKNOWN keeps all three values. FALSE keeps exactly
 * the records for which the condition is true, as an allow needs. TRUE keeps exactly those for
 * which it is false, as a deny needs.
 */
export function simplify(node: ConditionNode, lean: Truth = UNKNOWN, bind?: LeafBinder): ConditionNode {
  switch (node.op) {
    case 'and':
    case 'or': return join(node.op, node.of.map(part => simplify(part, lean, bind)))
    case 'not': return not(simplify(node.of, negate(lean), bind))
    case 'rule': return labelled(node.rule, simplify(node.of, lean, bind))
    case 'unknown': return CONSTANTS[lean]
    case 'function': return node
  }
  const bound = bind?.(node) ?? node
  if (bound !== node) return simplify(bound, lean)
  if (!('of' in node)) return lean === FALSE && neverTrue(node) ? NEVER : node

  const of = simplify(node.of, node.op === 'none' ? negate(lean) : lean, bind)
  return lean === FALSE && of === NEVER && (node.op === 'some' || node.op === 'nested') ? NEVER : { ...node, of }
}
