import { cellOf } from './cells'
import type { Binding, Cell, Rule } from './cells'
import { uniteMasks } from '../rules/masks'
import { FALSE, TRUE, UNKNOWN } from '../conditions/tree'
import type { Decision, DecisionCode } from '../types'
import { isRecord } from '../base/values'
import { warnInvalidRecord, warnUnknown } from './warnings'

function isValid({ accepts = isRecord }: Cell, record: unknown): record is object {
  try {
    return accepts(record)
  }
  catch {
    return false
  }
}

/** The decision loop. A deny counts unless it is false; an allow counts only when it is true. */
function judgeRecord(cell: Cell, binding: Binding, record: object, counted?: Rule[]): DecisionCode {
  const { entries, context = binding } = cell
  for (let i = 0; i < entries.length; i++) {
    const entry = entries[i]!
    const truth = entry.test(record, context)
    if (truth === UNKNOWN && process.env.NODE_ENV !== 'production') warnUnknown(entry, binding)
    if (entry.allows ? truth !== TRUE : truth === FALSE) continue
    counted?.push(entry.rule)
    if (!entry.allows) return truth === TRUE ? 'denied' : 'undecided'
    // The other allows matter only for their masks.
    if (!counted) return 'allowed'
  }
  return counted?.length ? 'allowed' : 'no-rule'
}

/** The same decision for all records at once. */
function judgeAll(cell: Cell, binding: Binding, counted: Rule[] = []): DecisionCode {
  let code: DecisionCode = 'no-rule'
  let mayDeny = false
  for (const entry of cell.entries) {
    const counts = binding.settle(entry, entry.allows ? FALSE : TRUE, cell)
    if (counts === FALSE) continue
    if (counts === TRUE && !(entry.allows && mayDeny)) {
      counted.push(entry.rule)
      code = entry.allows ? 'allowed' : binding.settle(entry, UNKNOWN, cell) === TRUE ? 'denied' : 'undecided'
      if (!entry.allows) break
    }
    else if (!entry.allows) mayDeny = true
    else if (code !== 'allowed') code = 'record-required'
  }
  if (!cell.personal) cell.verdict = code
  return code
}

/** With `counted`, it also lists the rules that count. */
export function judge(binding: Binding, action: string, resource: string, record?: unknown, counted?: Rule[]): DecisionCode {
  const cell = cellOf(binding.view, action, resource)
  if (record === undefined) return (!counted && cell.verdict) || judgeAll(cell, binding, counted)
  if (isValid(cell, record)) return judgeRecord(cell, binding, record, counted)
  if (process.env.NODE_ENV !== 'production') warnInvalidRecord(cell, binding, resource, record)
  return 'invalid-record'
}

export const isPossible = (code: DecisionCode): boolean => code === 'allowed' || code === 'record-required'

export function decide(binding: Binding, action: string, resource: string, record?: unknown): Decision {
  const counted: Rule[] = []
  const code = judge(binding, action, resource, record, counted)
  const allowed = code === 'allowed'
  const { id: rule, reason, attrs } = counted[0] ?? {}
  const decision: Decision = { allowed, code, ...rule && { rule }, ...reason && { reason }, ...attrs && { attrs } }
  for (const key of ['readMask', 'writeMask'] as const) {
    // No mask means every field, so a refusal has empty ones. They are not listed, since they tell nothing.
    if (!allowed || counted.every(each => each[key])) {
      Object.defineProperty(decision, key, { value: uniteMasks(allowed ? counted.map(each => each[key]!) : []), enumerable: allowed })
    }
  }
  return decision
}
