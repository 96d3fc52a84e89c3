import type { SQL } from 'drizzle-orm'
import { FALSE, UNKNOWN, isInstant, isNumeric } from '../../../core/internal'
import type { Truth } from '../../../core/internal'
import { inexact } from '../../errors'
import { accepts } from '../../goal'
import type { Goal } from '../../goal'
import { answerFor, isEquality, isNullTest, isOrdering, isSearch } from '../../field-test'
import type { Ordering, Test } from '../../field-test'
import type { Domain, Form } from './domains'
import { idFor } from './ids'
import { all, any, isNull, isSet, negation } from '../sql'
import type { Where } from '../sql'

/** Whether a test that asks only for presence selects the rows where the field is there. */
export const wantsPresent = (test: Test, goal: Goal): boolean => accepts(goal, answerFor(test, true))

/** What a test gives among values of one type. */
export interface Outcome {
  /** Where it is true. */
  readonly match: Where
  readonly elsewhere: Truth
  /** Text compares with a date or a number only if it spells one. Other text that does not match is unknown. */
  readonly comparable?: Where
}

function outcomeOfEquality(test: Test, domain: Domain): Outcome {
  const { op, value, caseInsensitive, strict, ids } = test
  const given = op === 'eq' ? [value] : value as unknown[]
  const operands = ids ? given.map(operand => idFor(operand, domain, test)) : given
  const ofThisType = operands.filter(domain.takes)
  // Against text, a fraction is left to `comparable`, as any number is.
  const isSpelt = (operand: unknown): boolean => !!ids && isNumeric(operand) && !!domain.isWholeNumber
  const ofOtherTypes = operands.filter(operand => !domain.takes(operand) && !isSpelt(operand))
  const spellings = [
    !given.some(operand => operand instanceof Date) || (domain.isDateTime ?? true),
    !(ids && given.some(isNumeric)) || (domain.isWholeNumber ?? true),
  ]
  return {
    match: ofThisType.length > 0 && domain.equal(ofThisType, caseInsensitive),
    elsewhere: answerFor({ ...test, op: 'in', value: ofOtherTypes }, domain.sample),
    comparable: !strict || all(spellings),
  }
}

function outcomeOfOrdering(op: Ordering, { value, strict }: Test, domain: Domain): Outcome {
  const needsDateTime = value instanceof Date || (strict && isInstant(value))
  const comparable = !needsDateTime || (domain.isDateTime ?? true)
  return { match: all([comparable, domain.order!(op, value)]), elsewhere: FALSE, comparable }
}

/** An operator that SQL has to run needs its case here. The engine answers wherever the types alone decide. */
function outcomeOf(test: Test, domain: Domain | undefined): Outcome {
  const { op, value, caseInsensitive } = test
  if (!domain) return { match: false, elsewhere: answerFor(test, Number.NaN) }
  if (isEquality(test)) return outcomeOfEquality(test, domain)
  if (answerFor(test, domain.sample) === UNKNOWN) return { match: false, elsewhere: UNKNOWN }
  if (isOrdering(op)) return outcomeOfOrdering(op, test, domain)
  if (isSearch(op) || op === 'includes') {
    return { match: domain.search!(isSearch(op) ? op : 'contains', value as string, caseInsensitive), elsewhere: FALSE }
  }
  return inexact('this operator has no SQL.')
}

export function rowsFor({ match, elsewhere, comparable = true }: Outcome, goal: Goal): Where {
  const wantsElsewhere = accepts(goal, elsewhere)
  // Which rows the goal wants, among those that do not match.
  const others = wantsElsewhere ? any([comparable, goal.doubt]) : all([negation(comparable), goal.doubt])
  return goal.holds ? any([match, others]) : all([negation(match), others])
}

/** A test among the rows whose value is of one type. */
export const compareValues = (domain: Domain | undefined, test: Test, goal: Goal): Where =>
  rowsFor(outcomeOf(test, domain), goal)

/** A test of a column that holds one value. `forms` start with the type that the column declares. */
export function compareScalar(column: SQL, forms: readonly Form[], test: Test, goal: Goal): Where {
  if (isNullTest(test)) return wantsPresent(test, goal) ? isSet(column) : isNull(column)
  // What equals a value of the declared type is of that type.
  const impliesType = goal.holds && isEquality(test) && !test.as && !(test.strict && goal.doubt)
  const selected = forms.map((form, index) => {
    const rows = compareValues(form.domain, test, goal)
    if (rows === true) return (form.when ?? true) === true ? isSet(column) : form.when!
    return index === 0 && impliesType ? rows : all([form.when ?? true, rows])
  })
  return any([accepts(goal, answerFor(test, null)) && isNull(column), ...selected])
}
