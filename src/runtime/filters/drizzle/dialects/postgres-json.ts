import { sql } from 'drizzle-orm'
import type { SQL } from 'drizzle-orm'
import type { JsonPath, JsonSyntax } from '../values/dialect'
import { booleans } from '../values/domains'
import { floats } from '../values/numbers'
import { strings } from '../values/strings'
import { among, seldomFalse } from './postgres-sql'
import { bytewise, textSyntax } from './postgres-text'

/** A member as text, written as an index on it is: `meta -> 'a' ->> 'b'`. */
function textAt({ column, keys }: JsonPath): SQL {
  const parent = keys.slice(0, -1).reduce((value, key) => sql`${value} -> ${key}::text`, column)
  return sql`(${parent} ->> ${keys.at(-1)}::text)`
}

export const json: JsonSyntax = {
  document: column => sql`${column}::jsonb`,
  typeOf: value => sql`jsonb_typeof(${value})`,
  member: (value, key) => sql`(${value} -> ${key}::text)`,
  length: array => sql`to_jsonb(jsonb_array_length(${array}))`,
  elements: value => ({
    from: sql`jsonb_array_elements(case jsonb_typeof(${value}) when 'array' then ${value} end) as can_item`,
    element: sql`can_item`,
  }),
  scalars(value, path) {
    const text = path ? textAt(path) : sql`(${value} #>> '{}')`
    return {
      // It has the database's own collation, under which equal text has equal bytes.
      string: strings({ view: bytewise(text), equal: texts => among(text, texts) }, textSyntax),
      // Only a CASE keeps Postgres from casting before it has checked the type.
      number: floats(sql`(case jsonb_typeof(${value}) when 'number' then ${value}::float8 end)`, among),
      boolean: booleans(wanted => sql`${text} = ${String(wanted)}`),
    }
  },
  seldomFalse,
  // Drizzle 0.45 does, and 1.0 does not.
  reparses: declared => declared.mapFromDriverValue('1') === 1,
}
