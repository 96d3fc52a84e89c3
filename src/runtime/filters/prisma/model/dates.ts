import { instantOf } from '../../../core/internal'
import { DAY, FIRST_INSTANT, LAST_INSTANT } from '../../dates'
import { inexact } from '../../errors'
import type { Test } from '../../field-test'
import { both, bound, constant, either, opposite } from '../where'
import type { Split } from '../where'
import type { Domain, Site } from './domain'

export function keepsMicroseconds({ provider, native, sizes }: Site): boolean {
  const isFineByDefault = provider === 'postgresql' && native !== null && native !== 'Date'
  const [places = isFineByDefault ? 6 : 0] = sizes
  return places > 3
}

/** The rows that are read as this instant or a later one. */
function since(site: Site, instant: number): Split {
  const { on, native } = site
  // Prisma reads a time as one on 1 January 1970, and drops the day of an operand.
  if (native === 'Time') {
    if (instant === DAY && keepsMicroseconds(site)) inexact('Prisma cannot send the end of a day for this column.')
    if (instant === DAY) return bound(on, 'gt', new Date(DAY - 1))
    if (instant <= 0 || instant > DAY) return constant(instant <= 0)
  }
  // For a date, it drops the time.
  const start = native === 'Date' ? Math.ceil(instant / DAY) * DAY : instant
  if (start <= FIRST_INSTANT || start > LAST_INSTANT) return constant(start <= FIRST_INSTANT)
  return bound(on, 'gte', new Date(start))
}

/**
 * Prisma reads Postgres's infinities and MySQL's zero date as invalid dates. In SQLite, a date that is a number where
 * the adapter writes text, or the reverse, sorts outside these bounds too.
 */
function validDates({ on, native, provider }: Site): Split | undefined {
  const between = (first: number, last: number): Split =>
    both([bound(on, 'gte', new Date(first)), bound(on, 'lte', new Date(last))])
  if (native !== 'Time') return between(FIRST_INSTANT, LAST_INSTANT)
  // MySQL's times can be negative, or longer than a day.
  return provider === 'mysql' ? between(0, DAY - 1) : undefined
}

export function dates(site: Site): Domain {
  const millisecondsOf = (operand: unknown, { as }: Test): number => as ? operand as number : instantOf(operand)

  /** A column can keep microseconds, which a `Date` drops: each instant stands for a whole millisecond. */
  function at(instant: number): Split {
    const isHeld = site.native === 'Date' ? instant % DAY === 0 : !Number.isNaN(instant)
    return isHeld ? both([since(site, instant), opposite(since(site, instant + 1))]) : constant(false)
  }

  return {
    samples: [new Date(0)],
    conversion: 'date',
    readable: validDates(site),
    equal: (operands, question) => either(operands.map(operand => at(millisecondsOf(operand, question)))),
    order(op, question) {
      const instant = millisecondsOf(question.value, question)
      const later = since(site, op === 'gte' || op === 'lt' ? instant : instant + 1)
      return op === 'gt' || op === 'gte' ? later : opposite(later)
    },
  }
}
