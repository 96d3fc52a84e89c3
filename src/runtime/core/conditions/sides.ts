import { UNLOADED, readKey, readPath } from '../base/fields'
import type { Comparison, ConditionContext, Term } from './tree'

export function readTerm({ path, from, value }: Term, record: object, context: ConditionContext): unknown {
  if (!path) return value
  const source = from ? context[from] : record
  // For a guest, every path of the subject is null.
  if (source === null) return null
  // For speed: nearly every path is one key.
  return path.length === 1 ? readKey(source, path[0]!) : readPath(source, path)
}

/** Whether a path ends early, at a null. What lies below one was not left out: there is none. */
function isBelowNull({ path, from }: Term, record: object, context: ConditionContext): boolean {
  return !!path?.some((_, depth) => readTerm({ path: path.slice(0, depth), from }, record, context) === null)
}

/** The field's value, as the operator gets it. */
export function readField(test: Comparison, record: object, context: ConditionContext): unknown {
  const value = readTerm(test.field, record, context)
  if (value === null && test.nullIsUnknown === 'both') return UNLOADED
  // `isNull` is unknown on a missing field without `strict` too, and `strict` must not turn that into true.
  if (value !== undefined || !test.strict || test.op === 'isNull') return value
  return test.optional || isBelowNull(test.field, record, context) ? null : undefined
}

/** The operand's value, as the operator gets it. */
export function readOperand(test: Comparison, record: object, context: ConditionContext): unknown {
  const value = readTerm(test.operand, record, context)
  return value === null && test.nullIsUnknown ? UNLOADED : value
}
