import { FALSE, TRUE, UNKNOWN } from '../conditions/truth'
import type { Truth } from '../conditions/truth'
import { uniteMasks } from '../rules/masks'
import type { Rule } from '../rules/rule'
import type { Decision, DecisionCode } from '../types'
import { isValidRecord } from './records'
import { matchingRules } from './rule-set'
import type { CompiledRule, MatchingRules, SubjectContext } from './rule-set'
import { warnInvalidRecord, warnUnknown } from './warnings'

/** A decision's code, with the deny that refused or with every allow that counts. */
interface Outcome {
  readonly code: DecisionCode
  readonly rules: readonly Rule[]
}

const deniedAs = (truth: Truth): DecisionCode => truth === TRUE ? 'denied' : 'undecided'

/** An allow counts only when it is true. A deny counts unless it is false. */
const counts = ({ allows }: CompiledRule, truth: Truth): boolean => allows ? truth === TRUE : truth !== FALSE

function testRule(compiled: CompiledRule, matching: MatchingRules, record: object, context: SubjectContext): Truth {
  const truth = compiled.test(record, context)
  if (truth !== UNKNOWN) return truth
  if (context.onUnknown) context.onUnknown(context, matching, record)
  else if (process.env.NODE_ENV !== 'production') warnUnknown(compiled, record, context)
  return truth
}

function acceptsRecord(matching: MatchingRules, resource: string, record: unknown): record is object {
  if (isValidRecord(record, matching.schema)) return true
  if (process.env.NODE_ENV !== 'production') warnInvalidRecord(matching, resource, record)
  return false
}

/** The decision for one record. Denies come first, so the first rule that counts decides. */
function codeForRecord(matching: MatchingRules, record: object, context: SubjectContext): DecisionCode {
  const { rules } = matching
  for (let i = 0; i < rules.length; i++) {
    const compiled = rules[i]!
    const truth = testRule(compiled, matching, record, context)
    if (counts(compiled, truth)) return compiled.allows ? 'allowed' : deniedAs(truth)
  }
  return 'no-rule'
}

/** The same decision. It goes on after the first allow that counts, since each brings its masks. */
function outcomeForRecord(matching: MatchingRules, record: object, context: SubjectContext): Outcome {
  const allows: Rule[] = []
  for (const compiled of matching.rules) {
    const truth = testRule(compiled, matching, record, context)
    if (!counts(compiled, truth)) continue
    if (!compiled.allows) return { code: deniedAs(truth), rules: [compiled.rule] }
    allows.push(compiled.rule)
  }
  return { code: allows.length ? 'allowed' : 'no-rule', rules: allows }
}

/** The same decision for all records at once. Here UNKNOWN means that a rule counts for some of them. */
function outcomeWithoutRecord(matching: MatchingRules, context: SubjectContext): Outcome {
  const { rules } = matching
  context.onUnknown?.(context, matching)

  let deniesSome = false
  for (const deny of rules.filter(({ allows }) => !allows)) {
    const truth = deny.testWithoutRecord(context, TRUE)
    if (truth === TRUE) return { code: deniedAs(deny.testWithoutRecord(context, UNKNOWN)), rules: [deny.rule] }
    if (truth === UNKNOWN) deniesSome = true
  }

  let allowsSome = false
  const allowingAll: Rule[] = []
  for (const allow of rules.filter(({ allows }) => allows)) {
    const truth = allow.testWithoutRecord(context, FALSE)
    if (truth !== FALSE) allowsSome = true
    if (truth === TRUE) allowingAll.push(allow.rule)
  }

  if (allowingAll.length && !deniesSome) return { code: 'allowed', rules: allowingAll }
  return { code: allowsSome ? 'record-required' : 'no-rule', rules: [] }
}

function codeWithoutRecord(matching: MatchingRules, context: SubjectContext): DecisionCode {
  const { code } = outcomeWithoutRecord(matching, context)
  if (matching.sameForEverybody) matching.codeWithoutRecord = code
  return code
}

/** The code of `decide`, and no more. For speed, this path allocates nothing. */
export function decideCode(context: SubjectContext, action: string, resource: string, record?: unknown): DecisionCode {
  const matching = matchingRules(context.ruleSet, action, resource)
  if (record === undefined) return matching.codeWithoutRecord ?? codeWithoutRecord(matching, context)
  return acceptsRecord(matching, resource, record) ? codeForRecord(matching, record, context) : 'invalid-record'
}

function outcomeOf(context: SubjectContext, action: string, resource: string, record: unknown): Outcome {
  const matching = matchingRules(context.ruleSet, action, resource)
  if (record === undefined) return outcomeWithoutRecord(matching, context)
  if (!acceptsRecord(matching, resource, record)) return { code: 'invalid-record', rules: [] }
  return outcomeForRecord(matching, record, context)
}

/** The first allow that says why it does not hold. */
function explainingAllow(context: SubjectContext, action: string, resource: string): Rule | undefined {
  return matchingRules(context.ruleSet, action, resource).rules.find(({ rule }) => rule.otherwise)?.rule
}

export function decide(context: SubjectContext, action: string, resource: string, record?: unknown): Decision {
  const { code, rules } = outcomeOf(context, action, resource, record)
  const decision: Decision = { allowed: code === 'allowed', code }

  const [first] = rules
  const teller = code === 'no-rule' ? explainingAllow(context, action, resource) : first
  const reason = first ? first.reason : teller?.otherwise
  if (first?.id) decision.rule = first.id
  if (reason) decision.reason = reason
  if (teller?.attrs) decision.attrs = teller.attrs

  for (const key of ['readMask', 'writeMask'] as const) {
    // No mask means every field, so a refusal has empty ones. They are not enumerable, since they tell nothing.
    if (!decision.allowed) Object.defineProperty(decision, key, { value: {} })
    else if (rules.every(rule => rule[key])) {
      Object.defineProperty(decision, key, { value: uniteMasks(rules.map(rule => rule[key]!)), enumerable: true })
    }
  }
  return decision
}

/** Whether some record could pass. */
export const isPossible = (code: DecisionCode): boolean => code === 'allowed' || code === 'record-required'
