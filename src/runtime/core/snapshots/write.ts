import { encode, fingerprint } from '../base/encode'
import type { Pattern } from '../conditions/operators'
import { partiallyEvaluate } from '../conditions/partial-evaluation'
import { simplify } from '../conditions/simplify'
import { NEVER, mapComparisons, someFieldTest } from '../conditions/tree'
import type { Comparison } from '../conditions/tree'
import { FALSE, TRUE, UNKNOWN } from '../conditions/truth'
import type { PolicyContext } from '../decisions/rule-index'
import { matters } from '../rules/rule'
import type { Rule } from '../rules/rule'
import type { Snapshot } from '../types'
import { shownBeside } from './confidential'
import { LENIENT_VERSION, STRICT_VERSION } from './format'
import type { SnapshotRule } from './format'

function snapshotRule(written: Rule, context: PolicyContext): SnapshotRule {
  const rule = { ...written, role: undefined }
  if (rule.effect === 'allow') return { ...rule, condition: partiallyEvaluate(rule.condition, context, rule.id, FALSE) }

  // A deny keeps its unknowns, which tell `undecided` from `denied`.
  const condition = partiallyEvaluate(rule.condition, context, rule.id, UNKNOWN)
  const leaning = simplify(condition, TRUE)
  const differs = leaning !== condition && fingerprint(leaning) !== fingerprint(condition)
  return { ...rule, condition, leaning: differs ? leaning : undefined }
}

interface Header {
  scope: string | undefined
  guest: boolean
  strict: boolean
}

/** States of regular expressions that one snapshot may hold. */
const MAX_STATES = 100_000

/** Returns a function that writes out a rule's patterns. One that does not fit stays behind, and is unknown in the browser. */
function createPatternWriter(): (rule: SnapshotRule) => SnapshotRule {
  let room = MAX_STATES
  function write(test: Comparison): Comparison {
    if (test.op !== 'matches' || !test.operand.value) return test
    const pattern = test.operand.value as Pattern
    const { source, size = 0 } = pattern
    room -= size
    return { ...test, operand: { value: room < 0 ? { source } : { source, states: pattern.states } } }
  }
  return (rule) => {
    if (!someFieldTest(rule.condition, test => test.op === 'matches')) return rule
    const { condition, leaning } = rule
    return { ...rule, condition: mapComparisons(condition, write), leaning: leaning && mapComparisons(leaning, write) }
  }
}

const canHold = (rule: SnapshotRule): boolean => rule.condition !== NEVER

function rulesOfSubject(context: PolicyContext): SnapshotRule[] {
  const rules = context.ruleSet.all().map(rule => rule.confidential ? rule : snapshotRule(rule, context))
  const allows = rules.filter(rule => rule.effect === 'allow' && canHold(rule))
  return rules.map(rule => rule.confidential ? snapshotRule(shownBeside(allows, rule), context) : rule).filter(matters)
}

export function writeSnapshot(context: PolicyContext, { scope, guest, strict }: Header): Snapshot {
  const rules = rulesOfSubject(context).map(createPatternWriter())
  const mode = strict ? { version: STRICT_VERSION, strict } : { version: LENIENT_VERSION }
  return { ...mode, guest, ...scope !== undefined && { scope }, rules: rules.map(encode) }
}
