import { encode, fingerprint } from '../base/encode'
import type { Json } from '../base/encode'
import { getOrCreate } from '../base/values'
import { partiallyEvaluate } from '../conditions/partial-evaluation'
import { simplify } from '../conditions/simplify'
import { NEVER } from '../conditions/tree'
import { FALSE, TRUE, UNKNOWN } from '../conditions/truth'
import { likenessOf, onceForAlike } from '../decisions/likeness'
import type { PolicyContext } from '../decisions/rule-index'
import { matters } from '../rules/rule'
import type { Rule } from '../rules/rule'
import type { Snapshot } from '../types'
import { shownBeside } from './confidential'
import { LENIENT_VERSION, STRICT_VERSION } from './format'
import type { SnapshotRule } from './format'
import { createPatternWriter } from './patterns'
import type { PatternWriter } from './patterns'

interface Header {
  scope: string | undefined
  guest: boolean
  strict: boolean
}

type JsonObject = Record<string, Json>

interface JsonConditions {
  condition: Json
  leaning?: Json
}

/** A rule's condition with a subject put in. */
interface Conditions extends Pick<SnapshotRule, 'condition' | 'leaning'> {
  /** The two as JSON, once they have been written. */
  json?: JsonConditions
}

// For speed, what is the same for every subject is made once for each rule, and lives as long as the rule does.
// Snapshots share it, so it is frozen: editing one must not change another's.
const heads = /* @__PURE__ */ new WeakMap<Rule, JsonObject>()
const sharedConditions = /* @__PURE__ */ new WeakMap<Rule, Conditions>()

function freezeParts<T extends object>(json: T): T {
  for (const part of Object.values(json)) {
    if (typeof part === 'object' && part) Object.freeze(freezeParts(part))
  }
  return json
}

/** All of a rule but its condition, of which it holds the place. */
function headOf(rule: Rule): JsonObject {
  const known = heads.get(rule)
  if (known) return known
  const head = freezeParts(encode({ ...rule, role: undefined, condition: null, leaning: undefined }) as JsonObject)
  heads.set(rule, head)
  return head
}

function withSubject({ id, effect, condition: written }: Rule, context: PolicyContext): Conditions {
  if (effect === 'allow') return { condition: partiallyEvaluate(written, context, id, FALSE) }

  // A deny keeps its unknowns, which tell `undecided` from `denied`.
  const condition = partiallyEvaluate(written, context, id, UNKNOWN)
  const leaning = simplify(condition, TRUE)
  const differs = leaning !== condition && fingerprint(leaning) !== fingerprint(condition)
  return { condition, leaning: differs ? leaning : undefined }
}

function encodeConditions({ condition, leaning }: Conditions, withPatterns: PatternWriter): JsonConditions {
  return { condition: encode(withPatterns(condition)), leaning: leaning && encode(withPatterns(leaning)) }
}

function conditionsFor(rule: Rule, context: PolicyContext): Conditions {
  const { key, readsSubject } = likenessOf(rule)
  if (readsSubject || key === undefined) return withSubject(rule, context)
  return getOrCreate(sharedConditions, rule, () => {
    const conditions = withSubject(rule, { ruleSet: context.ruleSet })
    return { ...conditions, json: freezeParts(encodeConditions(conditions, condition => condition)) }
  })
}

function writeRules(context: PolicyContext): Json[] {
  const conditionsOf = onceForAlike(rule => conditionsFor(rule, context))
  const withPatterns = createPatternWriter()
  const rules = context.ruleSet.all()
  let allows: Rule[] | undefined

  function shown(rule: Rule): Rule {
    if (!rule.confidential) return rule
    allows ??= rules.filter(each => each.effect === 'allow' && conditionsOf(each).condition !== NEVER)
    return shownBeside(allows, rule)
  }

  const written: Json[] = []
  for (const rule of rules.map(shown)) {
    const conditions = conditionsOf(rule)
    if (!matters({ condition: conditions.condition, otherwise: rule.otherwise })) continue
    conditions.json ??= encodeConditions(conditions, withPatterns)
    const { condition, leaning } = conditions.json
    written.push(leaning ? { ...headOf(rule), condition, leaning } : { ...headOf(rule), condition })
  }
  return written
}

export function writeSnapshot(context: PolicyContext, { scope, guest, strict }: Header): Snapshot {
  const mode = strict ? { version: STRICT_VERSION, strict } : { version: LENIENT_VERSION }
  return { ...mode, guest, ...scope !== undefined && { scope }, rules: writeRules(context) }
}
