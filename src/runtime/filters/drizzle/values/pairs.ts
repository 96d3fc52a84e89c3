// Tests between two columns.
import { sql } from 'drizzle-orm'
import type { SQL } from 'drizzle-orm'
import { FALSE, UNKNOWN, isNumeric, isText } from '../../../core/internal'
import type { Conversion } from '../../../core/internal'
import { inexact } from '../../errors'
import { answerForPair, isOrdering, isSearch } from '../../field-test'
import type { PairTest } from '../../field-test'
import { accepts } from '../../goal'
import type { Goal } from '../../goal'
import type { Field, Scope } from '../../target'
import { all, any, isNull, isSet, negation } from '../sql'
import type { Where } from '../sql'
import { rowsFor } from './compare'
import type { Outcome } from './compare'
import { compared } from './domains'
import type { Domain, Form } from './domains'
import { someElement } from './lists'

/** One of the two columns. */
export interface Side {
  readonly column: SQL
  /** What it holds or, for an array, what its elements do. */
  readonly formsOf: (column: SQL, as: Conversion | undefined) => Form[]
  readonly isArray?: boolean
  /** Where it lies below a relation that is null. */
  readonly isMissing?: Where
}

export type SqlField = Field<SQL, Side>
export type SqlScope = Scope<SQL, Side>

/** The rows in which a side holds one kind of value. */
interface State {
  readonly when: Where
  readonly sample: unknown
  readonly domain?: Domain
  /** It is not of the type that the column declares, which SQLite allows. */
  readonly isStray?: boolean
  /** For an array that is not NULL. */
  readonly array?: Side
}

function statesOf(side: Side, { as }: PairTest): State[] {
  const { column, isMissing = false } = side
  const unset: State[] = [
    { when: isMissing, sample: undefined },
    { when: all([isNull(column), negation(isMissing)]), sample: null },
  ]
  if (side.isArray) return [...unset, { when: isSet(column), sample: [], array: side }]
  const forms = side.formsOf(column, as)
  const unconverted = ({ sample }: Domain): unknown => as === 'date' ? new Date(0) : sample
  return [...unset, ...forms.map(({ when = true, domain }, index) => ({
    when: when === true ? isSet(column) : when,
    sample: domain ? unconverted(domain) : Number.NaN,
    domain,
    isStray: index > 0,
  }))]
}

const typeOf = ({ sample }: Domain): string => isNumeric(sample) ? 'number' : typeof sample

const constant = (test: PairTest, field: State, operand: State): Outcome =>
  ({ match: false, elsewhere: answerForPair(test, field.sample, operand.sample) })

function outcomeOfTexts({ op, as, strict, caseInsensitive }: PairTest, field: Domain, operand: Domain): Outcome {
  if (caseInsensitive) inexact('it ignores the case of two fields. Keep both in lower case, and compare those.')
  const other = operand.paired.view
  if (op === 'eq') return { match: compared(field.paired.view, op, other), elsewhere: FALSE }
  if (!isOrdering(op)) return { match: field.paired.search!(isSearch(op) ? op : 'contains', other), elsewhere: FALSE }
  if (!strict || as) {
    inexact('it orders two fields as text, which databases and JavaScript sort differently. '
      + 'For dates or numbers, add as: \'date\' or as: \'number\'.')
  }
  const comparable = all([field.isDateTime!, operand.isDateTime!])
  return { match: all([comparable, compared(field.paired.view, op, other)]), elsewhere: FALSE, comparable }
}

const isStrayText = ({ isStray, sample }: State): boolean => !!isStray && isText(sample)

function outcomeOfValues(test: PairTest, field: State, operand: State): Outcome {
  const [left, right] = [field.domain!, operand.domain!]
  const types = new Set([typeOf(left), typeOf(right)])
  const mayBeSpelt = types.has('string') && (types.has('object') || (test.ids && types.has('number')))
  if (types.has('string') && (types.size === 1 || mayBeSpelt) && [field, operand].some(isStrayText)) {
    return { match: false, elsewhere: UNKNOWN }
  }
  if (mayBeSpelt) inexact('it compares a text column with one of another type. Give both columns one type.')

  const bySamples = constant(test, field, operand)
  if (types.size > 1 || bySamples.elsewhere === UNKNOWN) return bySamples
  if (types.has('string')) return outcomeOfTexts(test, left, right)
  const precisions = [left.paired.precision, right.paired.precision]
  if (precisions.includes('float') && precisions.includes('decimal')) {
    inexact('one of its columns is read as a rounded number, and the other exactly. Give both one mode.')
  }
  if (test.op !== 'eq' && !isOrdering(test.op)) inexact('this operator has no SQL for two fields.')
  return { match: compared(left.paired.view, test.op, right.paired.view), elsewhere: FALSE }
}

/** Whether an element of an array equals a value. `order` puts the two as the operator has them. */
function inArray(test: PairTest, array: Side, order: (element: State[]) => [State[], State[]], goal: Goal): Where {
  const item = sql`can_item`
  const each: PairTest = { ...test, op: 'eq', nullIsUnknown: undefined }
  const [fields, operands] = order(statesOf({ column: item, formsOf: array.formsOf }, each))
  const from = sql`unnest(${array.column}) as ${item}`
  return someElement({ from }, inner => compareStates(each, fields, operands, inner), goal)
}

function compareState(test: PairTest, field: State, operand: State, goal: Goal): Where {
  const alone = (state: State): State[] => [{ ...state, when: true }]
  if (test.op === 'has' && field.array && operand.domain) {
    return inArray(test, field.array, elements => [elements, alone(operand)], goal)
  }
  if (test.op === 'in' && operand.array) return inArray(test, operand.array, elements => [alone(field), elements], goal)
  if (field.domain && operand.domain) return rowsFor(outcomeOfValues(test, field, operand), goal)
  return accepts(goal, constant(test, field, operand).elsewhere)
}

function compareStates(test: PairTest, fields: readonly State[], operands: readonly State[], goal: Goal): Where {
  return any(fields.map((field) => {
    const rows = operands.map(operand => all([operand.when, compareState(test, field, operand, goal)]))
    return all([field.when, any(rows)])
  }))
}

export function compareSides(test: PairTest, field: Side, operand: Side, goal: Goal): Where {
  const looksInArray = (test.op === 'has' || test.op === 'in') && test.nullIsUnknown !== 'both'
  if ((field.isArray || operand.isArray) && !looksInArray) {
    inexact('an array can meet another field only under "has" or "in".')
  }
  return compareStates(test, statesOf(field, test), statesOf(operand, test), goal)
}
