import { sql } from 'drizzle-orm'
import type { Column, SQL } from 'drizzle-orm'
import { isText } from '../../../core/internal'
import type { Search } from '../../field-test'
import { UUID, capitalsOf, escapeLike, spellingsUpTo } from '../../text'
import { all } from '../sql'
import type { Where } from '../sql'
import type { Form } from '../values/domains'
import { strings } from '../values/strings'
import type { TextColumn, TextSyntax } from '../values/strings'
import { among, seldomFalse } from './postgres-sql'

const patternFor = (op: Search, text: string): string =>
  (op === 'startsWith' ? '' : '%') + escapeLike(text) + (op === 'endsWith' ? '' : '%')

function search(view: SQL, op: Search, text: string | SQL): SQL {
  if (isText(text)) return sql`${view} like ${patternFor(op, text)}`
  if (op === 'endsWith') return sql`right(${view}, length(${text})) = ${text}`
  return sql`strpos(${view}, ${text}) ${sql.raw(op === 'contains' ? '> 0' : '= 1')}`
}

export const bytewise = (text: SQL): SQL => sql`${text}::text collate "C"`

export const textSyntax: TextSyntax = {
  among,
  search,
  isWholeNumber: view => sql`${view} ~ '^(0|-?[1-9][0-9]*)$'`,
  // Under a bytewise collation, it knows only ASCII.
  lowerAscii: view => sql`lower(${view})`,
}

const text = (column: TextColumn): Form[] => [{ domain: strings(column, textSyntax) }]

/** The plain test serves an index. The exact one undoes a collation that ignores case or accents. */
const byIndex = (column: SQL): TextColumn['equal'] => (texts, exact) => all([among(column, texts), seldomFalse(exact)])

const MOST_SPELLINGS = 32

/** Each way to write these texts with capitals beyond ASCII, or nothing if there are too many. */
function spellingsOf(texts: readonly string[]): string[] | undefined {
  const found: string[] = []
  for (const text of texts) {
    const spellings = spellingsUpTo(MOST_SPELLINGS - found.length, text)
    if (!spellings) return undefined
    found.push(...spellings)
  }
  return found
}

/**
 * A test that an index on `lower(column)` can serve, and that every row passes whose lower case is one of `texts`.
 * What `lower` does depends on the locale, so it is first tried on the letters that matter. Postgres works that out
 * while it plans, and keeps one branch: the last one, with no index, under a Turkish locale.
 */
function mayLowerTo(column: SQL, texts: string[]): Where {
  const letters = [...new Set(texts.join(''))]
  // Beside a combining mark, some locales lower a letter in another way.
  if (letters.some(letter => /\p{Mark}/u.test(letter))) return true
  const foreign = letters.flatMap(capitalsOf).join('')
  const own = letters.join('')
  const probe = own + own.replace(/[^a-z]/g, '').toUpperCase() + foreign
  // The branch that is never taken gives the probe the column's collation.
  const result = bytewise(sql`lower(case when false then ${column} else ${probe}::text end)`)
  const branch = (expected: string, spellings: string[]): SQL =>
    sql` when ${expected} then ${among(sql`lower(${column})`, spellings)}`

  const spellings = foreign ? spellingsOf(texts) : undefined
  const knowsAllLetters = branch(probe.toLowerCase(), texts)
  const knowsOnlyAscii = spellings && branch(probe.replace(/[A-Z]/g, letter => letter.toLowerCase()), spellings)
  return sql`(case ${result}${knowsAllLetters}${knowsOnlyAscii} else true end)`
}

/** Postgres refuses to compare an enum with text that is not one of its values. */
function enumerated(column: SQL, { enumValues }: Column): Form[] {
  const allAreValues = (texts: string[]): boolean => texts.every(name => enumValues?.includes(name))
  return text({ view: bytewise(column), equal: (texts, exact) => allAreValues(texts) ? among(column, texts) : exact })
}

/** For a column whose own `=` takes only some texts. `isValid` must refuse any other spelling of a value. */
export function spelling(column: SQL, isValid: (text: string) => boolean): Form[] {
  return text({ view: bytewise(column), equal: texts => among(column, texts.filter(isValid)) })
}

/** The forms of a column that holds text, or that Drizzle reads as the text that Postgres gives. */
export function textForms(column: SQL, declared: Column): Form[] | undefined {
  switch (declared.columnType) {
    case 'PgText':
    case 'PgVarchar': return text({
      view: bytewise(column),
      equal: byIndex(column),
      equalLowered: (texts, exact) => all([mayLowerTo(column, texts), seldomFalse(exact)]),
    })
    case 'PgChar': {
      const padded = sql`rpad(${column}::text, ${(declared as { length?: number }).length ?? 1})`
      return text({ view: bytewise(padded), equal: byIndex(column) })
    }
    case 'PgUUID': return spelling(column, id => UUID.test(id))
    case 'PgEnumColumn':
    case 'PgEnumObjectColumn': return enumerated(column, declared)
    case 'PgDateString':
    case 'PgTime': return text({ view: bytewise(column) })
  }
}
