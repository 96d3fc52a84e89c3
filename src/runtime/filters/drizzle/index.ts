import { entityKind, is, sql } from 'drizzle-orm'
import type { SQL, Table, View } from 'drizzle-orm'
import { MySqlTable, MySqlView } from 'drizzle-orm/mysql-core'
import { PgMaterializedView, PgTable, PgView } from 'drizzle-orm/pg-core'
import { SQLiteTable, SQLiteView } from 'drizzle-orm/sqlite-core'
import type { Plan } from '../../core'
import { checkKeys, isRecord, kindName } from '../../core/internal'
import { unsupported } from '../errors'
import { translate } from '../translate'
import { mysql } from './dialects/mysql'
import { postgres } from './dialects/postgres'
import { sqlite } from './dialects/sqlite'
import { logic } from './sql'
import { declaredIn } from './tables/declared-relations'
import { tableScope } from './tables/scope'
import type { Relations } from './tables/source'
import { relationsOf } from './tables/written-relations'
import type { DrizzleRelations } from './tables/written-relations'
import type { Dialect } from './values/dialect'
import { compareSides } from './values/pairs'

export type { DrizzleRelation, DrizzleRelations } from './tables/written-relations'

export interface DrizzleWhereOptions {
  /** The client or a transaction, whose schema declares the relations. No query is run on it. */
  db?: { readonly _: object }
  /** How fields join their tables, for relations that the schema does not declare. */
  relations?: DrizzleRelations
}

function dialectOf(table: unknown): Dialect {
  if (is(table, PgTable) || is(table, PgView) || is(table, PgMaterializedView)) return postgres
  if (is(table, SQLiteTable) || is(table, SQLiteView)) return sqlite
  if (is(table, MySqlTable) || is(table, MySqlView)) return mysql
  const kind = (table as { constructor?: { [entityKind]?: string } } | undefined)?.constructor?.[entityKind]
  const got = kind ? `a ${kind}` : kindName(table)
  return unsupported(`toDrizzleWhere takes a table or a view of Postgres, SQLite or MySQL, but got ${got}. `
    + 'In db.query on Drizzle 0.45, pass the table of your schema, and not what a callback gets.')
}

const noneDeclared = (): Relations => new Map()

/**
 * A Drizzle condition for exactly the rows of `table` that a plan accepts. It is never `undefined`.
 * Throws an `AccessError` that names the rule if SQL cannot say the same.
 */
export function toDrizzleWhere(plan: Plan, table: Table | View, options: DrizzleWhereOptions = {}): SQL {
  if (isRecord(options) && 'select' in options) unsupported('toDrizzleWhere takes its client as { db }, in braces.')
  checkKeys(options, ['db', 'relations'], 'unsupported-filter', 'toDrizzleWhere, options')
  const dialect = dialectOf(table)
  const declaredOf = options.db === undefined ? noneDeclared : declaredIn(options.db)
  const relations = relationsOf(table, options.relations, declaredOf)
  let subqueries = 0
  const scope = tableScope({ table }, relations, { dialect, nextAlias: () => `can_${++subqueries}` })

  const { aboutOuterRow = where => where } = dialect
  const where = translate(plan, { orm: 'Drizzle', logic, scope, compareSides, aboutOuterRow })
  if (typeof where === 'boolean') return sql.raw(where ? '1 = 1' : '1 = 0')
  return dialect.finish?.(where) ?? where
}
