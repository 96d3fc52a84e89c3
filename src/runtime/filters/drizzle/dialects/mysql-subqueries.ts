// MariaDB caches a subquery's answer by the outer values that it reads, and compares those by their collation. So where
// a test of `$record` is exact, 'ANA' would still get the answer for 'ana'.
import { SQL, is, sql } from 'drizzle-orm'
import { all, exists as plainExists } from '../sql'
import type { Rows, Where } from '../sql'

/** Always true. A subquery that calls `rand()` is not cached, nor are those around it. */
const UNCACHED = sql`rand() < 2`

export const aboutOuterRow = (where: Where): Where => typeof where === 'boolean' ? where : all([where, UNCACHED])

const isUncached = (chunk: unknown): boolean =>
  chunk === UNCACHED || (is(chunk, SQL) && chunk.queryChunks.some(isUncached))

/** MariaDB rewrites `exists` as `in`, which it caches all the same. */
export function exists(rows: Rows, where: Where, wanted: boolean): Where {
  if (!isUncached(where)) return plainExists(rows, where, wanted)
  return sql`(select 1 from ${rows.from} where ${where} limit 1) ${sql.raw(wanted ? 'is not null' : 'is null')}`
}
