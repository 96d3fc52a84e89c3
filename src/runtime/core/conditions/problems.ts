import { UNLOADED } from '../base/fields'
import { scalarType } from '../base/scalars'
import { isList, isText, isThenable } from '../base/values'
import { describeTerm } from './describe'
import { takesOperand } from './lower'
import { READABLE, isUnreadable } from './parse-as'
import { readField, readTerm } from './sides'
import { operatorOf, readsRecord } from './tree'
import type { Comparison, ConditionContext, Conversion, Operator, Relation, Term } from './tree'

/** Why one test is unknown. */
export interface Problem {
  /** The cause and its fix. It names fields and types, and never a value. */
  readonly text: string
  /** False where unknown is what was meant, as for a guest, or has been reported already. */
  readonly isSlip: boolean
}

/** Where a test reads. */
export interface Surroundings {
  readonly context: ConditionContext
  /** Undefined if only the subject and the environment are known. */
  readonly record: object | undefined
  /** The relations that lead to `record`. */
  readonly parents: readonly string[]
}

const SCALAR_NAMES = { text: 'text', number: 'a number', boolean: 'a boolean', date: 'a date', id: 'an id or Decimal object' }
const ORDERINGS: readonly Operator[] = ['gt', 'gte', 'lt', 'lte']
const LIST_TESTS: readonly Operator[] = ['has', 'hasSome', 'hasEvery', 'hasNull', 'subsetOf']

const slip = (text: string): Problem => ({ text, isSlip: true })
export const expected = (text: string): Problem => ({ text, isSlip: false })

function typeOfItem(value: unknown): string {
  const type = scalarType(value)
  if (type) return SCALAR_NAMES[type]
  if (value == null || Number.isNaN(value)) return String(value)
  if (value instanceof Date) return 'an invalid date'
  if (isThenable(value)) return 'a promise'
  if (isList(value)) return 'a list'
  return typeof value === 'object' ? 'an object' : `a ${typeof value}`
}

function typeOf(value: unknown): string {
  if (!isList(value) || !value.length) return typeOfItem(value)
  const types = new Set(Array.from(value, typeOfItem))
  return `a list that holds ${[...types].sort().join(' and ')}`
}

function nameOf(term: Term, { parents }: Surroundings): string {
  if (!term.path) return 'the value to compare'
  return `"${describeTerm(term.from ? term : { path: [...parents, ...term.path] })}"`
}

function missing(term: Term, where: Surroundings): Problem {
  const name = nameOf(term, where)
  if (readsRecord(term)) return slip(`${name} is missing from the record. Select or load it, and make it null if it has no value.`)
  return slip(`${name} is missing from the ${term.from}. Add it, as null if it has no value.`)
}

function unloaded(term: Term, where: Surroundings): Problem {
  const read = (depth: number): unknown =>
    readTerm({ from: term.from, path: term.path!.slice(0, depth) }, where.record ?? {}, where.context)
  const asksACollection = term.path?.some((_, depth) => Symbol.iterator in Object(read(depth)))
  const why = readsRecord(term) ? ', since the record was not loaded' : ' for this request'
  if (!asksACollection) return expected(`${nameOf(term, where)} is not known${why}.`)
  return slip(`${nameOf(term, where)} is asked of a list, a Map or a FormData. `
    + 'Test the items of a list with "some", "every" or "none", and turn the others into plain objects.')
}

function absence(term: Term, value: unknown, where: Surroundings): Problem | undefined {
  if (value === undefined) return missing(term, where)
  if (value === UNLOADED) return unloaded(term, where)
}

const nobody = (term: Term, where: Surroundings): Problem => expected(`${nameOf(term, where)} is null, as a guest's is, `
  + 'so nothing can be compared with it. If the rule is meant to hold then, test that with "exists".')

function unreadable(test: Comparison, term: Term, value: unknown, where: Surroundings): Problem | undefined {
  if (!test.as || !isUnreadable(value, test.as)) return undefined
  return slip(`${nameOf(term, where)} is ${typeOf(value)} that cannot be read as: '${test.as}'. Give it ${READABLE[test.as]}.`)
}

