import { sql } from 'drizzle-orm'
import type { Column, SQL } from 'drizzle-orm'
import { makePgArray } from 'drizzle-orm/pg-core'
import { instantOf, isInstant, isText } from '../../core/internal'
import { UUID, escapeLike, isoOf } from '../text'
import type { Search } from '../text'
import type { Dialect, JsonSyntax } from './dialect'
import { asBigints, booleans, floats, instants, integers, ordered, rounded } from './domains'
import type { Among, Domain, Form, Parameter } from './domains'
import { all } from './sql'
import type { Where } from './sql'
import { strings } from './strings'

const DAY = 86_400_000

/** A list travels as one parameter, since a statement takes 65,535 at most. */
const listOf = (values: readonly unknown[]): string => makePgArray([...values])

const among: Among = (view, values) =>
  values.length > 1 ? sql`${view} = any(${listOf(values)})` : values.length > 0 && sql`${view} = ${values[0]}`

function search(view: SQL, op: Search, text: string): SQL {
  return sql`${view} like ${(op === 'startsWith' ? '' : '%') + escapeLike(text) + (op === 'endsWith' ? '' : '%')}`
}

const bytewise = (text: SQL): SQL => sql`${text}::text collate "C"`

const isWholeNumber = (view: SQL): SQL => sql`${view} ~ '^(0|-?[1-9][0-9]*)$'`

function text(view: SQL, equal: (texts: string[]) => Where): Form[] {
  return [{ domain: strings({ view, among, search, isWholeNumber, equal }) }]
}

/** The plain test serves an index. The bytewise one undoes a collation that ignores case or accents. */
const collated = (column: SQL, view: SQL): Form[] => text(view, texts => all([among(column, texts), among(view, texts)]))

/** Postgres refuses to compare an enum with text that is not one of its values. */
function enumerated(column: SQL, { enumValues }: Column): Form[] {
  return text(bytewise(column), (texts) => {
    const allAreValues = texts.every(name => enumValues?.includes(name))
    return among(allAreValues ? column : bytewise(column), texts)
  })
}

/** Postgres sorts NaN above every number. */
const float = (view: SQL): Form[] => [{ when: sql`${view} <> 'NaN'`, domain: floats(view, among) }, { when: sql`${view} = 'NaN'` }]

/** Drizzle reads `infinity` as an invalid date. */
const finite = (column: SQL, domain: Domain): Form[] => [{ when: sql`isfinite(${column})`, domain }, { when: sql`not isfinite(${column})` }]

/** Postgres keeps microseconds, which a `Date` drops: each instant stands for a whole millisecond. */
function timestamps(column: SQL): Domain {
  const at = (operand: unknown, offset = 0): Parameter => isoOf(instantOf(operand) + offset)
  return {
    sample: new Date(0),
    takes: isInstant,
    equal: operands => operands.length > 1
      ? among(sql`date_trunc('milliseconds', ${column})`, operands.map(operand => at(operand)))
      : all([ordered(column, 'gte', at(operands[0])), ordered(column, 'lt', at(operands[0], 1))]),
    order(op, operand) {
      const bound = at(operand, op === 'gt' || op === 'lte' ? 1 : 0)
      return ordered(column, op === 'gt' || op === 'gte' ? 'gte' : 'lt', bound)
    },
  }
}

function forms(column: SQL, declared: Column): Form[] | undefined {
  switch (declared.columnType) {
    case 'PgText':
    case 'PgVarchar': return collated(column, bytewise(column))
    case 'PgChar': return collated(column, bytewise(sql`rpad(${column}::text, ${(declared as { length?: number }).length ?? 1})`))
    case 'PgUUID': return text(bytewise(column), texts => among(column, texts.filter(id => UUID.test(id))))
    case 'PgEnumColumn':
    case 'PgEnumObjectColumn': return enumerated(column, declared)
    case 'PgDateString':
    case 'PgTime': return text(bytewise(column), texts => among(bytewise(column), texts))
    case 'PgSmallInt':
    case 'PgSmallSerial': return [{ domain: integers(column, among, 16) }]
    case 'PgInteger':
    case 'PgSerial': return [{ domain: integers(column, among, 32) }]
    case 'PgBigInt53':
    case 'PgBigSerial53': return [{ domain: rounded(integers(column, among, 64)) }]
    case 'PgBigInt64':
    case 'PgBigSerial64': return [{ domain: asBigints(integers(column, among, 64)) }]
    case 'PgNumericBigInt': return [{ domain: asBigints(integers(column, among, 4096)) }]
    case 'PgDoublePrecision': return float(column)
    // Drivers read a real from its shortest text: 0.1, where a plain cast gives 0.10000000149.
    case 'PgReal': return float(sql`${column}::text::float8`)
    case 'PgNumericNumber': return float(sql`${column}::float8`)
    case 'PgBoolean': return [{ domain: booleans(value => sql`${column} = ${value}`) }]
    case 'PgTimestamp': return finite(column, timestamps(column))
    case 'PgDate': return finite(column, instants(integers(column, among, 32, day => isoOf(Number(day) * DAY).slice(0, 10)), DAY))
  }
}

const json: JsonSyntax = {
  document: column => sql`${column}::jsonb`,
  typeOf: value => sql`jsonb_typeof(${value})`,
  member: (value, key) => sql`(${value} -> ${key}::text)`,
  length: array => sql`to_jsonb(jsonb_array_length(${array}))`,
  elements: value => ({
    table: sql`jsonb_array_elements(case jsonb_typeof(${value}) when 'array' then ${value} end) as can_item`,
    element: sql`can_item`,
  }),
  scalars: value => ({
    string: strings({ view: bytewise(sql`(${value} #>> '{}')`), among, search, isWholeNumber }),
    // Only a CASE keeps Postgres from casting before it has checked the type.
    number: floats(sql`(case jsonb_typeof(${value}) when 'number' then ${value}::float8 end)`, among),
    boolean: booleans(wanted => sql`${value} = to_jsonb(${wanted}::boolean)`),
  }),
  reparses: true,
}

export const postgres: Dialect = { among, forms, json }

function isNative({ columnType, enumValues }: Column, value: unknown): boolean {
  if (columnType === 'PgInteger') return typeof value === 'number' && value === (value | 0)
  if (!isText(value) || isInstant(value)) return false
  if (columnType === 'PgUUID') return UUID.test(value)
  return columnType === 'PgText' || columnType === 'PgVarchar' || (columnType.startsWith('PgEnum') && !!enumValues?.includes(value))
}

/** A test that a GIN index can serve, and that every array with one of these values passes. */
export function mayOverlap(array: SQL, element: Column, values: readonly unknown[]): Where {
  return !values.every(value => isNative(element, value)) || sql`${array} && ${listOf(values)}`
}
