import { inexact } from './errors'

/** A UUID as Postgres writes it. */
export const UUID = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/

/** The one capital whose lower case is two characters: an `i` and a combining dot. */
export const DOTTED_I = '\u0130'

const eightFrom = (first: number): string[] => Array.from({ length: 8 }, (_, step) => String.fromCharCode(first + step))

/** Capitals that are not the upper case of their own lower case, such as the Kelvin sign. */
const IRREGULAR = [
  ...'\u01C5\u01C8\u01CB\u01F2\u03F4\u1E9E\u1FBC\u1FCC\u1FFC\u2126\u212A\u212B',
  ...[0x1F88, 0x1F98, 0x1FA8].flatMap(eightFrom),
]

const IRREGULAR_BY_LOWER = new Map(IRREGULAR.map(capital => [capital.toLowerCase(), [capital]]))

/** Drivers cut such text short or mend it, and would then compare something else. */
export function storable(text: string): string {
  if (!/[\0\p{Surrogate}]/u.test(text)) return text
  return inexact('its operand holds a NUL or half of a surrogate pair, which a database cannot compare.')
}

export const escapeLike = (text: string): string => text.replace(/[\\%_]/g, '\\$&')

/** An operand in lower case, as the engine compares it. */
export function lowered(text: string): string {
  const lower = text.toLowerCase()
  if (!/[σς]/.test(lower)) return lower
  return inexact('caseInsensitive cannot match a Greek sigma, whose lower case depends on its neighbours. '
    + 'Test a lower-cased column instead.')
}

/** The capitals beyond ASCII that lower to this letter. Only some databases know them. */
export function capitalsOf(letter: string): string[] {
  const upper = letter.toUpperCase()
  const isRegular = upper > '\x7F' && upper !== letter && upper.toLowerCase() === letter
  return [...isRegular ? [upper] : [], ...IRREGULAR_BY_LOWER.get(letter) ?? []]
}

/** The letter, and its capitals beyond ASCII. */
export const withCapitals = (letter: string): string[] => [letter, ...capitalsOf(letter)]

/** The text with each choice for each of its letters, the first choices first. Undefined if that is over `most`. */
export function spellingsUpTo(most: number, text: string, choicesFor = withCapitals): string[] | undefined {
  let spellings = ['']
  for (const letter of text) {
    spellings = spellings.flatMap(start => choicesFor(letter).map(choice => start + choice))
    if (spellings.length > most) return undefined
  }
  return spellings
}
