import type { bindSubject } from './bind'
import type { Context } from './compile'
import { abandon } from './errors'
import { uniteMasks } from './masks'
import { cellOf } from './rule-index'
import type { Cell, Entry, Rule, View } from './rule-index'
import { simplify } from './simplify'
import { ALWAYS, FALSE, NEVER, TRUE, UNKNOWN } from './tree'
import type { ConditionNode, Truth } from './tree'
import type { Decision, DecisionCode } from './types'
import { isRecord, isThenable } from './values'
import { warnInvalidRecord, warnUnknown } from './warnings'

/** One subject's seat at the engine. */
export interface Binding extends Context {
  readonly view: View
  /** Absent for a snapshot, whose rules are bound already. */
  readonly bind?: typeof bindSubject
}

function isValid({ schema }: Cell, record: unknown): record is object {
  try {
    if (!isRecord(record)) return false
    if (!schema) return true
    const result = schema['~standard'].validate(record)
    abandon(result)
    return !isThenable(result) && !result.issues
  }
  catch {
    return false
  }
}

/** The decision loop. A deny counts unless it is false; an allow counts only when it is true. */
function judgeRecord(cell: Cell, record: unknown, binding: Binding, counted?: Rule[]): DecisionCode {
  if (!isValid(cell, record)) {
    if (!cell.warned && (cell.warned = true) && process.env.NODE_ENV !== 'production') warnInvalidRecord(cell, record)
    return 'invalid-record'
  }
  const { allows, denies } = cell
  for (let i = 0; i < denies.length; i++) {
    const truth = evaluate(denies[i]!, record, binding)
    if (truth === FALSE) continue
    counted?.push(denies[i]!.rule)
    return truth === TRUE ? 'denied' : 'undecided'
  }
  for (let i = 0; i < allows.length; i++) {
    if (evaluate(allows[i]!, record, binding) !== TRUE) continue
    if (!counted) return 'allowed'
    counted.push(allows[i]!.rule)
  }
  return counted?.length ? 'allowed' : 'no-rule'
}

function evaluate(entry: Entry, record: object, binding: Binding): Truth {
  const truth = entry.test(record, binding)
  if (truth === UNKNOWN && !entry.warned && (entry.warned = true) && process.env.NODE_ENV !== 'production') warnUnknown(entry.rule, binding)
  return truth
}

/** What is left of a rule's condition once the subject is known. See `simplify` for `lean`. */
export function residue(condition: ConditionNode, rule: Rule, binding: Binding, lean: Truth, onBind?: () => void): ConditionNode {
  return simplify(condition, lean, binding.bind && ((leaf) => {
    const bound = binding.bind!(leaf, binding, rule.id)
    if (bound !== leaf) onBind?.()
    return bound
  }))
}

/** The same decision for all records at once. */
function judgeAll(cell: Cell, binding: Binding, counted: Rule[] = []): DecisionCode {
  let personal = false
  const left = (entry: Entry, lean: Truth): ConditionNode => residue(entry.condition, entry.rule, binding, lean, () => personal = true)
  const denies = cell.denies.map(entry => left(entry, TRUE))
  const allows = cell.allows.map(entry => left(entry, FALSE))
  const deny = cell.denies[denies.indexOf(ALWAYS)]

  let code: DecisionCode = allows.every(allow => allow === NEVER) ? 'no-rule' : 'record-required'
  if (deny) {
    code = left(deny, UNKNOWN) === ALWAYS ? 'denied' : 'undecided'
    counted.push(deny.rule)
  }
  else if (allows.includes(ALWAYS) && denies.every(node => node === NEVER)) {
    code = 'allowed'
    cell.allows.forEach((entry, i) => allows[i] === ALWAYS && counted.push(entry.rule))
  }
  if (!personal) cell.verdict = code
  return code
}

export function judge(binding: Binding, action: string, resource: string, record?: unknown): DecisionCode {
  const cell = cellOf(binding.view, action, resource)
  return record === undefined ? cell.verdict ?? judgeAll(cell, binding) : judgeRecord(cell, record, binding)
}

export const isPossible = (code: DecisionCode): boolean => code === 'allowed' || code === 'record-required'

export function decide(binding: Binding, action: string, resource: string, record?: unknown): Decision {
  const cell = cellOf(binding.view, action, resource)
  const counted: Rule[] = []
  const code = record === undefined ? judgeAll(cell, binding, counted) : judgeRecord(cell, record, binding, counted)
  const decision: Decision = { allowed: code === 'allowed', code }
  const [first] = counted
  if (!first) return decision

  decision.rule = first.id
  if (first.reason !== undefined) decision.reason = first.reason
  if (first.attrs) decision.attrs = first.attrs
  for (const key of ['readMask', 'writeMask'] as const) {
    // An allow with no mask covers every field.
    if (decision.allowed && counted.every(rule => rule[key])) decision[key] = uniteMasks(counted.map(rule => rule[key]!))
  }
  return decision
}
