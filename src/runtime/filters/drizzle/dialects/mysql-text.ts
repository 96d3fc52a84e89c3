import { sql } from 'drizzle-orm'
import type { SQL } from 'drizzle-orm'
import { isText } from '../../../core/internal'
import type { Search } from '../../field-test'
import { all } from '../sql'
import type { Where } from '../sql'
import type { Among, Domain } from '../values/domains'
import { strings } from '../values/strings'
import type { TextSyntax } from '../values/strings'

export const among: Among = (view, values) =>
  values.length > 1 ? sql`${view} in ${values}` : values.length > 0 && sql`${view} = ${values[0]}`

/** Text as its bytes in UTF-8. No collation that MySQL and MariaDB share is exact: each ignores trailing spaces. */
const bytes = (text: SQL | string): SQL => sql`cast(convert(${text} using utf8mb4) as binary)`

function search(view: SQL, op: Search, text: string | SQL): SQL {
  const wanted = isText(text) ? bytes(text) : text
  if (op === 'contains') return sql`locate(${wanted}, ${view}) > 0`
  return sql`${sql.raw(op === 'startsWith' ? 'left' : 'right')}(${view}, length(${wanted})) = ${wanted}`
}

function isWholeNumber(view: SQL): SQL {
  // The pattern reads hexadecimal: `$` would let a final line break through, and MySQL matches no bytes.
  return sql`hex(${view}) regexp '^(30|(2D){0,1}3[1-9](3[0-9])*)$'`
}

const syntax: TextSyntax = { among, search, isWholeNumber, bind: bytes }

/** Text that no index holds. */
export const text = (value: SQL): Domain => strings({ view: bytes(value) }, syntax)

/** The plain test serves an index. The exact one undoes a collation that ignores case, accents and trailing spaces. */
export function collated(column: SQL): Domain {
  // An old `utf8` column cannot hold an emoji, and the server refuses to compare it with one.
  const fitsOldColumns = (texts: string[]): boolean => !texts.some(text => /[\u{10000}-\u{10FFFF}]/u.test(text))
  const equal = (texts: string[], exact: Where): Where => all([!fitsOldColumns(texts) || among(column, texts), exact])
  return strings({ view: bytes(column), equal }, syntax)
}
