// These tests run on Drizzle 0.45 and on 1.0, which declare relations and query them in different ways.
import * as orm from 'drizzle-orm'

export const isVersion1 = 'defineRelations' in orm

/** What `drizzle()` needs for `db.query.records`, where each record has a `parent` and `children`. */
export function treeOf(records) {
  if (isVersion1) {
    const relations = orm.defineRelations({ records }, r => ({
      records: {
        parent: r.one.records({ from: r.records.parentId, to: r.records.id, alias: 'tree' }),
        children: r.many.records({ alias: 'tree' }),
      },
    }))
    return { relations }
  }
  const tree = orm.relations(records, ({ one, many }) => ({
    parent: one(records, { fields: [records.parentId], references: [records.id], relationName: 'tree' }),
    children: many(records, { relationName: 'tree' }),
  }))
  return { schema: { records, tree } }
}

/** Each way in which `db.query` takes the filter that `filterOf` makes for a table. */
export const queryWheres = (table, filterOf) => isVersion1 ? [{ RAW: filterOf }] : [filterOf(table), () => filterOf(table)]

/** A column for `create table`. */
export function sqlTypeOf(column) {
  const type = column.getSQLType()
  return column.dimensions && !type.endsWith(']') ? `${type}[]` : type
}
