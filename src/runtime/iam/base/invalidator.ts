import type { Invalidator } from '../types'

/** A Redis client has `publish` and `subscribe` too, and would carry nothing. Both common ones have `duplicate`. */
export function isRedisClient(given: Invalidator): boolean {
  return typeof (given as { duplicate?: unknown }).duplicate === 'function'
}

export const WRAP_CLIENT = 'invalidator is a Redis client. Give createRedisInvalidator({ client }) in its place.'
