// Shortens a condition for reading. Each step also holds where a part is unknown, so `A or not A` stays.
import type { ConditionNode } from '../core'
import { CONSTANTS, join, not } from '../core/internal'
import { wordsOf } from '../testing/open-terms'

type Joiner = 'and' | 'or'

const opposite = (op: Joiner): Joiner => op === 'and' ? 'or' : 'and'

const partsOf = (node: ConditionNode, op: Joiner): readonly ConditionNode[] => node.op === op ? node.of : [node]

/** `not (not A)` is `A`, and `not (A or not B)` is `not A and B`. */
function negation(node: ConditionNode): ConditionNode {
  if (node.op === 'not') return node.of
  const isGroup = node.op === 'and' || node.op === 'or'
  if (!isGroup || !node.of.some(part => part.op === 'not')) return not(node)
  return group(opposite(node.op), node.of.map(negation))
}

/** Flat, and without the parts that another makes needless: `(A and B) or A` is `A`. */
function group(op: Joiner, given: readonly ConditionNode[]): ConditionNode {
  const parts = given.flatMap(part => partsOf(part, op))
  const terms = parts.map(part => new Set(partsOf(part, opposite(op)).map(wordsOf)))
  const absorbs = (a: number, b: number): boolean => [...terms[a]!].every(words => terms[b]!.has(words))
  // Of two that are alike, the first stays.
  const replaces = (a: number, b: number): boolean => absorbs(a, b) && (a < b || !absorbs(b, a))
  return join(op, parts.filter((_, own) => !parts.some((_, other) => replaces(other, own))))
}

export function shortened(node: ConditionNode): ConditionNode {
  if (!('of' in node) || CONSTANTS.includes(node)) return node
  switch (node.op) {
    case 'and':
    case 'or': return group(node.op, node.of.map(shortened))
    case 'not': return negation(shortened(node.of))
    case 'rule': return shortened(node.of)
    default: return { ...node, of: shortened(node.of) }
  }
}

export const plainWordsOf = (condition: ConditionNode): string => wordsOf(shortened(condition))
