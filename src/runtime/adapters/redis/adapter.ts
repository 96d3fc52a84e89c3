import { AccessError } from '../../core'
import { checkKeys, kindName, refuse } from '../../core/internal'
import { RowAdapter } from '../../iam/internal'
import type { Row, Rows } from '../../iam/internal'
import { senderOf } from './client'
import type { RedisClient, Send } from './client'

export interface RedisAdapterConfig {
  client: RedisClient
  /** Starts every key. Default: `nuxt-can:`. */
  keyPrefix?: string
}

// In a script, a hash is a flat list under every client and protocol.
const READ = `return redis.call('HGETALL', KEYS[1])`

const ASSIGN = `
redis.call('HSET', KEYS[1], ARGV[2], ARGV[3])
redis.call('SADD', KEYS[2], ARGV[1])`

// ARGV[2] starts the fields of the role, and ARGV[3] those to delete.
const REVOKE = `
local held = false
for _, field in ipairs(redis.call('HKEYS', KEYS[1])) do
  if field:sub(1, #ARGV[3]) == ARGV[3] then redis.call('HDEL', KEYS[1], field)
  elseif field:sub(1, #ARGV[2]) == ARGV[2] then held = true end
end
if not held then redis.call('SREM', KEYS[2], ARGV[1]) end`

const BATCH = 500

const pack = ({ format, data }: Row): string => `${format}:${data}`

function unpack(id: string, value: string): Row {
  const [, format, data = ''] = /^(\d+)(?::(.*))?$/s.exec(value) ?? []
  if (!format) {
    throw new AccessError(
      'corrupt-store',
      `The value stored for ${JSON.stringify(id)} has no format version. Replace it or delete it.`,
    )
  }
  return { id, format: Number(format), data }
}

function redisRows(send: Send, prefix: string): Rows {
  // An encoded id has no colon, so it cannot reach into another key or another prefix.
  const key = (kind: 'assignments' | 'holders' | 'attributes', id: string): string =>
    `${prefix}${kind}:${encodeURIComponent(id)}`
  const documents = { policy: `${prefix}policies`, role: `${prefix}roles` }

  async function read(hash: string): Promise<Row[]> {
    const flat = await send('eval', READ, '1', hash) as unknown[]
    return Array.from({ length: flat.length / 2 }, (_, i) => unpack(String(flat[2 * i]), String(flat[2 * i + 1])))
  }

  function revoke(subjectId: string, roleId: string, scope?: string): Promise<unknown> {
    const ofRole = `[${JSON.stringify(roleId)},`
    const revoked = scope === undefined ? ofRole : JSON.stringify([roleId, scope])
    return send('eval', REVOKE, '2', key('assignments', subjectId), key('holders', roleId), subjectId, ofRole, revoked)
  }

  return {
    list: kind => read(documents[kind]),
    async get(kind, id) {
      const value = await send('hget', documents[kind], id)
      return value === null ? null : unpack(id, String(value))
    },
    put: (kind, row) => send('hset', documents[kind], row.id, pack(row)),
    remove: (kind, id) => send('hdel', documents[kind], id),
    assignments: async subjectId => (await read(key('assignments', subjectId))).map(({ id, format }) => {
      const [roleId, scope] = JSON.parse(id)
      return { roleId, scope, format }
    }),
    assign: (subjectId, { roleId, scope, format }) =>
      send(
        'eval',
        ASSIGN,
        '2',
        key('assignments', subjectId),
        key('holders', roleId),
        subjectId,
        JSON.stringify([roleId, scope]),
        String(format),
      ),
    revoke,
    async revokeFromAll(roleId) {
      let cursor = '0'
      do {
        const page = await send('sscan', key('holders', roleId), cursor, 'COUNT', String(BATCH))
        const [next, holders] = page as [unknown, unknown[]]
        await Promise.all(holders.map(subjectId => revoke(String(subjectId), roleId)))
        cursor = String(next)
      } while (cursor !== '0')
    },
    attributes: subjectId => read(key('attributes', subjectId)),
    putAttributes: (subjectId, rows) =>
      send('hset', key('attributes', subjectId), ...rows.flatMap(row => [row.id, pack(row)])),
  }
}

/**
 * Keeps everything in Redis hashes. The server must persist them and never evict them: a lost policy no longer refuses.
 */
export class RedisAdapter<
  TAction extends string = string,
  TResource extends string = string,
  TRole extends string = string,
  TScope extends string = string,
>
  extends RowAdapter<TAction, TResource, TRole, TScope> {
  constructor(config: RedisAdapterConfig) {
    checkKeys(config, ['client', 'keyPrefix'], 'invalid-input', 'RedisAdapter')
    const { client, keyPrefix = 'nuxt-can:' } = config
    if (typeof keyPrefix !== 'string') {
      refuse('invalid-input', 'RedisAdapter keyPrefix', `expected text, but got ${kindName(keyPrefix)}.`)
    }
    super(redisRows(senderOf(client, 'RedisAdapter'), keyPrefix))
  }
}
