import { sql } from 'drizzle-orm'
import type { SQL } from 'drizzle-orm'
import { makePgArray } from 'drizzle-orm/pg-core'
import type { Where } from '../sql'
import type { Among } from '../values/domains'

/** A list travels as one parameter, since a statement takes 65,535 at most. */
export const listOf = (values: readonly unknown[]): string => makePgArray([...values])

export const among: Among = (view, values) =>
  values.length > 1 ? sql`${view} = any(${listOf(values)})` : values.length > 0 && sql`${view} = ${values[0]}`

/**
 * The same test, for one that only confirms another. Postgres takes the two for independent, expects far too
 * few rows, and then sorts a whole tenant to give one page. In this form it expects 99.5% of the rows to pass.
 */
export function seldomFalse(test: SQL): SQL
export function seldomFalse(test: Where): Where
export function seldomFalse(test: Where): Where {
  return typeof test === 'boolean' ? test : sql`(${test})::int <> 0`
}
