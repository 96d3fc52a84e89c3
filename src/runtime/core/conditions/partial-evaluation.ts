import { UNLOADED, readPath } from '../base/fields'
import { isScalar } from '../base/scalars'
import { isList } from '../base/values'
import { compile, reportFailure } from './compile'
import { readableParts } from './conversions'
import { withValue } from './lower'
import { readsOwnRecord, unrolled } from './own-record'
import { readField, readOperand } from './sides'
import { simplify } from './simplify'
import { CONSTANTS, UNDECIDED, isRelation, someFieldTest, termsOf } from './tree'
import type { Comparison, ConditionContext, ConditionNode, FieldTest, Term } from './tree'
import { UNKNOWN } from './truth'
import type { Truth } from './truth'

const NO_RECORD = {}

/** Whether a term is known once the subject is. The environment and the scope come with the subject. */
const isOfSubject = (term: Term): boolean => !!term.from && term.from !== 'request' && term.from !== 'record'

const isOfRequest = (term: Term): boolean => term.from === 'request'

export const readsSubject = (node: ConditionNode): boolean => someFieldTest(node, test => termsOf(test).some(isOfSubject))

export const readsRequest = (node: ConditionNode): boolean => someFieldTest(node, test => termsOf(test).some(isOfRequest))

/** Operators see no more of an object than that it is one, so the rest stays out of plans and snapshots. */
const withoutFields = (value: unknown): unknown => value == null || isScalar(value) ? value : {}

/** A comparison of which one side is known with the subject. */
function substituteOneSide(test: Comparison, context: ConditionContext): ConditionNode {
  if (isOfSubject(test.operand)) return withValue(test, readOperand(test, NO_RECORD, context))
  const known = readField(test, NO_RECORD, context)
  if (known === UNLOADED) return UNDECIDED
  if (test.as) return { ...test, field: { value: readableParts(known, test.as) } }
  const value = isList(known) ? Array.from(known, withoutFields) : withoutFields(known)
  return { ...test, field: { value } }
}

function substituteSubject(test: FieldTest, context: ConditionContext, rule: string): ConditionNode {
  const paths = termsOf(test).filter(term => term.path)
  if (!paths.some(isOfSubject)) return test
  const passesRecordOn = isRelation(test) && test.op !== 'can' && readsOwnRecord(test.of)
  if (paths.every(isOfSubject) && !passesRecordOn) return CONSTANTS[compile(test, rule)(NO_RECORD, context)]
  try {
    return isRelation(test) ? unrolled(test, context, rule) : substituteOneSide(test, context)
  }
  catch (error) {
    return CONSTANTS[reportFailure(context, rule, error)]
  }
}

/**
 * What is left of a condition once the subject and the environment are known: a condition on the record alone.
 * Plans, snapshots and checks without a record are made from this. See `simplify` for `unknownAs`.
 */
export function partiallyEvaluate(
  condition: ConditionNode, context: ConditionContext, rule: string, unknownAs: Truth,
): ConditionNode {
  return simplify(condition, unknownAs, test => substituteSubject(test, context, rule))
}

/** What is left of a condition once the action and the resource's name are known. */
export function withRequest(condition: ConditionNode, request: ConditionContext['request'], rule: string): ConditionNode {
  const substitute = (term: Term): Term => isOfRequest(term) ? { value: readPath(request, term.path!) } : term
  return simplify(condition, UNKNOWN, (test) => {
    if (isRelation(test) || !termsOf(test).some(isOfRequest)) return test
    const left: Comparison = { ...test, field: substitute(test.field), operand: substitute(test.operand) }
    return termsOf(left).some(term => term.path) ? left : CONSTANTS[compile(left, rule)(NO_RECORD, {})]
  })
}
