// Several attributes must be stored together or not at all. Prisma's own way to that is a transaction, which Neon's
// HTTP driver refuses, and which D1's only pretends. There, it takes one statement of SQL.
import { messageOf } from '../../iam/internal'
import type { Row, Rows } from '../../iam/internal'
import type { Client, Provider } from './client'

type Attributes = Client['accessAttribute']

const NO_TRANSACTIONS = /transactions are not supported/i

const quote = (name: string): string => `"${name.replaceAll('"', '""')}"`

/** The rows, from a subject's id and a JSON list. SQLite needs the `where` to tell the upsert's `on` from a join's. */
const SELECT_ON_SQLITE = `select ?, json_extract(value, '$.id'), json_extract(value, '$.format'),
  json_extract(value, '$.data') from json_each(?) where true`
const SELECT_ON_POSTGRES = `select $1::text, value->>'id', (value->>'format')::integer, value->>'data'
  from jsonb_array_elements($2::text::jsonb) as given(value)`

function mergeStatement({ $name, $parent }: Attributes, provider: Provider): string {
  const { dbName, schema, fields } = $parent._runtimeDataModel.models[$name]!
  const column = (field: string): string => quote(fields.find(({ name }) => name === field)?.dbName ?? field)
  const [subjectId, name, format, data] = ['subjectId', 'name', 'format', 'data'].map(column)
  const isSqlite = provider === 'sqlite'
  const table = isSqlite ? quote(dbName ?? $name) : `${quote(schema ?? 'public')}.${quote(dbName ?? $name)}`
  return `insert into ${table} (${subjectId}, ${name}, ${format}, ${data})
    ${isSqlite ? SELECT_ON_SQLITE : SELECT_ON_POSTGRES}
    on conflict (${subjectId}, ${name}) do update set ${format} = excluded.${format}, ${data} = excluded.${data}`
}

export function attributeMerger(client: Client, provider: Provider): Rows['putAttributes'] {
  const model = client.accessAttribute
  // On Postgres a transaction comes first, since only Prisma knows of a schema that was given to its driver.
  let hasTransactions = provider !== 'sqlite'

  function upsert(subjectId: string, { id: name, format, data }: Row): PromiseLike<unknown> {
    return model.upsert({
      where: { subjectId_name: { subjectId, name } },
      create: { subjectId, name, format, data },
      update: { format, data },
    })
  }

  return async (subjectId, rows) => {
    if (rows.length === 1) return upsert(subjectId, rows[0]!)
    try {
      if (hasTransactions) return await client.$transaction(rows.map(row => upsert(subjectId, row)))
    }
    catch (error) {
      if (!NO_TRANSACTIONS.test(messageOf(error))) throw error
      hasTransactions = false
    }
    return model.$parent.$executeRawUnsafe(mergeStatement(model, provider), subjectId, JSON.stringify(rows))
  }
}
