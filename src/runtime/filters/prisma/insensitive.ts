import { inexact } from '../errors'
import type { Search } from '../field-test'
import { DOTTED_I, escapeLike, lowered, spellingsUpTo } from '../text'
import { both, either, opposite, split } from './where'
import type { On, Split } from './where'

// Postgres lowers letters by the column's locale, which Prisma cannot choose. All locales lower ASCII.
// Some leave every other capital alone, and some lower the dotted I to a plain i.

const MOST_SPELLINGS = 256

/** The text itself, then with each choice of capitals beyond ASCII. */
export function spellingsOf(text: string): string[] {
  if (text.includes('\u0307')) {
    inexact('caseInsensitive cannot match a dotted capital I or a combining dot, which each locale lowers differently.')
  }
  return spellingsUpTo(MOST_SPELLINGS, text) ?? inexact('caseInsensitive has too many letters beyond ASCII '
    + 'to match in every locale. Test a lower-cased column instead.')
}

const like = (on: On, op: Search | 'equals', text: string): Split => split(on({ [op]: escapeLike(text), mode: 'insensitive' }))

const undotted = (on: On): Split => opposite(split(on({ contains: DOTTED_I })))

export function equalIgnoringCase(on: On, texts: readonly string[]): Split {
  const lower = texts.map(lowered)
  // `in` lowers its operands by the database's locale, not the column's, so capitals need an ILIKE each.
  const capitalized = lower.flatMap(text => spellingsOf(text).slice(1))
  const equal = either([
    split(on({ in: lower, mode: 'insensitive' }), on({ notIn: lower, mode: 'insensitive' })),
    ...capitalized.map(text => like(on, 'equals', text)),
  ])
  return lower.some(text => text.includes('i')) ? both([equal, undotted(on)]) : equal
}

/** The dot of a last letter falls outside the match, so a dotted I can stand for that one. */
const isOpenEnded = (op: Search, lower: string): boolean => op !== 'endsWith' && lower.endsWith('i')

/** The part of a search in which a dotted I is no match. */
export const undottedPart = (op: Search, lower: string): string => isOpenEnded(op, lower) ? lower.slice(0, -1) : lower

/** What to search for where only ASCII is sure to be lowered. */
export function searchSpellings(op: Search, lower: string): string[] {
  const spellings = spellingsOf(lower)
  const dotted = isOpenEnded(op, lower) ? spellings.map(spelling => spelling.slice(0, -1) + DOTTED_I) : []
  return [...spellings, ...dotted]
}

/** `generous` says whether a row counts as a match when a dotted I leaves that open. */
export function searchIgnoringCase(on: On, op: Search, text: string, generous: boolean): Split {
  const lower = lowered(text)
  const found = either(searchSpellings(op, lower).map(spelling => like(on, op, spelling)))
  if (generous || !undottedPart(op, lower).includes('i')) return found
  return both([found, either([undotted(on), split(on({ [op]: escapeLike(lower) }))])])
}
