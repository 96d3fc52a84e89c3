import { sql } from 'drizzle-orm'
import type { Column, SQL } from 'drizzle-orm'
import { DECIMAL_PLACES, isInstant, isText, isWholeText } from '../../../core/internal'
import type { Conversion } from '../../../core/internal'
import { UUID } from '../../text'
import { all, isSet, negation } from '../sql'
import type { Where } from '../sql'
import { asDate, asNumber } from '../values/converted'
import { exactDecimals, roundedDecimals } from '../values/decimals'
import type { DecimalColumn } from '../values/decimals'
import type { Dialect } from '../values/dialect'
import { booleans, compared } from '../values/domains'
import type { Domain, Form } from '../values/domains'
import { asBigints, floats, integers, rounded } from '../values/numbers'
import { days, timestamps } from '../values/times'
import { json } from './postgres-json'
import { among, listOf, seldomFalse } from './postgres-sql'
import { spelling, textForms } from './postgres-text'

/** What some of Drizzle's Postgres columns have. */
type PgColumn = Column & { precision?: number, withTimezone?: boolean }

const either = (test: SQL, domain: Domain): Form[] => [{ when: test, domain }, { when: negation(test) }]

/** Postgres sorts NaN above every number. */
function withNaN(view: SQL, domain: Domain): Form[] {
  const isNumber = sql`${view} <> 'NaN'`
  // A decimal equals Infinity where it is too large for a number, and NaN would pass for that.
  const equal: Domain['equal'] = operands => all([domain.equal(operands), !operands.includes(Infinity) || isNumber])
  return either(isNumber, { ...domain, equal })
}

const float = (view: SQL): Form[] => withNaN(view, floats(view, among))

/** Drizzle reads `infinity` as an invalid date. */
const finite = (column: SQL, domain: Domain): Form[] => either(seldomFalse(sql`isfinite(${column})`), domain)

const bigints = (column: SQL): Domain => asBigints(integers(column, among, 64))

const isBigintText = (text: string): boolean => isWholeText(text) && BigInt.asIntN(64, BigInt(text)) === BigInt(text)

function decimals(view: SQL): DecimalColumn {
  return { view, equal: texts => among(view, texts), order: (op, text) => compared(view, op, text) }
}

function timesOf(column: SQL, { withTimezone }: PgColumn): Domain {
  const inUtc = withTimezone ? sql`${column} at time zone 'UTC'` : column
  return timestamps({ column, among, truncated: sql`date_trunc('milliseconds', ${inUtc})`, write: iso => iso })
}

const daysOf = (column: SQL): Domain => days(column, among, sql`${column}::timestamp`)

function forms(column: SQL, declared: PgColumn): Form[] | undefined {
  const asFloat = sql`${column}::float8`
  switch (declared.columnType) {
    case 'PgSmallInt':
    case 'PgSmallSerial': return [{ domain: integers(column, among, 16) }]
    case 'PgInteger':
    case 'PgSerial': return [{ domain: integers(column, among, 32) }]
    case 'PgBigInt53':
    case 'PgBigSerial53': return [{ domain: rounded(integers(column, among, 64), asFloat) }]
    case 'PgBigInt64':
    case 'PgBigSerial64': return [{ domain: bigints(column) }]
    case 'PgBigIntString': return spelling(column, isBigintText)
    case 'PgNumericBigInt': return [{ domain: asBigints(integers(column, among, 4096)) }]
    case 'PgDoublePrecision': return float(column)
    // Drivers read a real from its shortest text: 0.1, where a plain cast gives 0.10000000149.
    case 'PgReal': return float(sql`${column}::text::float8`)
    case 'PgNumericNumber':
      return withNaN(column, roundedDecimals(decimals(column), { precision: declared.precision, asFloat }))
    case 'PgBoolean': return [{ domain: booleans(value => sql`${column} = ${value}`) }]
    case 'PgTimestamp': return finite(column, timesOf(column, declared))
    case 'PgDate': return finite(column, daysOf(column))
    default: return textForms(column, declared)
  }
}

function numbersInText(column: SQL, { columnType }: Column): Form[] | undefined {
  if (columnType === 'PgBigIntString') return [{ domain: asNumber(bigints(column)) }]
  if (columnType !== 'PgNumeric') return undefined
  // NaN and the infinities have no scale.
  const isPlain = sql`scale(${column}) <= ${sql.raw(String(DECIMAL_PLACES))}`
  return [
    { when: seldomFalse(isPlain), domain: exactDecimals(decimals(column)) },
    { when: all([isSet(column), sql`(${isPlain}) is not true`]) },
  ]
}

function datesInText(column: SQL, declared: PgColumn): Form[] | undefined {
  // Not `infinity`, a year of five digits, or one that is BC.
  const isReadable = seldomFalse(sql`${column}::text ~ '^[0-9]{4}-[^B]*$'`)
  if (declared.columnType === 'PgDateString') return either(isReadable, asDate(daysOf(column)))
  if (declared.columnType !== 'PgTimestampString') return undefined
  // The engine reads no time that lacks a zone.
  return declared.withTimezone ? either(isReadable, asDate(timesOf(column, declared))) : [{}]
}

function formsAs(column: SQL, declared: Column, as: Conversion): Form[] | undefined {
  if (as === 'number') return numbersInText(column, declared)
  return as === 'date' ? datesInText(column, declared) : undefined
}

function isNative({ columnType, enumValues }: Column, value: unknown): boolean {
  if (columnType === 'PgInteger') return typeof value === 'number' && value === (value | 0)
  if (!isText(value) || isInstant(value)) return false
  if (columnType === 'PgUUID') return UUID.test(value)
  if (columnType.startsWith('PgEnum')) return !!enumValues?.includes(value)
  return columnType === 'PgText' || columnType === 'PgVarchar'
}

function mayOverlap(array: SQL, element: Column, values: readonly unknown[]): Where {
  return !values.every(value => isNative(element, value)) || sql`${array} && ${listOf(values)}`
}

export const postgres: Dialect = { among, forms, formsAs, json, mayOverlap }
