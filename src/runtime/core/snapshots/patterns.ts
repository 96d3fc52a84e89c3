import type { Pattern } from '../conditions/operators'
import { mapComparisons, someFieldTest } from '../conditions/tree'
import type { Comparison, ConditionNode } from '../conditions/tree'

/** States of regular expressions that one snapshot may hold. */
const MAX_STATES = 100_000

export type PatternWriter = (condition: ConditionNode) => ConditionNode

/** Writes out the patterns of one snapshot. One that does not fit stays behind, and is unknown in the browser. */
export function createPatternWriter(): PatternWriter {
  let room = MAX_STATES
  function write(test: Comparison): Comparison {
    if (test.op !== 'matches' || !test.operand.value) return test
    const pattern = test.operand.value as Pattern
    const { source, size = 0 } = pattern
    room -= size
    return { ...test, operand: { value: room < 0 ? { source } : { source, states: pattern.states } } }
  }
  return node => someFieldTest(node, test => test.op === 'matches') ? mapComparisons(node, write) : node
}
