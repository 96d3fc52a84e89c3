import { sql } from 'drizzle-orm'
import type { SQL } from 'drizzle-orm'
import { isIdObject, isInstant, isText } from '../../core/internal'
import { inexact } from '../errors'
import { DOTTED_I, capitalsOf, isoOf, lowered, storable } from '../text'
import type { Search } from '../text'
import { ordered } from './domains'
import type { Among, Domain } from './domains'
import { any } from './sql'
import type { Where } from './sql'

export interface TextColumn {
  /** The column as text, compared byte by byte whatever its collation. */
  readonly view: SQL
  readonly among: Among
  readonly search: (view: SQL, op: Search, text: string) => SQL
  readonly isWholeNumber: (view: SQL) => SQL
  /** Equality in a form that an index on the column can serve, where `view` is not one. */
  readonly equal?: (texts: string[]) => Where
}

/**
 * The column in lower case, as far as these operands can tell. Under a bytewise collation `lower`
 * knows only ASCII, on any server, so the other capitals that matter are replaced one by one.
 */
function lowerFor(view: SQL, operands: readonly string[]): SQL {
  const letters = new Set(operands.join(''))
  const capitals = [...letters].flatMap(capitalsOf)
  if ([...DOTTED_I.toLowerCase()].some(letter => letters.has(letter))) capitals.push(DOTTED_I)
  return sql`lower(${capitals.reduce((text, capital) => sql`replace(${text}, ${capital}, ${capital.toLowerCase()})`, view)})`
}

const textOf = (operand: unknown): string => storable(isText(operand) ? operand : (operand as Date).toJSON())

export function strings(column: TextColumn): Domain {
  const { view, among, search, equal = texts => among(view, texts) } = column
  return {
    // Text that is a date-time can be ordered against text and dates alike.
    sample: isoOf(0),
    isDateTime: sql`${view} like '____-__-__T__:__%Z'`,
    isWholeNumber: column.isWholeNumber(view),
    takes: operand => isText(operand) || isIdObject(operand) || operand instanceof Date,
    equal(operands, caseInsensitive) {
      const texts = operands.map(textOf)
      const times = texts.filter(isInstant).flatMap(text => [text, new Date(text).toJSON()])
      const words = texts.filter(text => !isInstant(text))
      if (!caseInsensitive) return equal([...new Set([...words, ...times])])
      const lower = words.map(lowered)
      return any([among(lowerFor(view, lower), lower), equal(times)])
    },
    order(op, operand) {
      const text = operand instanceof Date ? isoOf(+operand) : textOf(operand)
      // Below these characters, the orders of UTF-8 and UTF-16 agree.
      if (/[\uD800-\uFFFF]/.test(text)) inexact('its operand holds a character from U+E000 up, which databases and JavaScript sort differently.')
      return ordered(view, op, text)
    },
    search(op, text, caseInsensitive) {
      if (!text) return true
      const wanted = storable(caseInsensitive ? lowered(text) : text)
      return search(caseInsensitive ? lowerFor(view, [wanted]) : view, op, wanted)
    },
  }
}
