export { RedisAdapter } from './adapter'
export { createRedisInvalidator } from './invalidator'

export type { RedisAdapterConfig } from './adapter'
export type { RedisInvalidatorConfig } from './invalidator'
