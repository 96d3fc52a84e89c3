// An id may have 512 characters, which is more than the key of some SQL tables holds.
import { rejectInput } from '../../iam/internal'
import type { DocumentRows, Row, Rows } from '../../iam/internal'

/** The ids that make up a row's key, each under the name by which a caller knows it. */
type Key = Record<string, string>

/** Runs a write, or refuses by name a key that the database cannot hold. */
export type KeyLimit = <Result>(keys: Key[], write: () => Result | PromiseLike<Result>) => Promise<Result>

/** An entry of an index has 2,704 bytes, less its headers and the kind of a tenant's row. */
const POSTGRES_KEY_BYTES = 2660

const bytesOf = (text: string): number => new TextEncoder().encode(text).length

function expectPostgresKey(key: Key): void {
  const bytes = bytesOf(Object.values(key).join(''))
  if (bytes <= POSTGRES_KEY_BYTES) return
  const longestFirst = Object.entries(key).toSorted(([, a], [, b]) => bytesOf(b) - bytesOf(a))
  const names = longestFirst.filter(([, id]) => id !== '').map(([name]) => name)
  const size = `${names.join(' and ')} have ${bytes} bytes of UTF-8 together`
  rejectInput(names[0]!, `${size}, and a key in Postgres holds ${POSTGRES_KEY_BYTES}. Use shorter ids.`)
}

/** Postgres compresses a key, so a longer one may fit, and may be stored already. Only a failure tells. */
export const postgresKeyLimit: KeyLimit = async (keys, write) => {
  try {
    return await write()
  }
  catch (error) {
    for (const key of keys) expectPostgresKey(key)
    throw error
  }
}

export function eachPartWithin(maxBytes: number, database: string): KeyLimit {
  return async (keys, write) => {
    for (const [name, id] of keys.flatMap(key => Object.entries(key))) {
      const bytes = bytesOf(id)
      if (bytes <= maxBytes) continue
      rejectInput(name, `It has ${bytes} bytes of UTF-8, and an id in ${database} holds ${maxBytes}. Use a shorter id.`)
    }
    return write()
  }
}

type DocumentWrites = Pick<DocumentRows, 'put' | 'swap'>

function limitedDocuments(rows: DocumentWrites, limit: KeyLimit, owner: Key): DocumentWrites {
  const keysOf = ({ id }: Row): Key[] => [{ ...owner, id }]
  return {
    put: (kind, row) => limit(keysOf(row), () => rows.put(kind, row)),
    swap: (kind, row, expected) => limit(keysOf(row), () => rows.swap(kind, row, expected)),
  }
}

export function withKeyLimit(rows: Rows, limit: KeyLimit): Rows {
  const { tenants } = rows
  return {
    ...rows,
    ...limitedDocuments(rows, limit, {}),
    tenants: tenants && {
      ...tenants,
      of(scope) {
        const documents = tenants.of(scope)
        return { ...documents, ...limitedDocuments(documents, limit, { scope }) }
      },
    },
    assign: (subjectId, row) =>
      limit([{ subjectId, roleId: row.roleId, scope: row.scope }], () => rows.assign(subjectId, row)),
    putAttributes(subjectId, attributes) {
      const keys = attributes.map(({ id }) => ({ subjectId, 'attribute name': id }))
      return limit(keys, () => rows.putAttributes(subjectId, attributes))
    },
  }
}
