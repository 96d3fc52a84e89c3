import { sql } from 'drizzle-orm'
import type { Column, SQL } from 'drizzle-orm'
import { isText } from '../../../core/internal'
import type { Conversion } from '../../../core/internal'
import { inexact } from '../../errors'
import type { Search } from '../../field-test'
import { all, negation } from '../sql'
import { asNumber } from '../values/converted'
import type { Dialect, JsonSyntax } from '../values/dialect'
import { booleans, flags } from '../values/domains'
import type { Among, Domain, Form } from '../values/domains'
import { asBigints, below, floats, integers, rounded } from '../values/numbers'
import { strings } from '../values/strings'
import type { TextSyntax } from '../values/strings'
import { instants } from '../values/times'
import { renamingJsonTypes } from './json-types'
import { withFewParameters } from './parameters'
import type { Literal } from './parameters'

/** D1 takes 100 parameters in a statement. Half are left for the rest of the query. */
const MOST_PARAMETERS = 50

/** Whether SQLite reads a value from its text as it is. It may parse a fraction to a neighbouring number. */
const isPortable = (value: unknown): boolean => typeof value !== 'number' || Number.isSafeInteger(value)

const literal: Literal = (value) => {
  // Doubling a quote is the one escape that SQLite has, and text with a NUL never gets this far.
  if (isText(value)) return `'${value.replaceAll('\'', '\'\'')}'`
  return isPortable(value) ? `(${value})` : undefined
}

/** A longer list travels as one JSON text. */
const LONGEST_PLAIN_LIST = 10

const among: Among = (view, values) => {
  if (values.length < 2) return values.length > 0 && sql`${view} = ${values[0]}`
  if (values.length <= LONGEST_PLAIN_LIST || !values.every(isPortable)) return sql`${view} in ${values}`
  const json = `[${values.map(value => isText(value) ? JSON.stringify(value) : value).join()}]`
  return sql`${view} in (select value from json_each(${json}))`
}

/** LIKE ignores case, and both it and GLOB stop reading at a NUL. */
function search(view: SQL, op: Search, text: string | SQL): SQL {
  if (op !== 'endsWith') return sql`instr(${view}, ${text}) ${sql.raw(op === 'contains' ? '> 0' : '= 1')}`
  const bytes = sql`cast(${text} as blob)`
  const ends = sql`substr(cast(${view} as blob), -length(${bytes})) is ${bytes}`
  return isText(text) ? ends : sql`(${ends} or length(${bytes}) = 0)`
}

function isWholeNumber(view: SQL): SQL {
  const startsWell = sql`(${view} = '0' or ${view} glob '[1-9]*' or ${view} glob '-[1-9]*')`
  return sql`(${startsWell} and substr(${view}, 2) not glob '*[^0-9]*')`
}

const textSyntax: TextSyntax = { among, search, isWholeNumber, lowerAscii: view => sql`lower(${view})` }

const text = (view: SQL): Domain => strings({ view: sql`${view} collate binary` }, textSyntax)

function bigints(view: SQL): Domain {
  const reason = 'its operand is beyond SQLite\'s 64-bit integers.'
  return asBigints(below(BigInt('9223372036854775807'), integers(view, among, 64), reason))
}

const wide = (column: SQL): Domain => rounded(floats(column, among), sql`cast(${column} as real)`)

/** Outside STRICT tables, any column can hold any storage class. Those not listed here are of no type. */
function stored(column: SQL, domains: [classes: string, domain: Domain][]): Form[] {
  const known = sql.raw(domains.map(([classes]) => classes).join(', '))
  return [
    ...domains.map(([classes, domain]) => ({ when: sql`typeof(${column}) in (${sql.raw(classes)})`, domain })),
    { when: sql`typeof(${column}) not in ('null', ${known})` },
  ]
}

const NUMBERS = `'integer', 'real'`

/** Text in a column of numbers. Drizzle 0.45 gives it as it is, and the codecs of 1.0 may make a number of it. */
function strayText(column: SQL, declared: Column): [string, Domain][] {
  // The cast keeps the column's affinity from turning the operand '1' into a number.
  return 'codec' in declared ? [] : [[`'text'`, text(sql`cast(${column} as text)`)]]
}

function forms(column: SQL, declared: Column): Form[] | undefined {
  switch (declared.columnType) {
    case 'SQLiteText': return stored(column, [[`'text'`, text(column)]])
    case 'SQLiteInteger': return stored(column, [[NUMBERS, wide(column)], ...strayText(column, declared)])
    case 'SQLiteReal': return stored(column, [[NUMBERS, floats(column, among)], ...strayText(column, declared)])
    case 'SQLiteNumericNumber': return stored(column, [[NUMBERS, wide(column)]])
    case 'SQLiteNumericBigInt': return stored(column, [[`'integer'`, bigints(column)]])
    case 'SQLiteBigInt': return [{ domain: bigints(sql`cast(${column} as integer)`) }]
    case 'SQLiteBoolean': return [{ domain: flags(column) }]
    case 'SQLiteTimestamp': {
      const step = (declared as { mode?: string }).mode === 'timestamp' ? 1000 : 1
      const milliseconds = sql`cast(${column} * ${sql.raw(String(step))} as integer)`
      return stored(column, [
        [`'integer'`, instants(integers(column, among, 64), step, milliseconds)],
        [`'real'`, instants(integers(milliseconds, among, 64), 1, milliseconds)],
      ])
    }
  }
}

/** Drizzle reads these as `String` writes them, which is with an exponent for the very large and the very small. */
function numbersInText(column: SQL): Form[] {
  const [numbers, others] = stored(column, [[NUMBERS, asNumber(wide(column))]]) as [Form, Form]
  const isPlain = sql`(${column} = 0 or (abs(${column} * 1.0) >= ${1e-6} and abs(${column} * 1.0) < ${1e21}))`
  const { when = true, domain } = numbers
  return [{ when: all([when, isPlain]), domain }, { when: all([when, negation(isPlain)]) }, others]
}

function formsAs(column: SQL, { columnType }: Column, as: Conversion): Form[] | undefined {
  if (as !== 'number') return undefined
  // These columns turn any text that is a number into one, so what is left as text cannot be read.
  if (columnType === 'SQLiteInteger') return stored(column, [[NUMBERS, asNumber(wide(column))]])
  if (columnType === 'SQLiteReal') return stored(column, [[NUMBERS, asNumber(floats(column, among))]])
  return columnType === 'SQLiteNumeric' ? numbersInText(column) : undefined
}

const JSON_TYPES = {
  text: 'string', integer: 'number', real: 'number', true: 'boolean', false: 'boolean',
  null: 'null', array: 'array', object: 'object',
}

const json: JsonSyntax = {
  document: column => column,
  typeOf: renamingJsonTypes(JSON_TYPES),
  member(value, key) {
    if (/["\\]/.test(key)) inexact('a JSON path in SQLite cannot hold a quote or a backslash.')
    return sql`(${value} -> ${`$."${key}"`})`
  },
  length: array => sql`cast(json_array_length(${array}) as text)`,
  elements: value => ({ from: sql`json_each(${value}) as can_item`, element: sql`(${value} -> can_item.fullkey)` }),
  scalars: value => ({
    string: text(sql`(${value} ->> '$')`),
    number: floats(sql`cast(${value} ->> '$' as real)`, among),
    boolean: booleans(wanted => sql`json_type(${value}) = ${String(wanted)}`),
  }),
}

const finish = (where: SQL): SQL => withFewParameters(where, MOST_PARAMETERS, literal)

export const sqlite: Dialect = { among, forms, formsAs, json, finish }
