import { sql } from 'drizzle-orm'
import type { SQL } from 'drizzle-orm'
import { isIdObject, isInstant, isText } from '../../../core/internal'
import { isoOf } from '../../dates'
import { inexact } from '../../errors'
import type { Search } from '../../field-test'
import { DOTTED_I, capitalsOf, lowered, storable } from '../../text'
import { any } from '../sql'
import type { Where } from '../sql'
import { compared } from './domains'
import type { Among, Domain, Parameter } from './domains'

/** A dialect's functions on text that is compared byte by byte. */
export interface TextSyntax {
  readonly among: Among
  readonly search: (view: SQL, op: Search, text: string | SQL) => SQL
  readonly isWholeNumber: (view: SQL) => SQL
  /** Lowers ASCII, and nothing else. Without it, those capitals are replaced like the others. */
  readonly lowerAscii?: (view: SQL) => SQL
  /** An operand, where the database would not compare plain text with a view. */
  readonly bind?: (text: string) => Parameter
}

export interface TextColumn {
  /** The column as text, compared byte by byte whatever its collation. */
  readonly view: SQL
  /** Equality in a form that an index can serve, given the `exact` test on `view`. */
  readonly equal?: (texts: string[], exact: Where) => Where
  /** The same under `caseInsensitive`, for texts in lower case. */
  readonly equalLowered?: (texts: string[], exact: Where) => Where
}

/** Whether a text can match the `i` and the combining dot that İ lowers to. A search may end between the two. */
const meetsDottedI = (text: string): boolean => text.includes('\u0307') || text.endsWith('i')

/** The column in lower case, as far as these operands can tell. Servers differ beyond ASCII, so none is asked there. */
function lowerFor(view: SQL, operands: readonly string[], { lowerAscii, bind = text => text }: TextSyntax): SQL {
  const letters = [...new Set(operands.join(''))]
  const capitals = letters.flatMap(capitalsOf)
  if (operands.some(meetsDottedI)) capitals.push(DOTTED_I)
  if (!lowerAscii) capitals.push(...letters.join('').replace(/[^a-z]/g, '').toUpperCase())
  const lowerOne = (text: SQL, capital: string): SQL =>
    sql`replace(${text}, ${bind(capital)}, ${bind(capital.toLowerCase())})`
  const replaced = capitals.reduce(lowerOne, view)
  return lowerAscii ? lowerAscii(replaced) : replaced
}

const textOf = (operand: unknown): string => storable(isText(operand) ? operand : (operand as Date).toJSON())

const asItIs = (_: string[], exact: Where): Where => exact

function verbatimText({ view, equal = asItIs, equalLowered = asItIs }: TextColumn, syntax: TextSyntax): Domain {
  const { among, search, bind = text => text } = syntax
  return {
    sample: '',
    takes: isText,
    paired: { view, search: (op, text) => search(view, op, text) },
    equal(operands, caseInsensitive) {
      if (!operands.length) return false
      const texts = [...new Set(operands.map(textOf))]
      if (!caseInsensitive) return equal(texts, among(view, texts.map(bind)))
      const lower = texts.map(lowered)
      return equalLowered(lower, among(lowerFor(view, lower, syntax), lower.map(bind)))
    },
    order(op, operand) {
      const text = textOf(operand)
      // Below these characters, the orders of UTF-8 and UTF-16 agree.
      if (/[\uD800-\uFFFF]/.test(text)) {
        inexact('its operand holds a character from U+E000 up, which databases and JavaScript sort differently.')
      }
      return compared(view, op, bind(text))
    },
    search(op, text, caseInsensitive) {
      if (!text) return true
      const wanted = storable(caseInsensitive ? lowered(text) : text)
      return search(caseInsensitive ? lowerFor(view, [wanted], syntax) : view, op, wanted)
    },
  }
}

export function strings(column: TextColumn, syntax: TextSyntax): Domain {
  const verbatim = verbatimText(column, syntax)
  return {
    ...verbatim,
    verbatim,
    // Text that is a date-time can be ordered against text and dates alike.
    sample: isoOf(0),
    isDateTime: sql`${column.view} like '____-__-__T__:__%Z'`,
    isWholeNumber: syntax.isWholeNumber(column.view),
    takes: operand => isText(operand) || isIdObject(operand) || operand instanceof Date,
    equal(operands, caseInsensitive) {
      const texts = operands.map(textOf)
      const times = texts.filter(isInstant).flatMap(text => [text, new Date(text).toJSON()])
      const words = texts.filter(text => !isInstant(text))
      if (!caseInsensitive) return verbatim.equal([...words, ...times])
      return any([verbatim.equal(words, true), verbatim.equal(times)])
    },
    order: (op, operand) => verbatim.order!(op, operand instanceof Date ? isoOf(+operand) : operand),
  }
}
