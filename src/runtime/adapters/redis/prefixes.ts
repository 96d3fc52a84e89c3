// Where a store's keys and messages go, given that a client may have a `keyPrefix` of its own.
import { kindName, refuse } from '../../core/internal'
import { isCluster, isIoRedis, isNodeRedisCluster } from './client'
import type { RedisClient } from './client'

const DEFAULT_PREFIX = 'nuxt-can:'
const DEFAULT_CHANNEL = 'nuxt-can:invalidate'

/** A cluster places a key by what is between its first `{` and the next `}`, unless that is empty. */
const HASH_TAG = /^[^{]*\{[^}]+\}/

function prefixOfClient(client: RedisClient): string {
  // node-redis has public options only on the client of one server, and not on a pool or a cluster.
  const { options, _keyPrefix } = client as { options?: { keyPrefix?: unknown }, _keyPrefix?: unknown }
  return String(options?.keyPrefix ?? _keyPrefix ?? '')
}

/** ioredis adds its prefix to the keys of any command. node-redis does not, for the raw commands that are sent here. */
const ignoredPrefixOf = (client: RedisClient): string => isIoRedis(client) ? '' : prefixOfClient(client)

function warnOfIgnoredPrefix(ignored: string): void {
  console.warn(`[nuxt-can] RedisAdapter does not use its client's keyPrefix "${ignored}". Every app on this Redis `
    + `shares the roles under "${DEFAULT_PREFIX}", so an admin in one is an admin in all. Give the adapter `
    + `keyPrefix: "${ignored}${DEFAULT_PREFIX}" for an empty store of its own, or "${DEFAULT_PREFIX}" to keep what is `
    + 'stored. Give createRedisInvalidator a channel of its own too.')
}

export function warnOfUnsetPrefix(): void {
  console.warn(`[nuxt-can] RedisAdapter's keyPrefix is undefined, so it shares the roles under "${DEFAULT_PREFIX}" with `
    + 'every other app on this Redis. Is an environment variable missing? To use that default, leave the option out.')
}

/** What the adapter puts before each key. */
export function keyPrefixFor(client: RedisClient, given: unknown): string {
  const prefix = given === undefined ? DEFAULT_PREFIX : given
  if (typeof prefix !== 'string') {
    refuse('invalid-input', 'RedisAdapter keyPrefix', `expected text, but got ${kindName(prefix)}.`)
  }
  if (isCluster(client) && !HASH_TAG.test(prefixOfClient(client) + prefix)) {
    const problem = 'on a cluster it needs a hash tag, such as "{nuxt-can}:", which keeps the keys on one node.'
    refuse('invalid-input', 'RedisAdapter keyPrefix', problem)
  }
  const ignored = ignoredPrefixOf(client)
  // Nothing was ever stored through this kind of client without its prefix. For the others, stored keys would move.
  if (isNodeRedisCluster(client)) return ignored + prefix
  if (ignored && given === undefined) warnOfIgnoredPrefix(ignored)
  return prefix
}

export function channelFor(client: RedisClient, given: string | undefined): string {
  if (given !== undefined) return given
  const ignored = ignoredPrefixOf(client)
  if (ignored) {
    console.warn(`[nuxt-can] createRedisInvalidator does not use its client's keyPrefix "${ignored}", so every app on `
      + `this Redis hears its changes. Give it channel: "${ignored}${DEFAULT_CHANNEL}" on all servers of this store.`)
  }
  return DEFAULT_CHANNEL
}
