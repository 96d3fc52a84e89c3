// The `relations` option.
import { Column, Table, is, sql } from 'drizzle-orm'
import type { SQL, View } from 'drizzle-orm'
import { expectKeys, isList } from '../../../core/internal'
import { inexact } from '../../errors'
import { all } from '../sql'
import type { Where } from '../sql'
import { columnsOf, isSameTable, isTableOrView, namesOf, refer, tableAs } from './source'
import type { Join, Relations, Source, TableOrView } from './source'

/** How a field of a record joins another table. */
export type DrizzleRelation = (
  | {
    /** The table of a field that holds one record, or null. */
    one: Table | View
    many?: undefined
  }
  | {
    /** The table of a field that holds a list of records. */
    many: Table | View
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

export type JoinColumns = Pick<DrizzleRelation, 'fields' | 'references'>

function belongsTo(column: Column, table: TableOrView): boolean {
  const owner = Reflect.get(column, 'table') as TableOrView
  // A view's columns keep the schema of the table that they came from.
  return isSameTable(owner, table) || (!is(table, Table) && namesOf(owner).name === namesOf(table).originalName)
}

/** The same column as `source` names it, since either may be under an alias. */
function own(source: Source, wanted: Column, option: 'fields' | 'references'): SQL {
  const columns = is(wanted, Column) && belongsTo(wanted, source.table) ? columnsOf(source.table) : []
  const column = columns.find(({ name }) => name === wanted.name)
  if (column) return refer(source, column)
  const owner = option === 'fields' ? 'the table that has the field' : 'the related table'
  return inexact(`"${option}" of its relation must be columns of ${owner}.`)
}

/** Where each of the parent's `fields` equals the child's column at the same place in `references`. */
export function columnsMatch(parent: Source, child: Source, { fields, references }: JoinColumns): Where {
  if (!isList(fields) || !isList(references) || !fields.length || fields.length !== references.length) {
    inexact('its relation needs "fields" and "references": two lists of columns, of the same length.')
  }
  const matchAt = (field: Column, place: number): SQL =>
    sql`${own(child, references[place]!, 'references')} = ${own(parent, field, 'fields')}`
  return all(fields.map(matchAt))
}

/** The relations of `table`: those that are written, and those that `declaredOf` knows. */
export function relationsOf(
  table: TableOrView, written: DrizzleRelations | undefined, declaredOf: (table: TableOrView) => Relations,
): Relations {
  const declared = declaredOf(table)

  function join(key: string, relation: DrizzleRelation, parent: Source, alias: string): Join {
    const keys = ['one', 'many', 'fields', 'references', 'relations']
    expectKeys(relation, keys, 'unsupported-filter', `toDrizzleWhere, relation "${key}"`)
    // The declared one may have a `where`, which the written one would drop.
    if (declared.has(key)) inexact('its relation is declared in "db" too. Remove it from the "relations" option.')
    const { one, many } = relation
    const related = one ?? many
    if (!isTableOrView(related) || (one && many)) inexact('its relation needs a table under either "one" or "many".')
    const child: Source = { table: related, alias }
    const on = columnsMatch(parent, child, relation)
    const relations = relationsOf(related, relation.relations, declaredOf)
    return { isMany: !one, child, from: tableAs(related, alias), on, relations }
  }

  const relations = new Map(declared)
  for (const [key, relation] of Object.entries(written ?? {})) {
    relations.set(key, (parent, alias) => join(key, relation, parent, alias))
  }
  return relations
}
