// The `db` option: what the app declared with `relations()` in Drizzle 0.45, or `defineRelations` in 1.0.
import * as orm from 'drizzle-orm'
import type { SQL, SQLChunk, Table } from 'drizzle-orm'
import { isRecord, kindName } from '../../../core/internal'
import { inexact, unsupported } from '../../errors'
import { isSameTable, isTableOrView, tableAs } from './source'
import type { Join, Relations, Source, TableOrView } from './source'
import { columnsMatch } from './written-relations'
import type { JoinColumns } from './written-relations'

const { aliasedTable, is, sql } = orm

/** One table of a client's schema. */
interface Entry {
  readonly table: unknown
  readonly relations: Record<string, object>
}

/** A client's tables by their names in its schema, and how its version of Drizzle joins them. */
interface Schema {
  readonly entries: Record<string, Entry>
  readonly join: (relation: object, parent: Source, alias: string) => Omit<Join, 'relations'> & { entry?: Entry }
}

/** What only one of the two versions exports. A named import would fail on the other. */
const exported = <Value>(name: string): Value | undefined => Reflect.get(orm, name)

const unknownShape = (): never => inexact('this version of Drizzle declares its relation in a way that is not known. '
  + 'Leave "db" out, and write the relation in the "relations" option.')

interface Client0 {
  schema?: Record<string, { columns: Record<string, { table: Table }>, relations: Record<string, object> }>
  tableNamesMap: Record<string, string>
}

type Normalize = (schema: unknown, names: unknown, relation: object) => JoinColumns

function schemaOfVersion0({ schema = {}, tableNamesMap }: Client0, normalize: Normalize): Schema {
  const entries: Record<string, Entry> = {}
  for (const [name, { columns, relations }] of Object.entries(schema)) {
    entries[name] = { table: Object.values(columns)[0]?.table, relations }
  }

  function columnsOf(relation: object): JoinColumns {
    try {
      return normalize(schema, tableNamesMap, relation)
    }
    catch (error) {
      return inexact(`Drizzle cannot resolve its relation. ${(error as Error).message}`)
    }
  }

  return {
    entries,
    join(relation, parent, alias) {
      const isMany = is(relation, orm.Many)
      if (!isMany && !is(relation, orm.One)) return unknownShape()
      const table = relation.referencedTable
      const child: Source = { table, alias }
      const entry = entryFor(table, entries)
      return { isMany, child, from: tableAs(table, alias), on: columnsMatch(parent, child, columnsOf(relation)), entry }
    },
  }
}

interface Relation1 {
  relationType?: 'one' | 'many'
  targetTable?: unknown
  targetTableName: string
  throughTable?: unknown
}

type Chunks = SQL | SQLChunk[] | undefined
type Conditions = Record<'filter' | 'joinCondition', Chunks>
type ToSql = (relation: object, source: object, target: object, through?: object) => Conditions

const under = (table: TableOrView, alias?: string): object => alias ? aliasedTable(table as Table, alias) : table

function conditionOf(chunks: Chunks): SQL {
  const parts = chunks === undefined ? [] : [chunks].flat()
  return parts.length ? sql`(${sql.join(parts)})` : unknownShape()
}

/** Drizzle writes the join itself, so that a relation's own `where` means what it does in `db.query`. */
function schemaOfVersion1(entries: Record<string, Entry>, toSql: ToSql): Schema {
  return {
    entries,
    join(relation, parent, alias) {
      const { relationType, targetTable: table, targetTableName, throughTable: through } = relation as Relation1
      if (relationType !== 'one' && relationType !== 'many') return unknownShape()
      if (!isTableOrView(table) || !(through === undefined || isTableOrView(through))) {
        return inexact('its relation is to a subquery, or through one. Make that a view.')
      }
      const throughAlias = `${alias}_through`
      const tables = [under(parent.table, parent.alias), under(table, alias)] as const
      const { filter, joinCondition } = toSql(relation, ...tables, through && under(through, throughAlias))
      const junction = through && sql` join ${tableAs(through, throughAlias)} on ${conditionOf(joinCondition)}`
      return {
        isMany: relationType === 'many',
        child: { table, alias },
        from: sql`${tableAs(table, alias)}${junction}`,
        on: conditionOf(filter),
        entry: entries[targetTableName],
      }
    },
  }
}

function schemaOf(db: unknown): Schema {
  const client = (db as { _?: Client0 & { relations: Record<string, Entry> } } | null)?._
  const [toSql, normalize] = [exported<ToSql>('relationToSQL'), exported<Normalize>('normalizeRelation')]
  if (toSql && isRecord(client?.relations)) return schemaOfVersion1(client.relations, toSql)
  if (normalize && isRecord(client?.tableNamesMap)) return schemaOfVersion0(client, normalize)
  return unsupported(`The "db" option of toDrizzleWhere is a client of Drizzle 0.45 or 1.0, but got ${kindName(db)}. `
    + 'Pass what drizzle() returned, from the copy of drizzle-orm that nuxt-can imports.')
}

/** `db.query` gives its callbacks an alias of the table, so the object itself may not be in the schema. */
function entryFor(table: TableOrView, entries: Record<string, Entry>): Entry | undefined {
  const alike = Object.values(entries).filter(entry => isTableOrView(entry.table) && isSameTable(entry.table, table))
  const candidates = alike.some(entry => entry.table === table) ? alike.filter(entry => entry.table === table) : alike
  const declaring = candidates.filter(entry => Object.keys(entry.relations).length)
  if (declaring.length < 2) return declaring[0]
  return unsupported('The schema of "db" has this table under two names, each with relations. '
    + 'Leave "db" out, and write the relations in the "relations" option.')
}

/** Gives the relations that `db` declares for a table. */
export function declaredIn(db: unknown): (table: TableOrView) => Relations {
  const schema = schemaOf(db)

  function relationsIn(entry: Entry | undefined): Relations {
    const joinOf = (relation: object) => (parent: Source, alias: string): Join => {
      const { entry: related, ...join } = schema.join(relation, parent, alias)
      return { ...join, relations: relationsIn(related) }
    }
    return new Map(Object.entries(entry?.relations ?? {}).map(([key, relation]) => [key, joinOf(relation)]))
  }
  return table => relationsIn(entryFor(table, schema.entries))
}
