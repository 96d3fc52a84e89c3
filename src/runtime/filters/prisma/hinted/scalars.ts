import { instantOf, isInstant, isNumeric, isText } from '../../../core/internal'
import { DAY } from '../../dates'
import { inexact } from '../../errors'
import { isOrdering, isSearch } from '../../field-test'
import type { Goal } from '../../goal'
import { escapeLike, storable } from '../../text'
import type { Ordering, Search, Test } from '../../field-test'
import { equalIgnoringCase, searchIgnoringCase } from '../insensitive'
import { isAmbiguous, operandOf, shifted } from './operands'
import { among, both, bound, constant, either, opposite, split } from '../where'
import type { On, Split } from '../where'

/**
 * For a date column Prisma cuts an operand to its day, so a later time would find that day's midnight.
 * Leaving midnight out mends that, and changes nothing for any other column.
 */
function pastMidnight(on: On, value: unknown, offset: number): Split {
  const timeOfDay = ((instantOf(value) + offset) % DAY + DAY) % DAY
  return timeOfDay ? opposite(among(on, [shifted(value, offset - timeOfDay)])) : constant(true)
}

/** From `offset` milliseconds after an instant onwards. */
const since = (on: On, value: unknown, offset: number): Split =>
  both([bound(on, 'gte', shifted(value, offset)), pastMidnight(on, value, offset)])

/** A column can keep microseconds, which a `Date` drops: each instant stands for a whole millisecond. */
function equalInstant(on: On, value: unknown): Split {
  const within = both([since(on, value, 0), opposite(since(on, value, 1))])
  if (!isText(value)) return within
  const asWritten = both([among(on, [operandOf(value)]), pastMidnight(on, value, 0)])
  return either([asWritten, within])
}

function order(on: On, op: Ordering, value: unknown): Split {
  if (isNumeric(value)) return bound(on, op, operandOf(value))
  if (!isInstant(value)) inexact('Prisma orders text by the column\'s collation, and can() by code unit. List the values with "in".')
  if (op === 'gte' || op === 'lt') {
    const onwards = both([bound(on, 'gte', operandOf(value)), pastMidnight(on, value, 0)])
    return op === 'gte' ? onwards : opposite(onwards)
  }
  const later = since(on, value, 1)
  const after = isText(value) ? both([later, opposite(among(on, [operandOf(value)]))]) : later
  return op === 'gt' ? after : opposite(after)
}

function equal(on: On, values: readonly unknown[], caseInsensitive?: boolean): Split {
  const booleans = new Set(values.filter(value => typeof value === 'boolean'))
  const rest = values.filter(value => typeof value !== 'boolean' && !isInstant(value))
  const texts = rest.filter(value => !isNumeric(value)).map(operandOf) as string[]
  // Only a String column takes `startsWith`, so Prisma refuses any other in place of parsing the text.
  const textOnly = rest.some(isAmbiguous) ? { startsWith: '' } : undefined
  return either([
    ...Array.from(booleans, value => among(on, [value])),
    ...values.filter(isInstant).map(value => equalInstant(on, value)),
    among(on, rest.filter(isNumeric).map(operandOf)),
    caseInsensitive && texts.length ? equalIgnoringCase(on, texts) : among(on, texts, textOnly),
  ])
}

function search(on: On, op: Search, text: string, caseInsensitive: boolean | undefined, goal: Goal): Split {
  if (caseInsensitive) return searchIgnoringCase(on, op, storable(text), goal.holds === goal.doubt)
  // Prisma refuses `mode` for the SQL databases whose LIKE ignores case.
  return split(on({ [op]: escapeLike(storable(text)), mode: 'default' }))
}

/** A test of a column that holds one value. Prisma refuses the query if the operand's type is not the column's. */
export function splitScalar(on: On, test: Test, goal: Goal): Split {
  const { op, value, caseInsensitive, strict } = test
  // Under `strict`, only text that is a date-time has an order. As a date, the operand suits no String column.
  if (isOrdering(op)) return order(on, op, strict && isInstant(value) ? new Date(instantOf(value)) : value)
  if (isSearch(op) || op === 'includes') return search(on, isSearch(op) ? op : 'contains', value as string, caseInsensitive, goal)
  if (op === 'eq') return equal(on, [value], caseInsensitive)
  if (op === 'in' || op === 'overlaps') return equal(on, value as unknown[], caseInsensitive)
  return inexact('Prisma has no filter for this operator.')
}
