import { sql } from 'drizzle-orm'
import type { Column, SQL } from 'drizzle-orm'
import type { Conversion } from '../../../core/internal'
import { inexact } from '../../errors'
import { isNullTest } from '../../field-test'
import type { Goal } from '../../goal'
import { NO_PART_OF_LIST } from '../../reasons'
import { all, any, isNull, isSet } from '../sql'
import type { Where } from '../sql'
import { compareScalar } from './compare'
import { formsAs } from './converted'
import type { Dialect } from './dialect'
import type { Among, Form } from './domains'
import { jsonField } from './json'
import { compareList } from './lists'
import type { List } from './lists'
import { integers } from './numbers'
import type { Side, SqlField, SqlScope } from './pairs'

const JSON_COLUMNS = ['PgJson', 'PgJsonb', 'SQLiteTextJson', 'MySqlJson']

/** The data types that are null exactly where the column is NULL. A custom type or a document need not be. */
const PLAIN_DATA = /^(?:string|number|bigint|boolean|date|array|buffer|object(?! json))\b/

/** Columns that Drizzle reads as text, and that the database compares as something else. */
const SPELT_NUMBERS = ['PgNumeric', 'SQLiteNumeric', 'MySqlDecimal']
const SPELT_DATES = ['PgTimestampString', 'MySqlTimestampString', 'MySqlDateTimeString']

function fixFor({ columnType }: Column): string {
  if (SPELT_NUMBERS.includes(columnType)) return 'Add as: \'number\' to the test, or give the column mode: \'number\''
  return SPELT_DATES.includes(columnType) ? 'Give it mode: \'date\'' : 'Keep the value in a plain column'
}

function incomparable(declared: Column, as?: Conversion): never {
  const column = `this ${declared.getSQLType()} column`
  const problem = as
    ? `the database cannot read ${column} as: '${as}' in the way that can() does`
    : `the database does not compare ${column} as can() compares what Drizzle reads from it`
  return inexact(`${problem}. ${as ? 'Remove "as", or use a column of that type' : fixFor(declared)}.`)
}

function formsFor(declared: Column, dialect: Dialect): Side['formsOf'] {
  function find(column: SQL, as: Conversion | undefined): Form[] | undefined {
    const plain = dialect.forms(column, declared)
    return as ? dialect.formsAs(column, declared, as) ?? (plain && formsAs(plain, as)) : plain
  }
  return (column, as) => find(column, as) ?? incomparable(declared, as)
}

function notRelated(): never {
  return inexact('this field is a column that holds no records. Put them in a table, and declare a relation to it.')
}

function scalarField(side: Side): SqlField {
  const { column, formsOf } = side
  return {
    compare: (test, goal) => compareScalar(column, isNullTest(test) ? [] : formsOf(column, test.as), test, goal),
    side: path => path.length ? notRelated() : side,
    nested: notRelated,
    some: notRelated,
  }
}

function lengthField(length: SQL, among: Among): SqlField {
  function formsOf(column: SQL, as: Conversion | undefined): Form[] {
    const plain = [{ domain: integers(column, among, 32) }]
    return as ? formsAs(plain, as)! : plain
  }
  return scalarField({ column: length, formsOf })
}

/** What a nested condition can ask of a list. */
export function listScope(list: SqlField, length: SQL, among: Among): SqlScope {
  return (key) => {
    if (key === undefined) return list
    if (key === 'length') return lengthField(length, among)
    return inexact(NO_PART_OF_LIST)
  }
}

/** A Postgres array. Its elements are tested as any column is. */
function arrayField(array: SQL, element: Column, dialect: Dialect): SqlField {
  const item = sql`can_item`
  const formsOf = formsFor(element, dialect)
  const list: List = {
    elements: { from: sql`unnest(${array}) as ${item}` },
    compareElement: (test, goal) => compareScalar(item, formsOf(item, test.as), test, goal),
    mayOverlap: values => dialect.mayOverlap?.(array, element, values) ?? true,
  }

  /** Every test of a list is false on NULL. */
  const orNull = (rows: Where, goal: Goal): Where => goal.holds ? all([isSet(array), rows]) : any([isNull(array), rows])
  const parts = (): SqlScope => listScope(field, sql`cardinality(${array})`, dialect.among)

  const field: SqlField = {
    compare(test, goal) {
      return isNullTest(test) ? compareScalar(array, [], test, goal) : orNull(compareList(list, test, goal), goal)
    },
    nested: (inner, goal) => orNull(inner(parts(), goal), goal),
    some: notRelated,
    side([key, ...rest]) {
      if (key === undefined) return { column: array, formsOf, isArray: true }
      return { ...parts()(key).side!(rest), isMissing: isNull(array) }
    },
  }
  return field
}

/** How many arrays deep a column is, and the type of what is innermost. */
function unwrap(declared: Column): { depth: number, element: Column } {
  // Drizzle 0.45 wraps the element's column. 1.0 keeps that column, and counts its dimensions.
  const { baseColumn, dimensions = 0 } = declared as Column & { baseColumn?: Column, dimensions?: number }
  if (declared.columnType !== 'PgArray') return { depth: dimensions, element: declared }
  const { depth, element } = unwrap(baseColumn!)
  return { depth: depth + 1, element }
}

export function columnField(column: SQL, declared: Column, dialect: Dialect): SqlField {
  const { depth, element } = unwrap(declared)
  if (depth === 1) return arrayField(column, element, dialect)
  if (depth > 1) return scalarField({ column, formsOf: () => incomparable(declared) })
  if (JSON_COLUMNS.includes(declared.columnType)) return jsonField(column, declared, dialect.json)
  if (!PLAIN_DATA.test(declared.dataType)) incomparable(declared)
  return scalarField({ column, formsOf: formsFor(declared, dialect) })
}
