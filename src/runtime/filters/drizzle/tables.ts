import { Column, Table, aliasedTable, getTableColumns, getTableName, is, sql } from 'drizzle-orm'
import type { SQL } from 'drizzle-orm'
import { didYouMean, expectKeys, isList } from '../../core/internal'
import { inexact } from '../errors'
import { complement } from '../goal'
import { isNullTest } from '../field-test'
import type { Field, Scope } from '../target'
import { columnField, listScope } from './columns'
import { wantsPresent } from './compare'
import type { Dialect } from './dialect'
import { all, exists, pinned } from './sql'
import type { Where } from './sql'

/** How a field of a record joins another table. */
export type DrizzleRelation = (
  | {
    /** The table of a field that holds one record, or null. */
    one: Table
    many?: undefined
  }
  | {
    /** The table of a field that holds a list of records. */
    many: Table
    one?: undefined
  }
) & {
  /** Columns of the table that has the field. */
  fields: readonly Column[]
  /** The columns of the related table that equal them, in the same order. */
  references: readonly Column[]
  /** The related table's own relations. */
  relations?: DrizzleRelations
}

/** Relations by the name of their field. */
export type DrizzleRelations = Readonly<Record<string, DrizzleRelation>>

interface Source {
  readonly table: Table
  readonly relations?: DrizzleRelations
  readonly dialect: Dialect
  /** How many subqueries deep the table is. */
  readonly depth: number
}

const refer = ({ depth }: Source, column: Column): SQL => sql`${depth ? pinned(column) : column}`

/** The same column as `source` names it, since either may be under an alias. */
function own(source: Source, wanted: Column, option: string): SQL {
  const columns = is(wanted, Column) ? Object.values<Column>(getTableColumns(source.table)) : []
  const column = columns.find(({ name, uniqueName }) => name === wanted.name && uniqueName === wanted.uniqueName)
  if (column) return refer(source, column)
  const owner = option === 'fields' ? 'the table that has the field' : 'the related table'
  return inexact(`"${option}" of its relation must be columns of ${owner}.`)
}

function relationField(parent: Source, key: string, relation: DrizzleRelation): Field<SQL, never> {
  expectKeys(relation, ['one', 'many', 'fields', 'references', 'relations'], 'unsupported-filter', `toDrizzleWhere, relation "${key}"`)
  const { one, many, fields, references, relations } = relation
  const table = one ?? many
  if (!is(table, Table) || (one && many)) inexact('its relation needs a table under either "one" or "many".')
  if (!isList(fields) || !isList(references) || !fields.length || fields.length !== references.length) {
    inexact('its relation needs "fields" and "references": two lists of columns, of the same length.')
  }

  const alias = `can_${parent.depth + 1}`
  const child: Source = { table: aliasedTable(table, alias), relations, dialect: parent.dialect, depth: parent.depth + 1 }
  const from = sql`${table} as ${sql.identifier(alias)}`
  const joined = all(fields.map((field, i) => sql`${own(child, references[i]!, 'references')} = ${own(parent, field, 'fields')}`))
  const related = (where: Where, wanted: boolean): Where => exists(from, all([joined, where]), wanted)
  const misused = (): never => inexact(one
    ? 'this field holds one record. Test it with a nested condition.'
    : 'this field holds a list of records. Test it with "some", "every" or "none".')

  if (one) {
    return {
      compare: (test, goal) => isNullTest(test) ? related(true, wantsPresent(test, goal)) : misused(),
      nested: (inner, goal) => related(inner(tableScope(child), goal.holds ? goal : complement(goal)), goal.holds),
      some: misused,
    }
  }
  const list: Field<SQL, never> = {
    compare: (test, goal) => isNullTest(test) ? wantsPresent(test, goal) : misused(),
    nested: (inner, goal) => inner(listScope(list, sql`(select count(*) from ${from} where ${joined})`, parent.dialect.among), goal),
    some: (select, wanted) => related(select(tableScope(child)), wanted),
  }
  return list
}

export function tableScope(source: Source): Scope<SQL, never> {
  const { table, relations = {}, dialect } = source
  const columns: Record<string, Column> = getTableColumns(table)
  return (key) => {
    if (key === undefined) inexact('"$expr" tests a list, and this field holds one record.')
    if (Object.hasOwn(relations, key)) return relationField(source, key, relations[key]!)
    if (Object.hasOwn(columns, key)) return columnField(refer(source, columns[key]!), columns[key]!, dialect)
    const name = source.depth ? 'the related table' : `the table "${getTableName(table)}"`
    const hint = didYouMean(key, [...Object.keys(columns), ...Object.keys(relations)])
    return inexact(`"${key}" is not a column of ${name}.${hint} If it is a relation, add it to the "relations" option.`)
  }
}
