import { sql } from 'drizzle-orm'
import type { Column, SQL } from 'drizzle-orm'
import { isText } from '../../core/internal'
import { inexact } from '../errors'
import type { Search } from '../text'
import type { Dialect, JsonSyntax } from './dialect'
import { asBigints, below, booleans, floats, instants, integers, rounded } from './domains'
import type { Among, Domain, Form } from './domains'
import { strings } from './strings'

/** Some hosts allow a statement only 100 parameters, so longer lists travel as one JSON text. */
const LONGEST_PLAIN_LIST = 20

const among: Among = (view, values) => {
  if (values.length < 2) return values.length > 0 && sql`${view} = ${values[0]}`
  // SQLite may parse a fraction to a neighbouring number.
  const portable = values.every(value => typeof value !== 'number' || Number.isSafeInteger(value))
  if (values.length <= LONGEST_PLAIN_LIST || !portable) return sql`${view} in ${values}`
  const json = `[${values.map(value => isText(value) ? JSON.stringify(value) : value).join()}]`
  return sql`${view} in (select value from json_each(${json}))`
}

/** LIKE ignores case, and both it and GLOB stop reading at a NUL. */
function search(view: SQL, op: Search, text: string): SQL {
  if (op !== 'endsWith') return sql`instr(${view}, ${text}) ${sql.raw(op === 'contains' ? '> 0' : '= 1')}`
  return sql`substr(cast(${view} as blob), -length(cast(${text} as blob))) is cast(${text} as blob)`
}

function isWholeNumber(view: SQL): SQL {
  const startsWell = sql`(${view} = '0' or ${view} glob '[1-9]*' or ${view} glob '-[1-9]*')`
  return sql`(${startsWell} and substr(${view}, 2) not glob '*[^0-9]*')`
}

const text = (view: SQL): Domain => strings({ view: sql`${view} collate binary`, among, search, isWholeNumber })

function bigints(view: SQL): Domain {
  const reason = 'its operand is beyond SQLite\'s 64-bit integers.'
  return asBigints(below(BigInt('9223372036854775807'), integers(view, among, 64), reason))
}

/** Outside STRICT tables, any column can hold any storage class. Those not listed here are of no type. */
function stored(column: SQL, domains: [classes: string, domain: Domain][]): Form[] {
  const known = sql.raw(domains.map(([classes]) => classes).join(', '))
  return [
    ...domains.map(([classes, domain]) => ({ when: sql`typeof(${column}) in (${sql.raw(classes)})`, domain })),
    { when: sql`typeof(${column}) not in ('null', ${known})` },
  ]
}

function forms(column: SQL, declared: Column): Form[] | undefined {
  const numbers = `'integer', 'real'`
  // The cast keeps the column's affinity from turning the operand '1' into a number.
  const strayText: [string, Domain] = [`'text'`, text(sql`cast(${column} as text)`)]
  switch (declared.columnType) {
    case 'SQLiteText': return stored(column, [[`'text'`, text(column)]])
    case 'SQLiteInteger': return stored(column, [[numbers, rounded(floats(column, among))], strayText])
    case 'SQLiteReal': return stored(column, [[numbers, floats(column, among)], strayText])
    case 'SQLiteNumericNumber': return stored(column, [[numbers, rounded(floats(column, among))]])
    case 'SQLiteNumericBigInt': return stored(column, [[`'integer'`, bigints(column)]])
    case 'SQLiteBigInt': return [{ domain: bigints(sql`cast(${column} as integer)`) }]
    // Drizzle reads anything but 1 as false.
    case 'SQLiteBoolean': return [{ domain: booleans(value => sql`${column} ${sql.raw(value ? '=' : '<>')} 1`) }]
    case 'SQLiteTimestamp': {
      const step = (declared as { mode?: string }).mode === 'timestamp' ? 1000 : 1
      return stored(column, [
        [`'integer'`, instants(integers(column, among, 64), step)],
        [`'real'`, instants(integers(sql`cast(${column} * ${step} as integer)`, among, 64), 1)],
      ])
    }
  }
}

const JSON_TYPES = { text: 'string', integer: 'number', real: 'number', true: 'boolean', false: 'boolean', null: 'null', array: 'array', object: 'object' }
const RENAMED_TYPES = Object.entries(JSON_TYPES).map(([own, common]) => `when '${own}' then '${common}'`).join(' ')

const json: JsonSyntax = {
  document: column => column,
  typeOf: value => sql`(case json_type(${value}) ${sql.raw(RENAMED_TYPES)} end)`,
  member(value, key) {
    if (/["\\]/.test(key)) inexact('a JSON path in SQLite cannot hold a quote or a backslash.')
    return sql`(${value} -> ${`$."${key}"`})`
  },
  length: array => sql`cast(json_array_length(${array}) as text)`,
  elements: value => ({ table: sql`json_each(${value}) as can_item`, element: sql`(${value} -> can_item.fullkey)` }),
  scalars: value => ({
    string: text(sql`(${value} ->> '$')`),
    number: floats(sql`cast(${value} ->> '$' as real)`, among),
    boolean: booleans(wanted => sql`json_type(${value}) = ${String(wanted)}`),
  }),
}

export const sqlite: Dialect = { among, forms, json }
