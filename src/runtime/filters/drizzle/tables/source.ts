import { Column, Table, View, aliasedTableColumn, getTableColumns, getViewSelectedFields, is, sql } from 'drizzle-orm'
import type { SQL } from 'drizzle-orm'
import { pinned } from '../sql'
import type { Where } from '../sql'

/** What a query selects from. */
export type TableOrView = Table | View

/** A table as one query or subquery names it. */
export interface Source {
  readonly table: TableOrView
  /** Only in a subquery. */
  readonly alias?: string
}

/** How a field reaches its related records. */
export interface Join {
  readonly isMany: boolean
  readonly child: Source
  /** The tables of the subquery. */
  readonly from: SQL
  readonly on: Where
  /** The related table's own relations. */
  readonly relations: Relations
}

/** By the name of their field. Each takes the table that has the field, and an alias for the related one. */
export type Relations = ReadonlyMap<string, (parent: Source, alias: string) => Join>

export const isTableOrView = (value: unknown): value is TableOrView => is(value, Table) || is(value, View)

interface Names {
  /** Its alias, if it has one. */
  readonly name: string
  readonly originalName: string
  readonly schema?: string
}

const internal = <Value>(table: object, name: string): Value => Reflect.get(table, Symbol.for(`drizzle:${name}`))

export function namesOf(table: TableOrView): Names {
  if (is(table, View)) return internal(table, 'ViewBaseConfig')
  return {
    name: internal(table, 'Name'),
    originalName: internal(table, 'OriginalName'),
    schema: internal(table, 'Schema'),
  }
}

/** Whether two are one table in the database, under whatever aliases. */
export function isSameTable(first: TableOrView, second: TableOrView): boolean {
  const [a, b] = [namesOf(first), namesOf(second)]
  return a.originalName === b.originalName && a.schema === b.schema
}

/** A view's fields can also be SQL, or objects of fields. */
export function fieldsOf(table: TableOrView): Record<string, unknown> {
  return is(table, View) ? getViewSelectedFields(table) : getTableColumns(table)
}

export const columnsOf = (table: TableOrView): Column[] =>
  Object.values(fieldsOf(table)).filter(field => is(field, Column))

/** A column of a source, under that source's name. */
export function refer({ table, alias }: Source, column: Column): SQL {
  if (alias) return sql`${pinned(aliasedTableColumn(column, alias))}`
  return sql`${is(table, View) ? aliasedTableColumn(column, namesOf(table).name) : column}`
}

/** A table for the `from` of a subquery. */
export function tableAs(table: TableOrView, alias: string): SQL {
  const { schema, originalName } = namesOf(table)
  const prefix = schema === undefined ? undefined : sql`${sql.identifier(schema)}.`
  return sql`${prefix}${sql.identifier(originalName)} as ${sql.identifier(alias)}`
}
