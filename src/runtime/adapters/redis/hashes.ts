import { AccessError } from '../../core'
import type { Row } from '../../iam/internal'
import type { Send } from './client'

/** How many keys or members are asked for at once. */
export const BATCH = 500

export const pack = ({ format, data }: Omit<Row, 'id'>): string => `${format}:${data}`

export function unpack(id: string, value: string): Row {
  const [, format, data = ''] = /^(\d+)(?::(.*))?$/s.exec(value) ?? []
  if (!format) {
    throw new AccessError(
      'corrupt-store',
      `The value stored for ${JSON.stringify(id)} has no format version. Replace it or delete it.`,
    )
  }
  return { id, format: Number(format), data }
}

export function entriesOf(flat: readonly unknown[]): [field: string, value: string][] {
  return Array.from({ length: flat.length / 2 }, (_, i) => [String(flat[2 * i]), String(flat[2 * i + 1])])
}

export const rowsOf = (flat: readonly unknown[]): Row[] => entriesOf(flat).map(([id, value]) => unpack(id, value))

/** The bounds, for ZRANGEBYLEX, of the JSON lists whose first item is this. */
export function rangeOf(first: string): [min: string, max: string] {
  const start = `[${JSON.stringify(first)}`
  // A hyphen is the character after the comma.
  return [`[${start},`, `(${start}-`]
}

// In a script, a hash is a flat list under every client and protocol.
const READ = `return redis.call('HGETALL', KEYS[1])`

// A cluster's client may send a plain read to a replica, which may lag. A script always goes to the primary.
const ON_PRIMARY = `return redis.call(ARGV[1], KEYS[1], unpack(ARGV, 2))`

// The start of the keys comes as a key, so that it has any prefix that the client adds.
const SCAN = `
local page = redis.call('SCAN', ARGV[1], 'MATCH', KEYS[1]:gsub('%p', '\\\\%0') .. '*', 'COUNT', ARGV[2])
for i, key in ipairs(page[2]) do page[2][i] = key:sub(#KEYS[1] + 1) end
return page`

/** One store's keys, and the commands that its parts share. */
export class Keyspace {
  constructor(readonly send: Send, readonly prefix: string) {}

  /** An encoded id has no colon, so it cannot reach into another key or another prefix. */
  key(kind: string, id: string): string {
    return `${this.prefix}${kind}:${encodeURIComponent(id)}`
  }

  run(script: string, keys: readonly string[], ...args: string[]): Promise<unknown> {
    return this.send('eval', script, String(keys.length), ...keys, ...args)
  }

  read(command: string, key: string, ...args: string[]): Promise<unknown> {
    return this.run(ON_PRIMARY, [key], command, ...args)
  }

  async readHash(key: string): Promise<unknown[]> {
    return await this.run(READ, [key]) as unknown[]
  }

  async readField(key: string, field: string, id: string = field): Promise<Row | null> {
    const value = await this.read('hget', key, field)
    return value === null ? null : unpack(id, String(value))
  }

  /** The members of a set, a batch at a time. One may come twice. */
  members(key: string): AsyncGenerator<string[]> {
    return pages(cursor => this.read('sscan', key, cursor, 'COUNT', String(BATCH)))
  }

  /** Reads each key of one kind, by its id. */
  async readEach<T>(kind: string, read: (id: string) => Promise<T[]>): Promise<T[]> {
    const found = new Map<string, T[]>()
    for await (const ends of pages(cursor => this.run(SCAN, [this.key(kind, '')], cursor, String(BATCH)))) {
      const ids = ends.filter(end => !end.includes(':')).map(decodeURIComponent)
      await Promise.all(ids.map(async id => found.set(id, await read(id))))
    }
    return [...found.values()].flat()
  }
}

async function* pages(scan: (cursor: string) => Promise<unknown>): AsyncGenerator<string[]> {
  let cursor = '0'
  do {
    const [next, items] = await scan(cursor) as [unknown, unknown[]]
    yield items.map(String)
    cursor = String(next)
  } while (cursor !== '0')
}
