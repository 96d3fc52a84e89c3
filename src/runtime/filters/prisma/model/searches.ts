// `contains`, `startsWith` and `endsWith`.
import { inexact } from '../../errors'
import type { Search } from '../../field-test'
import { DOTTED_I, escapeLike, lowered, spellingsUpTo, storable, withCapitals } from '../../text'
import { searchIgnoringCase, searchSpellings, undottedPart } from '../insensitive'
import { both, bound, constant, either, opposite, split } from '../where'
import type { On, Split } from '../where'
import { otherCase } from './collations'
import type { Question, Site } from './domain'

const MOST_CASINGS = 256

const like = (on: On, op: Search, pattern: string): Split => split(on({ [op]: pattern }))

/** Every text that lowers to this one, letter by letter. */
function casingsOf(lower: string): string[] {
  const casesOf = (letter: string): string[] =>
    /[a-z]/.test(letter) ? [...withCapitals(letter), letter.toUpperCase()] : withCapitals(letter)
  return spellingsUpTo(MOST_CASINGS, lower, casesOf)
    ?? inexact('with caseInsensitive, Prisma cannot tell an "i" from a dotted capital I in so long a text. '
      + 'Use "startsWith" or "endsWith", or test a lower-cased column.')
}

/** Some locales lower the dotted I to a plain i, which `can` does not. These matches owe nothing to that. */
function withoutDottedI(on: On, op: Search, lower: string): Split {
  const part = undottedPart(op, lower)
  if (!part.includes('i')) return constant(true)
  if (op === 'contains') {
    const endings = part === lower ? [''] : ['i', 'I', DOTTED_I]
    const casings = casingsOf(part).flatMap(casing => endings.map(ending => casing + ending))
    const found = either(casings.map(casing => like(on, op, escapeLike(casing))))
    return either([opposite(like(on, op, DOTTED_I)), found])
  }
  const letters = [...part]
  const dottedAt = (place: number): string => letters.map((_, index) => index === place ? DOTTED_I : '_').join('')
  return opposite(either(letters.flatMap((letter, place) => letter === 'i' ? [like(on, op, dottedAt(place))] : [])))
}

/** SQLite's LIKE ignores the case of ASCII, and Prisma gives it no escape character. */
export function sqliteLike({ on }: Site, op: Search, text: string): Split {
  if (/[%_]/.test(text)) inexact('on SQLite, Prisma cannot keep "%" and "_" from being wildcards.')
  return like(on, op, text)
}

/** In the order of bytes, the texts with one prefix lie together. */
function prefixRange(on: On, prefix: string): Split {
  const letters = [...prefix]
  const last = letters.pop()!.codePointAt(0)!
  if (last === 0xD7FF || last === 0x10FFFF) inexact('its operand ends in a character that has no next one.')
  return both([bound(on, 'gte', prefix), bound(on, 'lt', letters.join('') + String.fromCodePoint(last + 1))])
}

function searchSqlite(site: Site, op: Search, text: string, { caseInsensitive, generous }: Question): Split {
  if (caseInsensitive) {
    return either(searchSpellings(op, lowered(text)).map(spelling => sqliteLike(site, op, spelling)))
  }
  const hasCase = otherCase(text) !== text
  if (op !== 'startsWith') {
    if (hasCase) inexact('on SQLite, Prisma ignores case in this search. Add { caseInsensitive: true }.')
    return sqliteLike(site, op, text)
  }
  const found = prefixRange(site.on, text)
  // See `equalBytes`.
  return generous || !hasCase ? found : both([found, opposite(prefixRange(site.on, otherCase(text)))])
}

export function search(site: Site, op: Search, question: Question): Split {
  const { on, provider } = site
  const text = storable(question.value as string)
  if (!text) return constant(true)
  if (provider === 'mysql') inexact('MySQL searches text by the column\'s collation. List the values with "in".')
  if (provider === 'sqlite') return searchSqlite(site, op, text, question)
  if (!question.caseInsensitive) return like(on, op, escapeLike(text))
  return both([searchIgnoringCase(on, op, text, true), withoutDottedI(on, op, lowered(text))])
}
