// A subject's hash says what it holds. Beside it, each role has the set of its holders, and an index of its assignments
// in the order of their scopes. An earlier release keeps the first two alone, so `indexed` counts the holders that the
// index knows of. When that is not the size of the set, the index is filled in.
import type { AssignmentRow, AssignmentRows, HolderRange, HolderRow, Row } from '../../iam/internal'
import { BATCH, pack, rangeOf, rowsOf } from './hashes'
import type { Keyspace } from './hashes'

const NAMES = `
local held, holders, index, indexed = KEYS[1], KEYS[2], KEYS[3], KEYS[4]
local subject, role, subjectJson, ofRole = ARGV[1], ARGV[2], ARGV[3], ARGV[4]
local function starts(field, start) return field:sub(1, #start) == start end
local function entryOf(field) return '[' .. field:sub(#ofRole + 1, -2) .. ',' .. subjectJson .. ']' end`

const ASSIGN = `${NAMES}
local field, value = ARGV[5], ARGV[6]
redis.call('HSET', held, field, value)
redis.call('ZADD', index, 0, entryOf(field))
redis.call('HINCRBY', indexed, role, redis.call('SADD', holders, subject))`

const REVOKE = `${NAMES}
local revoked = ARGV[5]
local holdsStill = false
for _, field in ipairs(redis.call('HKEYS', held)) do
  if starts(field, revoked) then
    redis.call('HDEL', held, field)
    redis.call('ZREM', index, entryOf(field))
  elseif starts(field, ofRole) then holdsStill = true end
end
if holdsStill or redis.call('SREM', holders, subject) == 0 then return end
if redis.call('EXISTS', holders) == 1 then
  redis.call('HINCRBY', indexed, role, -1)
else
  redis.call('HDEL', indexed, role)
  redis.call('DEL', index)
end`

const INDEX = `${NAMES}
for _, field in ipairs(redis.call('HKEYS', held)) do
  if starts(field, ofRole) then redis.call('ZADD', index, 0, entryOf(field)) end
end`

const COUNT_UNINDEXED = `return redis.call('SCARD', KEYS[1]) - (redis.call('HGET', KEYS[2], ARGV[1]) or 0)`

const MARK_INDEXED = `
local size = redis.call('SCARD', KEYS[1])
if size > 0 then redis.call('HSET', KEYS[2], ARGV[1], size) else redis.call('HDEL', KEYS[2], ARGV[1]) end`

const fieldOf = (roleId: string, scope: string): string => JSON.stringify([roleId, scope])

function openRow({ id, format, data }: Row): AssignmentRow {
  const [roleId, scope] = JSON.parse(id)
  return { roleId, scope, format, expiresAt: data || undefined }
}

export function assignmentRows(space: Keyspace): AssignmentRows {
  const indexed = `${space.prefix}indexed`
  const fieldsOfRole = (roleId: string): string => `[${JSON.stringify(roleId)},`

  function run(script: string, subjectId: string, roleId: string, ...args: string[]): Promise<unknown> {
    const keys = [space.key('assignments', subjectId), space.key('holders', roleId), space.key('holdings', roleId), indexed]
    return space.run(script, keys, subjectId, roleId, JSON.stringify(subjectId), fieldsOfRole(roleId), ...args)
  }

  function revoke(subjectId: string, roleId: string, scope: string | undefined): Promise<unknown> {
    return run(REVOKE, subjectId, roleId, scope === undefined ? fieldsOfRole(roleId) : fieldOf(roleId, scope))
  }

  async function forEachHolder(roleId: string, act: (subjectId: string) => Promise<unknown>): Promise<void> {
    for await (const subjectIds of space.members(space.key('holders', roleId))) await Promise.all(subjectIds.map(act))
  }

  async function completeIndex(roleId: string): Promise<void> {
    const keys = [space.key('holders', roleId), indexed]
    if (Number(await space.run(COUNT_UNINDEXED, keys, roleId)) === 0) return
    await forEachHolder(roleId, subjectId => run(INDEX, subjectId, roleId))
    await space.run(MARK_INDEXED, keys, roleId)
  }

  /** Null for an entry whose assignment an earlier release has revoked. */
  async function rowAt(roleId: string, entry: string): Promise<HolderRow | null> {
    const [scope, subjectId] = JSON.parse(entry) as [string, string]
    const row = await space.readField(space.key('assignments', subjectId), fieldOf(roleId, scope))
    return row && { ...openRow(row), subjectId }
  }

  async function holders(roleId: string, { scope, after, limit }: HolderRange): Promise<HolderRow[]> {
    await completeIndex(roleId)
    const [start, max] = scope === undefined ? ['-', '+'] : rangeOf(scope)
    // A cursor from another scope must not widen the range.
    const resumes = after && (scope ?? after.scope) === after.scope
    let min = resumes ? `(${JSON.stringify([after.scope, after.subjectId])}` : start
    const found: HolderRow[] = []
    while (found.length < limit) {
      const wanted = limit - found.length
      const range = [min, max, 'LIMIT', '0', String(wanted)]
      const entries = await space.read('zrangebylex', space.key('holdings', roleId), ...range) as unknown[]
      const rows = await Promise.all(entries.map(entry => rowAt(roleId, String(entry))))
      found.push(...rows.filter(row => row !== null))
      if (entries.length < wanted) break
      min = `(${entries.at(-1)}`
    }
    return found
  }

  const assignments = async (subjectId: string): Promise<HolderRow[]> =>
    rowsOf(await space.readHash(space.key('assignments', subjectId))).map(row => ({ ...openRow(row), subjectId }))

  return {
    assignments,
    holders,
    allAssignments: () => space.readEach('assignments', assignments),
    assign(subjectId, { roleId, scope, format, expiresAt }) {
      const value = expiresAt === undefined ? String(format) : pack({ format, data: expiresAt })
      return run(ASSIGN, subjectId, roleId, fieldOf(roleId, scope), value)
    },
    revoke,
    async revokeFromAll(roleId, scope) {
      if (scope === undefined) return forEachHolder(roleId, subjectId => revoke(subjectId, roleId, undefined))
      let batch: HolderRow[]
      do {
        batch = await holders(roleId, { scope, after: undefined, limit: BATCH })
        await Promise.all(batch.map(({ subjectId }) => revoke(subjectId, roleId, scope)))
      } while (batch.length === BATCH)
    },
  }
}
