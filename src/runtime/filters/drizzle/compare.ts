import { sql } from 'drizzle-orm'
import type { SQL } from 'drizzle-orm'
import { FALSE, OPERATORS, TRUE, UNKNOWN } from '../../core/internal'
import type { Truth } from '../../core/internal'
import { inexact } from '../errors'
import { accepts } from '../goal'
import type { Goal } from '../goal'
import { isOrdering, isSearch } from '../text'
import type { Test } from '../translate'
import type { Domain, Form } from './domains'
import { all, any, negation } from './sql'
import type { Where } from './sql'

export const isNullTest = ({ op }: Test): boolean => op === 'exists' || op === 'isNull'

const isEquality = ({ op }: Test): boolean => op === 'eq' || op === 'in' || op === 'overlaps'

export const isNull = (column: SQL): SQL => sql`${column} is null`
export const isSet = (column: SQL): SQL => sql`${column} is not null`

/** Whether a test that asks only for presence selects the rows where the field is there. */
export const wantsPresent = ({ op, value }: Test, goal: Goal): boolean => accepts(goal, OPERATORS[op](true, value))

/** What a test gives among values of one type. */
interface Outcome {
  /** Where it is true. */
  readonly match: Where
  readonly elsewhere: Truth
}

function outcomeOfEquality({ op, value, fold }: Test, domain: Domain): Outcome {
  const operands = op === 'eq' ? [value] : value as unknown[]
  const ofThisType = operands.filter(domain.takes)
  const ofOtherTypes = operands.filter(operand => !domain.takes(operand))
  return {
    match: ofThisType.length > 0 && domain.equal(ofThisType, fold),
    elsewhere: OPERATORS.in(domain.sample, ofOtherTypes),
  }
}

/** An operator that SQL has to run needs its case here. The engine answers wherever the types alone decide. */
function outcomeOf(test: Test, domain: Domain | undefined): Outcome {
  const { op, value, fold } = test
  if (!domain) return { match: false, elsewhere: OPERATORS[op](Number.NaN, value) }
  if (isEquality(test)) return outcomeOfEquality(test, domain)
  if (OPERATORS[op](domain.sample, value) === UNKNOWN) return { match: false, elsewhere: UNKNOWN }
  if (isOrdering(op)) return { match: domain.order!(op, value), elsewhere: FALSE }
  if (isSearch(op) || op === 'includes') {
    return { match: domain.search!(isSearch(op) ? op : 'contains', value as string, fold), elsewhere: FALSE }
  }
  return inexact('this operator has no SQL.')
}

function selectOutcome({ match, elsewhere }: Outcome, goal: Goal): Where {
  const wantsMatches = accepts(goal, TRUE)
  if (wantsMatches === accepts(goal, elsewhere)) return wantsMatches
  return wantsMatches ? match : negation(match)
}

/** A test among the rows whose value is of one type. */
export function compareValues(domain: Domain | undefined, test: Test, goal: Goal): Where {
  const rows = selectOutcome(outcomeOf(test, domain), goal)
  // Against a date, text has an order only if it is a date-time itself.
  const hasOrder = isOrdering(test.op) && test.value instanceof Date && domain?.isDateTime
  if (!hasOrder) return rows
  return goal.doubt ? any([negation(hasOrder), rows]) : all([hasOrder, rows])
}

/** A test of a column that holds one value. `forms` start with the type that the column declares. */
export function compareScalar(column: SQL, forms: readonly Form[], test: Test, goal: Goal): Where {
  if (isNullTest(test)) return wantsPresent(test, goal) ? isSet(column) : isNull(column)
  const selected = forms.map((form, index) => {
    const rows = compareValues(form.domain, test, goal)
    if (rows === true) return form.when ?? isSet(column)
    // What equals a value of the declared type is of that type.
    return index === 0 && goal.holds && isEquality(test) ? rows : all([form.when ?? true, rows])
  })
  return any([accepts(goal, OPERATORS[test.op](null, test.value)) && isNull(column), ...selected])
}
