import { isIdObject, isInstant, isNumeric, isSafeSize, isText, isWholeText } from '../../../core/internal'
import { inexact } from '../../errors'
import { UUID, escapeLike, lowered, storable } from '../../text'
import { equalIgnoringCase, spellingsOf } from '../insensitive'
import { CASE_IN_LIST } from '../reasons'
import { among, both, constant, either, opposite, split } from '../where'
import type { Split } from '../where'
import { checkCollation, equalBytes } from './collations'
import type { Domain, Question, Site } from './domain'
import { search, sqliteLike } from './searches'

const SAMPLE_UUID = '00000000-0000-0000-0000-000000000000'

/** The text that an operand equals, if there is one. */
function textOf(operand: unknown, { ids }: Question): string | undefined {
  if (isText(operand)) return operand
  if (operand instanceof Date || isIdObject(operand)) return operand.toJSON()
  const isId = ids && isNumeric(operand) && (typeof operand === 'bigint' || isSafeSize(operand))
  return isId && isWholeText(String(operand)) ? String(operand) : undefined
}

/** Postgres's text has no NUL, and no driver gives half of a surrogate pair. */
function canHold({ provider }: Site, text: string): boolean {
  return !/\p{Surrogate}/u.test(text) && !(provider === 'postgresql' && text.includes('\0'))
}

function textsOf(site: Site, operands: readonly unknown[], question: Question): string[] {
  const texts = operands.flatMap(operand => textOf(operand, question) ?? []).filter(text => canHold(site, text))
  if (!question.as && texts.some(isInstant)) {
    inexact('can() compares date-times in text as instants, and a database by their spelling. '
      + 'Use a DateTime column, or add { as: \'text\' }.')
  }
  return texts.map(storable)
}

/** SQLite's LIKE ignores the case of ASCII, and `_` is any one character. */
function equalIgnoringCaseInSqlite(site: Site, text: string): Split {
  return either(spellingsOf(lowered(text)).map((spelling) => {
    const isLonger = split(site.on({ startsWith: `${spelling}_` }))
    return both([sqliteLike(site, 'startsWith', spelling), opposite(isLonger)])
  }))
}

function equalTexts(site: Site, texts: readonly string[], question: Question): Split {
  if (!texts.length) return constant(false)
  checkCollation(site, question)
  const { on, native, provider } = site
  if (question.caseInsensitive) {
    if (provider === 'postgresql') return equalIgnoringCase(on, texts)
    return either(texts.map(text => equalIgnoringCaseInSqlite(site, text)))
  }
  // Citext's `equals` ignores case, but Prisma searches it as plain text.
  if (native === 'Citext') return either(texts.map(text => split(on({ equals: text, startsWith: escapeLike(text) }))))
  return equalBytes(site, texts, question.generous)
}

export function texts(site: Site): Domain {
  function items(operands: readonly unknown[], question: Question): string[] {
    if (question.caseInsensitive) inexact(CASE_IN_LIST)
    return textsOf(site, operands, question)
  }
  return {
    samples: ['a', '1', '1970-01-01T00:00:00.000Z'],
    conversion: 'text',
    items: site.native === 'Citext' ? undefined : items,
    equal: (operands, question) => equalTexts(site, textsOf(site, operands, question), question),
    search: (op, question) => search(site, op, question),
    order: () => inexact('a database orders text by collation, and can() by code unit. List the values with "in".'),
  }
}

/** Postgres's `char(n)` is read with its padding, and compared without. */
export function paddedTexts(site: Site): Domain {
  const [length = 1] = site.sizes
  function equal(operands: readonly unknown[], question: Question): Split {
    if (question.caseInsensitive) inexact('Prisma cannot ignore case in a Char column. Make it VarChar.')
    const fitting = textsOf(site, operands, question).filter(text => [...text].length === length)
    return equalTexts(site, fitting, question)
  }
  return { samples: texts(site).samples, conversion: 'text', equal }
}

/** Postgres parses a uuid in many spellings and fails on other text, but is read in one. */
export function uuids({ on }: Site): Domain {
  const items = (operands: readonly unknown[], question: Question): string[] => operands
    .flatMap(operand => textOf(operand, question) ?? [])
    .map(text => question.caseInsensitive ? text.toLowerCase() : text)
    .filter(text => UUID.test(text))
  return {
    samples: [SAMPLE_UUID],
    conversion: 'text',
    items,
    equal: (operands, question) => among(on, items(operands, question)),
  }
}
