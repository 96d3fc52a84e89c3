import { sql } from 'drizzle-orm'
import type { SQL, SQLWrapper } from 'drizzle-orm'
import { logicOf } from '../goal'
import type { Filter } from '../goal'

export type Where = Filter<SQL>

/** SQLite nests a chain of ORs one level per part, and D1 stops at 100 levels. */
const LONGEST_CHAIN = 16

function join(op: 'and' | 'or', parts: SQL[]): SQL {
  const half = parts.length >> 1
  const chain = parts.length > LONGEST_CHAIN ? [join(op, parts.slice(0, half)), join(op, parts.slice(half))] : parts
  return sql`(${sql.join(chain, sql.raw(` ${op} `))})`
}

export const logic = logicOf(join)
export const { all, any } = logic

export const negation = (where: Where): Where => typeof where === 'boolean' ? !where : sql`not (${where})`

export const isNull = (column: SQL): SQL => sql`${column} is null`
export const isSet = (column: SQL): SQL => sql`${column} is not null`

/** The rows of a subquery. */
export interface Rows {
  readonly from: SQL
  /** For the optimizer. */
  readonly hint?: SQL
}

export function exists({ from, hint }: Rows, where: Where, wanted: boolean): Where {
  if (where === false) return !wanted
  const found = sql`exists (select ${hint}1 from ${from}${where === true ? undefined : sql` where ${where}`})`
  return wanted ? found : sql`not ${found}`
}

/** `db.query` moves every column that it can see to the outer table, those of subqueries too. */
export function pinned(column: SQLWrapper): SQLWrapper {
  return { getSQL: () => sql`${column}`, shouldOmitSQLParens: () => true }
}
