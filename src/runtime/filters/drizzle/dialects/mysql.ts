// MySQL and MariaDB.
import { sql } from 'drizzle-orm'
import type { Column, SQL } from 'drizzle-orm'
import { isText } from '../../../core/internal'
import type { Conversion } from '../../../core/internal'
import { inexact } from '../../errors'
import { negation } from '../sql'
import { asDate, asNumber } from '../values/converted'
import { exactDecimals, roundedDecimals } from '../values/decimals'
import type { Dialect, JsonSyntax } from '../values/dialect'
import { booleans, flags } from '../values/domains'
import type { Domain, Form } from '../values/domains'
import { asBigints, rounded } from '../values/numbers'
import { days, timestamps } from '../values/times'
import { renamingJsonTypes } from './json-types'
import { decimals, doubles, wholeNumbers } from './mysql-numbers'
import { aboutOuterRow, exists } from './mysql-subqueries'
import { among, collated, text } from './mysql-text'
import { withFewParameters } from './parameters'
import type { Literal } from './parameters'

/** What some of Drizzle's MySQL columns have. */
type MySqlColumn = Column & { precision?: number, scale?: number }

const asDouble = (value: SQL): SQL => sql`cast(${value} as double)`

/** A zero date, such as `0000-00-00`, is read as an invalid one. */
function withZeroDates(column: SQL, domain: Domain): Form[] {
  const isDate = sql`(month(${column}) > 0 and dayofmonth(${column}) > 0)`
  return [{ when: isDate, domain }, { when: negation(isDate) }]
}

/** Drizzle takes the session's own time for UTC, in reading and in writing. */
function timesOf(column: SQL): Domain {
  const truncated = sql`(${column} - interval (microsecond(${column}) % 1000) microsecond)`
  return timestamps({ column, among, truncated, write: iso => iso.replace('T', ' ').replace('Z', '') })
}

const daysOf = (column: SQL): Domain => days(column, among, column)

/** From this precision on, a `float` column is a double. */
const DOUBLE_PRECISION = 25

/** Drivers read a float from its text, which has the declared places, or else six digits. */
function floatAsRead(column: SQL, { columnType, precision = 0, scale }: MySqlColumn): SQL {
  if (scale !== undefined) return asDouble(sql`cast(${column} as char)`)
  if (columnType !== 'MySqlFloat' || precision >= DOUBLE_PRECISION) return column
  // A subquery would hand it on as a double, with more digits.
  return asDouble(sql`cast(cast(${column} as float) as char)`)
}

function domainOf(column: SQL, declared: MySqlColumn): Domain | undefined {
  const { columnType, precision = 10, scale } = declared
  switch (columnType) {
    case 'MySqlText':
    case 'MySqlVarChar':
    case 'MySqlChar':
    case 'MySqlEnumColumn':
    case 'MySqlEnumObjectColumn': return collated(column)
    case 'MySqlDateString':
    case 'MySqlTime':
    case 'MySqlBigIntString': return text(column)
    case 'MySqlTinyInt':
    case 'MySqlSmallInt':
    case 'MySqlMediumInt':
    case 'MySqlInt': return wholeNumbers(column)
    // Beside the column itself, 26 would stand for 2026.
    case 'MySqlYear': return wholeNumbers(sql`(${column} + 0)`)
    case 'MySqlSerial':
    case 'MySqlBigInt53': return rounded(wholeNumbers(column), asDouble(column))
    case 'MySqlBigInt64':
    case 'MySqlDecimalBigInt': return asBigints(wholeNumbers(column))
    case 'MySqlDouble':
    case 'MySqlReal':
    case 'MySqlFloat': return doubles(floatAsRead(column, declared))
    case 'MySqlDecimalNumber': return roundedDecimals(decimals(column, scale), { precision, asFloat: asDouble(column) })
    case 'MySqlBoolean': return flags(column)
  }
}

function forms(column: SQL, declared: Column): Form[] | undefined {
  const { columnType } = declared
  if (columnType === 'MySqlDateTime' || columnType === 'MySqlTimestamp') return withZeroDates(column, timesOf(column))
  if (columnType === 'MySqlDate') return withZeroDates(column, daysOf(column))
  const domain = domainOf(column, declared)
  return domain && [{ domain }]
}

function formsAs(column: SQL, { columnType, scale }: MySqlColumn, as: Conversion): Form[] | undefined {
  switch (`${columnType} as ${as}`) {
    case 'MySqlDecimal as number': return [{ domain: exactDecimals(decimals(column, scale)) }]
    case 'MySqlBigIntString as number': return [{ domain: asNumber(asBigints(wholeNumbers(column))) }]
    case 'MySqlDateString as date': return withZeroDates(column, asDate(daysOf(column)))
    // The engine reads no time that lacks a zone.
    case 'MySqlDateTimeString as date':
    case 'MySqlTimestampString as date': return [{}]
  }
}

const JSON_TYPES = {
  'STRING': 'string', 'INTEGER': 'number', 'UNSIGNED INTEGER': 'number', 'DOUBLE': 'number', 'DECIMAL': 'number',
  'BOOLEAN': 'boolean', 'NULL': 'null', 'ARRAY': 'array', 'OBJECT': 'object',
}

const json: JsonSyntax = {
  document: column => column,
  typeOf: renamingJsonTypes(JSON_TYPES),
  member(value, key) {
    // MariaDB keeps a document as it was written, and does not undo the escapes of a key to match it.
    if (!/^[\w -]+$/.test(key)) inexact('a JSON key on MySQL must be of ASCII letters, digits, spaces, "_" and "-".')
    return sql`json_extract(${value}, ${`$."${key}"`})`
  },
  length: array => sql`json_extract(cast(json_length(${array}) as char), '$')`,
  elements: value => ({
    // MySQL 8 would make a join of the subquery, in which it finds no element.
    hint: sql`/*+ no_semijoin() */ `,
    from: sql`json_table(${value}, '$[*]' columns (place for ordinality)) as can_item`,
    element: sql`json_extract(${value}, concat('$[', can_item.place - 1, ']'))`,
  }),
  scalars: value => ({
    string: text(sql`json_unquote(${value})`),
    number: doubles(asDouble(sql`json_unquote(${value})`)),
    boolean: booleans(wanted => sql`json_unquote(${value}) = ${String(wanted)}`),
  }),
}

/** A prepared statement takes 65,535 parameters, and MySQL has no way to send a list as one. */
const MOST_PARAMETERS = 30_000

/** In hexadecimal, no setting of the server changes what text means. */
const literal: Literal = (value) => {
  if (!isText(value)) return `(${value})`
  const digits = Array.from(new TextEncoder().encode(value), byte => byte.toString(16).padStart(2, '0'))
  return `_utf8mb4 x'${digits.join('')}'`
}

const finish = (where: SQL): SQL => withFewParameters(where, MOST_PARAMETERS, literal)

export const mysql: Dialect = { among, forms, formsAs, json, aboutOuterRow, exists, finish }
