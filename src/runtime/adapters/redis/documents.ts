import { rolesUsedBy } from '../../iam/internal'
import type { DocumentRows, Kind, Row, Rows, TenantRows } from '../../iam/internal'
import { entriesOf, pack, rangeOf, rowsOf, unpack } from './hashes'
import type { Keyspace } from './hashes'

/** In place of the value that a write expects: any will do, or there must be none. No stored value is either. */
const ANYTHING = '*'
const NOTHING = ''

const expectationOf = (expected: Row | null): string => expected ? pack(expected) : NOTHING

const READ_BOTH = `return { redis.call('HGETALL', KEYS[1]), redis.call('HGETALL', KEYS[2]) }`

const SWAP = `
if (redis.call('HGET', KEYS[1], ARGV[1]) or '') ~= ARGV[3] then return 0 end
redis.call('HSET', KEYS[1], ARGV[1], ARGV[2])
return 1`

export function sharedDocuments(space: Keyspace): DocumentRows & Pick<Rows, 'list'> {
  const keys = { policy: `${space.prefix}policies`, role: `${space.prefix}roles` }
  return {
    list: async kind => rowsOf(await space.readHash(keys[kind])),
    async listBoth() {
      const [roles, policies] = await space.run(READ_BOTH, [keys.role, keys.policy]) as [unknown[], unknown[]]
      return { role: rowsOf(roles), policy: rowsOf(policies) }
    },
    get: (kind, id) => space.readField(keys[kind], id),
    put: (kind, row) => space.send('hset', keys[kind], row.id, pack(row)),
    swap: async (kind, row, expected) => Number(await space.run(SWAP, [keys[kind]], row.id, pack(row), expectationOf(expected))) === 1,
    remove: (kind, id) => space.send('hdel', keys[kind], id),
  }
}

// Sets a field of a tenant's hash, or deletes it for an empty value. It keeps the list of tenants, and for a role its
// entries in the index of uses, which the hash remembers one a line.
const WRITE = `
local hash, tenants, index = KEYS[1], KEYS[2], KEYS[3]
local scope, field, value, expected, uses = ARGV[1], ARGV[2], ARGV[3], ARGV[4], ARGV[5]
if expected ~= '*' and (redis.call('HGET', hash, field) or '') ~= expected then return 0 end

local usesField = 'uses:' .. field
for use in (redis.call('HGET', hash, usesField) or ''):gmatch('[^\\n]+') do redis.call('ZREM', index, use) end
for use in uses:gmatch('[^\\n]+') do redis.call('ZADD', index, 0, use) end
for name, text in pairs({ [field] = value, [usesField] = uses }) do
  if text == '' then redis.call('HDEL', hash, name) else redis.call('HSET', hash, name, text) end
end
redis.call(redis.call('EXISTS', hash) == 1 and 'SADD' or 'SREM', tenants, scope)
return 1`

export function tenantRows(space: Keyspace): TenantRows {
  const tenants = `${space.prefix}tenants`
  const index = `${space.prefix}role-uses`

  function of(scope: string): DocumentRows {
    const hash = space.key('tenant', scope)
    async function write(kind: Kind, id: string, row: Row | undefined, expected: string): Promise<boolean> {
      const used = row && kind === 'role' ? rolesUsedBy(row) : []
      const uses = used.map(roleId => JSON.stringify([roleId, scope, id])).join('\n')
      return Number(await space.run(WRITE, [hash, tenants, index], scope, `${kind}:${id}`, row ? pack(row) : '', expected, uses)) === 1
    }
    return {
      async listBoth() {
        const fields = entriesOf(await space.readHash(hash)).filter(([field]) => !field.startsWith('uses:'))
        const open = ([field, value]: [string, string]): Row => unpack(field.slice(field.indexOf(':') + 1), value)
        const isRole = ([field]: [string, string]): boolean => field.startsWith('role:')
        // A field of another kind is from a later release, and could be a deny. As a policy, it is refused.
        return { role: fields.filter(isRole).map(open), policy: fields.filter(field => !isRole(field)).map(open) }
      },
      get: (kind, id) => space.readField(hash, `${kind}:${id}`, id),
      put: (kind, row) => write(kind, row.id, row, ANYTHING),
      swap: (kind, row, expected) => write(kind, row.id, row, expectationOf(expected)),
      remove: (kind, id) => write(kind, id, undefined, ANYTHING),
    }
  }

  return {
    of,
    async scopes() {
      const scopes: string[][] = []
      for await (const batch of space.members(tenants)) scopes.push(batch)
      return [...new Set(scopes.flat())]
    },
    async findUsing(roleId) {
      const [use] = await space.read('zrangebylex', index, ...rangeOf(roleId), 'LIMIT', '0', '1') as unknown[]
      return use === undefined ? undefined : JSON.parse(String(use))[1]
    },
  }
}
