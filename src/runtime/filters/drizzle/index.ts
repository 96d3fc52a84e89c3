import { Table, entityKind, is, sql } from 'drizzle-orm'
import type { SQL } from 'drizzle-orm'
import { PgTable } from 'drizzle-orm/pg-core'
import { SQLiteTable } from 'drizzle-orm/sqlite-core'
import type { Plan } from '../../core'
import { checkKeys, kindName } from '../../core/internal'
import { unsupported } from '../errors'
import { translate } from '../translate'
import type { Dialect } from './dialect'
import { postgres } from './postgres'
import { logic } from './sql'
import { sqlite } from './sqlite'
import { tableScope } from './tables'
import type { DrizzleRelations } from './tables'

export type { DrizzleRelation, DrizzleRelations } from './tables'

export interface DrizzleWhereOptions {
  /** How the fields that hold related records join their tables. */
  relations?: DrizzleRelations
}

function dialectOf(table: unknown): Dialect {
  if (is(table, PgTable)) return postgres
  if (is(table, SQLiteTable)) return sqlite
  const kind = (table as { constructor?: { [entityKind]?: string } } | undefined)?.constructor?.[entityKind]
  const dialect = is(table, Table) ? ` The ${kind?.replace(/Table$/, '').replace('MySql', 'MySQL')} dialect is not supported.` : ''
  return unsupported(`toDrizzleWhere takes a Postgres or SQLite table, but got ${kind ? `a ${kind}` : kindName(table)}.${dialect}`)
}

/**
 * A Drizzle condition for exactly the rows of `table` that a plan accepts. It is never `undefined`.
 * Throws an `AccessError` that names the rule if SQL cannot say the same.
 */
export function toDrizzleWhere(plan: Plan, table: Table, options: DrizzleWhereOptions = {}): SQL {
  checkKeys(options, ['relations'], 'unsupported-filter', 'toDrizzleWhere, options')
  const scope = tableScope({ dialect: dialectOf(table), table, relations: options.relations, depth: 0 })
  const where = translate(plan, { orm: 'Drizzle', logic, scope })
  return typeof where === 'boolean' ? sql.raw(where ? '1 = 1' : '1 = 0') : where
}
