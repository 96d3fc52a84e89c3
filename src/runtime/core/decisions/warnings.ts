// Development only: callers test NODE_ENV in line, so that a production bundle drops this file.
import { readKey } from '../base/fields'
import { isRecord } from '../base/values'
import { ANSWERS } from '../rules/masks'
import { intersect } from '../rules/names'
import type { Rule } from '../rules/rule'
import { NOT_FOUND, recordProblem } from './records'
import type { CompiledRule, MatchingRules, SubjectContext } from './rule-set'
import { causesInRule, describeCause } from './unknowns'

const warnedOf = /* @__PURE__ */ new WeakSet<object>()

/** Warns the first time only, so that a table of a thousand rows gives one warning. */
function warnOnce(about: object, message: () => string): void {
  if (warnedOf.has(about)) return
  warnedOf.add(about)
  console.warn(`[nuxt-can] ${message()}`)
}

export function warnInvalidRecord(matching: MatchingRules, resource: string, record: unknown): void {
  // A strict policy reports this one itself, where it changes the answer.
  if (record === NOT_FOUND) return
  warnOnce(matching, () => `Refused a record of ${resource}: ${recordProblem(record, matching.schema)}.`)
}

/** Whether the server has answered this rule for a row from `present`, whose mask drops fields on purpose. */
function isAnswered({ actions }: Rule, record: object): boolean {
  const answers = readKey(record, ANSWERS)
  return isRecord(answers) && intersect(actions, ['read', ...Object.keys(answers)])
}

export function warnUnknown(compiled: CompiledRule, record: object, context: SubjectContext): void {
  const { rule, allows } = compiled
  // A guest has no lists, so an allow that reads one is unknown as a matter of course.
  if (context.subject === null && allows) return
  if (isAnswered(rule, record)) return
  warnOnce(compiled, () => {
    const [cause = { rule: rule.id, text: 'explain() on the server shows why.' }] = causesInRule(rule, record, context)
    return describeCause(rule, cause)
  })
}
