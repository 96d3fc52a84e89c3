import { sql } from 'drizzle-orm'
import type { JsonSyntax } from '../values/dialect'

/** The `typeOf` of a database that has `json_type`, given the common name for each of its own. */
export function renamingJsonTypes(names: Record<string, string>): JsonSyntax['typeOf'] {
  const cases = Object.entries(names).map(([own, common]) => `when '${own}' then '${common}'`).join(' ')
  return value => sql`(case json_type(${value}) ${sql.raw(cases)} end)`
}