function problemOfOperand(test: Comparison, operand: unknown, where: Surroundings): Problem | undefined {
  const holdsNobody = isList(operand) && operand.includes(UNLOADED)
  if (holdsNobody || (operand === null && test.operand.path)) return nobody(test.operand, where)
  if (operand === undefined && !readsRecord(test.operand)) {
    return slip(`${nameOf(test.operand, where)} is missing from the ${test.operand.from}. Give it a value to compare with.`)
  }
  return absence(test.operand, operand, where) ?? unreadable(test, test.operand, operand, where)
}

/** The `as` that is likely to make two values comparable. */
function conversionFor(test: Comparison, field: unknown, operand: unknown): Conversion | undefined {
  const types = new Set([field, operand].flat().map(scalarType))
  if (!types.has('text') && !types.has('id')) return undefined
  if (types.has('date')) return 'date'
  const ordersDecimals = types.has('id') && ORDERINGS.includes(operatorOf(test))
  return types.has('number') || ordersDecimals ? 'number' : undefined
}

function mismatch(test: Comparison, field: unknown, operand: unknown, where: Surroundings): Problem {
  const [fieldName, operandName] = [nameOf(test.field, where), nameOf(test.operand, where)]
  if (isText(field) && isText(operand) && ORDERINGS.includes(operatorOf(test))) {
    return slip(`${fieldName} and ${operandName} are both text, and the order of characters is not that of numbers or dates. `
      + `Add as: 'number', as: 'date' or as: 'text' to the comparison.`)
  }
  if (LIST_TESTS.includes(operatorOf(test)) && !isList(field)) return slip(`${fieldName} is ${typeOf(field)}. Give it a list.`)
  const conversion = conversionFor(test, field, operand)
  const fix = conversion
    ? `Give both one type, or add as: '${conversion}' to the comparison.`
    : 'Convert one of them, so that the operator can compare the two.'
  return slip(`${fieldName} is ${typeOf(field)}, but ${operandName} is ${typeOf(operand)}. ${fix}`)
}

const needsRecord = (term: Term, { record }: Surroundings): boolean => !record && readsRecord(term)

/** The values that a comparison was given. One that waits for the record is undefined. */
export function valuesOf(test: Comparison, where: Surroundings): [field: unknown, operand: unknown] {
  const { record = {}, context } = where
  return [readField(test, record, context), readTerm(test.operand, record, context)]
}

/** Why a comparison is unknown. Without a record, only what is wrong with the subject's side is found. */
export function problemOfComparison(test: Comparison, where: Surroundings): Problem | undefined {
  const [field, operand] = valuesOf(test, where)
  if (test.nullIsUnknown === 'both' && where.context.subject === null) return nobody(test.field, where)
  if (needsRecord(test.operand, where)) return absence(test.field, field, where)

  const ofOperand = problemOfOperand(test, operand, where)
  if (ofOperand) return ofOperand
  if (needsRecord(test.field, where)) {
    const fix = takesOperand(operatorOf(test), operand) ? 'Make each element a scalar.' : 'Give it a type that the operator takes.'
    return slip(`${nameOf(test.operand, where)} is ${typeOf(operand)}. ${fix}`)
  }
  const ofField = test.strict || test.op === 'isNull' || field !== undefined ? absence(test.field, field, where) : undefined
  return ofField ?? unreadable(test, test.field, field, where) ?? mismatch(test, field, operand, where)
}

/** Why a relation is unknown, if its own value is the cause and not the condition inside it. */
export function problemOfRelation({ op, field }: Relation, value: unknown, where: Surroundings): Problem {
  const wanted = op === 'nested' || op === 'can' ? 'an object' : 'a list of objects'
  return absence(field, value, where) ?? slip(`${nameOf(field, where)} is ${typeOf(value)}. Give it ${wanted}, or null.`)
}
