import { withValue } from './comparisons'
import { compile, failed, readTerm } from './compile'
import type { Context } from './compile'
import { CONSTANTS, UNDECIDED } from './tree'
import type { Comparison, ConditionNode, Relation, Term } from './tree'
import { UNLOADED, isList, kindOf } from '../base/values'

const NO_RECORD = {}

const isBound = (term: Term): boolean => term.from === 'subject' || term.from === 'environment'

/** Operators see no more of an object than that it is one, so the rest stays out of plans and snapshots. */
const opaque = (value: unknown): unknown => value == null || kindOf(value) ? value : {}

function bindComparison(leaf: Comparison, context: Context): ConditionNode {
  const read = (term: Term): unknown => readTerm(term, NO_RECORD, context)
  if (isBound(leaf.operand)) return withValue(leaf, read(leaf.operand))
  const value = read(leaf.field)
  if (value === UNLOADED) return UNDECIDED
  return { ...leaf, field: { value: isList(value) ? Array.from(value, opaque) : opaque(value) } }
}

/** Puts the subject and the environment into a leaf, leaving what only the record or the request can tell. */
export function bindSubject(leaf: Comparison | Relation, context: Context, rule: string): ConditionNode {
  const terms = 'of' in leaf ? [leaf.field] : [leaf.field, leaf.operand]
  if (!terms.some(isBound)) return leaf
  if (terms.every(term => !term.path || isBound(term))) return CONSTANTS[compile(leaf, rule)(NO_RECORD, context)]
  try {
    return bindComparison(leaf as Comparison, context)
  }
  catch (error) {
    return CONSTANTS[failed(context, rule, error)]
  }
}
