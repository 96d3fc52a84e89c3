import { sql } from 'drizzle-orm'
import type { Column, SQL } from 'drizzle-orm'
import { OPERATORS } from '../../core/operators'
import { inexact } from '../errors'
import { accepts, complement, mirror } from '../goal'
import type { Goal } from '../goal'
import type { Field, Scope, Test } from '../translate'
import { compareScalar, isNull, isNullTest, isSet } from './compare'
import { integers } from './domains'
import type { Among, Form } from './domains'
import { among, mayOverlap } from './postgres'
import { all, any, exists } from './sql'
import type { Where } from './sql'

export interface Dialect {
  readonly among: Among
  readonly forms: (column: SQL, declared: Column) => Form[] | undefined
}

function incomparable(declared: Column): never {
  const hint = declared.columnType.endsWith('Numeric') ? ' Give it mode: \'number\'.' : declared.columnType.endsWith('TimestampString') ? ' Give it mode: \'date\'.' : ''
  return inexact(`the database does not compare a ${declared.getSQLType()} column as can() compares what Drizzle reads from it.${hint}`)
}

const notRelated = (): never => inexact('this field is a column that holds no records. Put them in a table, and add it to the "relations" option.')

function scalarField(column: SQL, forms: () => Form[]): Field<SQL> {
  return { compare: (test, goal) => compareScalar(column, isNullTest(test) ? [] : forms(), test, goal), nested: notRelated, some: notRelated }
}

/** What a nested condition can ask of a list. */
export function listScope(list: Field<SQL>, length: SQL, lengthAmong: Among): Scope<SQL> {
  return (key) => {
    if (key === 'length') return scalarField(length, () => [{ domain: integers(length, lengthAmong, 32) }])
    return key === undefined ? list : inexact('a list has only "length" and "$expr". To test its items, use "some", "every" or "none".')
  }
}

/** A Postgres array. Its elements are tested as any column is. */
function arrayField(array: SQL, element: Column, dialect: Dialect): Field<SQL> {
  const item = sql`${sql.identifier('can_item')}`

  function some(test: Test, goal: Goal, negated = false): Where {
    const forms = dialect.forms(item, element) ?? incomparable(element)
    const wanted = goal.holds ? goal : complement(goal)
    return exists(sql`unnest(${array}) as ${item}`, compareScalar(item, forms, test, negated ? mirror(wanted) : wanted), goal.holds)
  }

  function hasSome(values: readonly unknown[], fold: boolean | undefined, goal: Goal): Where {
    const indexed = goal.holds && !goal.doubt && !fold ? mayOverlap(array, element, values) : true
    return all([indexed, some({ op: 'in', value: values, fold }, goal)])
  }

  function whenSet({ op, value, fold }: Test, goal: Goal): Where {
    switch (op) {
      case 'has':
      case 'includes': return hasSome(value === null ? [] : [value], fold, goal)
      case 'hasSome':
      case 'overlaps': return hasSome(value as unknown[], fold, goal)
      case 'hasEvery': return (goal.holds ? all : any)((value as unknown[]).map(wanted => hasSome([wanted], fold, goal)))
      case 'hasNull': return some({ op: 'isNull', value }, goal)
      case 'subsetOf': return some({ op: 'in', value, fold }, mirror(goal), true)
      default: return accepts(goal, OPERATORS[op]([], value))
    }
  }

  /** Every test of a list is false on NULL. */
  const orNull = (rows: Where, goal: Goal): Where => goal.holds ? all([isSet(array), rows]) : any([isNull(array), rows])

  const field: Field<SQL> = {
    compare: (test, goal) => isNullTest(test) ? compareScalar(array, [], test, goal) : orNull(whenSet(test, goal), goal),
    nested: (inner, goal) => orNull(inner(listScope(field, sql`cardinality(${array})`, among), goal), goal),
    some: notRelated,
  }
  return field
}

export function columnField(column: SQL, declared: Column, dialect: Dialect): Field<SQL> {
  // Such a column can be read as null without being NULL, so not even presence is certain.
  if (declared.dataType === 'json' || declared.dataType === 'custom') {
    inexact(`it is a ${declared.dataType} column, and the database cannot tell what Drizzle reads from it. Keep the value in a plain column.`)
  }
  const element = declared.columnType === 'PgArray' && (declared as Column & { baseColumn: Column }).baseColumn
  if (!element) return scalarField(column, () => dialect.forms(column, declared) ?? incomparable(declared))
  return element.columnType === 'PgArray' ? scalarField(column, () => incomparable(declared)) : arrayField(column, element, dialect)
}
