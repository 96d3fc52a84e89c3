// Prisma compares text by the column's collation, which it can neither choose nor tell of.
import { inexact } from '../../errors'
import type { Test } from '../../field-test'
import { among, split } from '../where'
import type { Split } from '../where'
import type { Site } from './domain'
import type { Column, Provider } from './schema'

export const MAKE_BINARY = 'Give it a binary collation with no padding, and write "/// @can.binary" above its field.'

/** Whether the database takes texts for equal that differ. Prisma's migrations make every MySQL column so. */
export function isLoose({ type, native, binary }: Column, provider: Provider): boolean {
  return type === 'String' && (provider === 'mysql' ? !binary : native === 'Citext')
}

export function checkCollation(site: Site, { caseInsensitive }: Test): void {
  if (site.provider !== 'mysql') return
  if (caseInsensitive) inexact('no MySQL collation ignores case as can() does. Test a lower-cased column instead.')
  if (!site.binary) inexact(`MySQL ignores case, accents and trailing spaces in this column. ${MAKE_BINARY}`)
}

/** The text with the case of its first ASCII letter changed. */
export const otherCase = (text: string): string =>
  text.replace(/[a-z]/i, letter => letter < 'a' ? letter.toLowerCase() : letter.toUpperCase())

/** Other texts that a loose collation takes for this one. The Unicode collations skip control characters. */
function lookalikesOf(text: string, provider: Provider): string[] {
  if (provider !== 'mysql') return [otherCase(text)]
  return [otherCase(text), text.toLowerCase(), text.toUpperCase(), `${text} `, `${text}\x01`]
}

/**
 * A migration may have given the column a loose collation that the schema does not show. So where a match grants
 * access, the row must also differ from the operand's lookalikes. Such a column then matches nothing, where it would
 * have matched someone else's rows.
 */
export function equalBytes({ on, provider }: Site, texts: readonly string[], generous: boolean): Split {
  if (generous) return among(on, texts)
  const wanted = new Set(texts)
  const lookalikes = new Set(texts.flatMap(text => lookalikesOf(text, provider)).filter(text => !wanted.has(text)))
  if (!lookalikes.size) return among(on, texts)
  const equal = texts.length > 1 ? { in: texts } : { equals: texts[0] }
  return split(on({ ...equal, notIn: [...lookalikes] }))
}
