import { sql } from 'drizzle-orm'
import type { SQL } from 'drizzle-orm'
import { FALSE, OPERATORS, TRUE, UNKNOWN } from '../../core/internal'
import type { Truth } from '../../core/internal'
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

/** Among values of one type: where the test is true, and what it is elsewhere. */
function outcome(test: Test, domain: Domain | undefined): [match: Where, elsewhere: Truth] {
  const { op, value, fold } = test
  if (!domain) return [false, OPERATORS[op](Number.NaN, value)]
  if (isEquality(test)) {
    const operands = op === 'eq' ? [value] : value as unknown[]
    const own = operands.filter(domain.takes)
    return [own.length > 0 && domain.equal(own, fold), OPERATORS.in(domain.sample, operands.filter(operand => !domain.takes(operand)))]
  }
  if (OPERATORS[op](domain.sample, value) === UNKNOWN) return [false, UNKNOWN]
  if (isOrdering(op)) return [domain.order!(op, value), FALSE]
  return [domain.search!(isSearch(op) ? op : 'contains', value as string, fold), FALSE]
}

/** A test among the rows whose value is of one type. */
export function compareValues(domain: Domain | undefined, test: Test, goal: Goal): Where {
  const shaped = isOrdering(test.op) && test.value instanceof Date && domain?.isDateTime
  const [match, elsewhere] = outcome(test, domain)
  const [onMatch, onMiss] = [accepts(goal, TRUE), accepts(goal, elsewhere)]
  const rows = onMatch === onMiss ? onMatch : onMatch ? match : negation(match)
  // Against a date, text has an order only if it is a date-time itself.
  return !shaped ? rows : goal.doubt ? any([negation(shaped), rows]) : all([shaped, rows])
}

/** A test of a column that holds one value. `forms` start with the type that the column declares. */
export function compareScalar(column: SQL, forms: readonly Form[], test: Test, goal: Goal): Where {
  if (isNullTest(test)) return (wantsPresent(test, goal) ? isSet : isNull)(column)
  const selected = forms.map((form, index) => {
    const rows = compareValues(form.domain, test, goal)
    if (rows === true) return form.when ?? isSet(column)
    // What equals a value of the declared type is of that type.
    return index === 0 && goal.holds && isEquality(test) ? rows : all([form.when ?? true, rows])
  })
  return any([accepts(goal, OPERATORS[test.op](null, test.value)) && isNull(column), ...selected])
}
