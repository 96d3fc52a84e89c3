import { sql } from 'drizzle-orm'
import type { Column, SQL } from 'drizzle-orm'
import { inexact } from '../errors'
import type { Goal } from '../goal'
import { isNullTest } from '../field-test'
import type { Field, Scope } from '../target'
import { compareScalar, isNull, isSet } from './compare'
import type { Dialect } from './dialect'
import { integers } from './domains'
import type { Among, Form } from './domains'
import { jsonField } from './json'
import { compareList } from './lists'
import type { List } from './lists'
import { mayOverlap } from './postgres'
import { all, any } from './sql'
import type { Where } from './sql'

const JSON_COLUMNS = ['PgJson', 'PgJsonb', 'SQLiteTextJson']

/** The mode in which Drizzle reads such a column as the database compares it. */
const BETTER_MODES: Record<string, string | undefined> = { PgNumeric: 'number', SQLiteNumeric: 'number', PgTimestampString: 'date' }

function incomparable(declared: Column): never {
  const mode = BETTER_MODES[declared.columnType]
  const fix = mode ? `Give it mode: '${mode}'` : 'Keep the value in a plain column'
  return inexact(`the database does not compare this ${declared.getSQLType()} column as can() compares what Drizzle reads from it. ${fix}.`)
}

const notRelated = (): never => inexact('this field is a column that holds no records. Put them in a table, and add it to the "relations" option.')

function scalarField(column: SQL, forms: () => Form[]): Field<SQL, never> {
  return { compare: (test, goal) => compareScalar(column, isNullTest(test) ? [] : forms(), test, goal), nested: notRelated, some: notRelated }
}

/** What a nested condition can ask of a list. */
export function listScope(list: Field<SQL, never>, length: SQL, lengthAmong: Among): Scope<SQL, never> {
  return (key) => {
    if (key === 'length') return scalarField(length, () => [{ domain: integers(length, lengthAmong, 32) }])
    return key === undefined ? list : inexact('a list has only "length" and "$expr". To test its items, use "some", "every" or "none".')
  }
}

/** A Postgres array. Its elements are tested as any column is. */
function arrayField(array: SQL, element: Column, dialect: Dialect): Field<SQL, never> {
  const item = sql`can_item`
  const list: List = {
    elements: sql`unnest(${array}) as ${item}`,
    compareElement: (test, goal) => compareScalar(item, dialect.forms(item, element) ?? incomparable(element), test, goal),
    mayOverlap: values => mayOverlap(array, element, values),
  }

  /** Every test of a list is false on NULL. */
  const orNull = (rows: Where, goal: Goal): Where => goal.holds ? all([isSet(array), rows]) : any([isNull(array), rows])

  const field: Field<SQL, never> = {
    compare: (test, goal) => isNullTest(test) ? compareScalar(array, [], test, goal) : orNull(compareList(list, test, goal), goal),
    nested: (inner, goal) => orNull(inner(listScope(field, sql`cardinality(${array})`, dialect.among), goal), goal),
    some: notRelated,
  }
  return field
}

export function columnField(column: SQL, declared: Column, dialect: Dialect): Field<SQL, never> {
  if (JSON_COLUMNS.includes(declared.columnType)) return jsonField(column, dialect.json)
  // A custom type can be read as null without being NULL, so not even presence is certain.
  if (declared.dataType === 'json' || declared.dataType === 'custom') incomparable(declared)
  const element = declared.columnType === 'PgArray' && (declared as Column & { baseColumn: Column }).baseColumn
  if (!element) return scalarField(column, () => dialect.forms(column, declared) ?? incomparable(declared))
  return element.columnType === 'PgArray' ? scalarField(column, () => incomparable(declared)) : arrayField(column, element, dialect)
}
