import { CONSTANTS, NEVER, isRelation, join, labelled, not, operatorOf } from './tree'
import type { Comparison, ConditionNode, FieldTest } from './tree'
import { FALSE, UNKNOWN, negate } from './truth'
import type { Truth } from './truth'

/** Replaces what is known in a test. Returns the test itself when nothing is. */
export type Substitute = (test: FieldTest) => ConditionNode

/** `hasSome []` is what is left of a `has` for nobody. It can be unknown, but never true. */
function isNeverTrue(test: Comparison): boolean {
  return operatorOf(test) === 'hasSome' && (test.operand.value as unknown[] | undefined)?.length === 0
}

/**
 * Substitutes what is known, and folds constants.
 *
 * `unknownAs` is what an unknown constant becomes. UNKNOWN keeps all three values. FALSE keeps exactly
 * the records for which the condition is true, as an allow needs. TRUE keeps exactly those for
 * which it is false, as a deny needs.
 */
export function simplify(node: ConditionNode, unknownAs: Truth = UNKNOWN, substitute?: Substitute): ConditionNode {
  switch (node.op) {
    case 'and':
    case 'or': return join(node.op, node.of.map(part => simplify(part, unknownAs, substitute)))
    case 'not': return not(simplify(node.of, negate(unknownAs), substitute))
    case 'rule': return labelled(node.rule, simplify(node.of, unknownAs, substitute))
    case 'unknown': return CONSTANTS[unknownAs]
    case 'function': return node
    default: return simplifyTest(node, unknownAs, substitute)
  }
}

function simplifyTest(test: FieldTest, unknownAs: Truth, substitute: Substitute | undefined): ConditionNode {
  const substituted = substitute?.(test) ?? test
  // A relation is replaced by the tests inside it, which have not had their turn.
  if (substituted !== test) return simplify(substituted, unknownAs, isRelation(test) ? substitute : undefined)

  const onlyTruthMatters = unknownAs === FALSE
  if (!isRelation(test)) return onlyTruthMatters && isNeverTrue(test) ? NEVER : test

  const of = simplify(test.of, test.op === 'none' ? negate(unknownAs) : unknownAs, substitute)
  const needsAMatch = test.op === 'some' || test.op === 'nested' || test.op === 'can'
  return onlyTruthMatters && needsAMatch && of === NEVER ? NEVER : { ...test, of }
}
