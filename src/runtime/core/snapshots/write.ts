import { encode, fingerprint } from '../base/encode'
import { partiallyEvaluate } from '../conditions/partial-evaluation'
import { simplify } from '../conditions/simplify'
import { NEVER } from '../conditions/tree'
import { FALSE, TRUE, UNKNOWN } from '../conditions/truth'
import type { PolicyContext } from '../decisions/rule-index'
import type { Rule } from '../rules/rule'
import type { Snapshot } from '../types'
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

export function writeSnapshot(context: PolicyContext, { scope, guest, strict }: Header): Snapshot {
  const rules = context.ruleSet.all()
    .map(rule => snapshotRule(rule, context))
    .filter(rule => rule.condition !== NEVER)
  const mode = strict ? { version: STRICT_VERSION, strict } : { version: LENIENT_VERSION }
  return { ...mode, guest, ...scope !== undefined && { scope }, rules: rules.map(encode) }
}
