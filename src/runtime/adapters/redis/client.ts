import { isThenable, kindName, refuse } from '../../core/internal'

export interface Connection {
  on(event: string, listener: (...args: never[]) => void): unknown
  ping(): Promise<unknown>
}

export interface IoRedis extends Connection {
  call(command: string, ...args: string[]): Promise<unknown>
  duplicate(override?: object): IoRedis
  subscribe(channel: string): Promise<unknown>
  disconnect(): void
}

export interface IoRedisCluster extends IoRedis {
  isCluster: true
  status: string
  nodes(role: 'master'): IoRedis[]
}

export interface NodeRedis extends Connection {
  sendCommand(args: string[]): Promise<unknown>
  duplicate(): NodeRedis
  connect(): Promise<unknown>
  subscribe(channel: string, listener: (message: string) => void): Promise<unknown>
  disconnect(): Promise<unknown>
}

export interface NodeRedisCluster {
  sendCommand(firstKey: string | undefined, isReadonly: boolean, args: string[]): Promise<unknown>
  masters: object[]
  nodeClient(node: object): NodeRedis | Promise<NodeRedis>
}

/** A client from `ioredis`, or a connected one from `redis`, of one server or of a cluster. */
export type RedisClient
  = Pick<IoRedis, 'call'> | Pick<NodeRedis, 'sendCommand'> | Pick<NodeRedisCluster, 'sendCommand' | 'masters'>

export type Send = (command: string, ...args: string[]) => Promise<unknown>

const has = (client: RedisClient, method: string): boolean => typeof Object(client)[method] === 'function'

export const isIoRedis = (client: RedisClient): client is IoRedis => has(client, 'call')
export const isNodeRedisCluster = (client: RedisClient): client is NodeRedisCluster => has(client, 'nodeClient')
export const isIoRedisCluster = (client: RedisClient): client is IoRedisCluster =>
  (client as IoRedisCluster).isCluster === true

export const isCluster = (client: RedisClient): client is IoRedisCluster | NodeRedisCluster =>
  isIoRedisCluster(client) || isNodeRedisCluster(client)

const isNodeRedisSentinel = (client: RedisClient): boolean =>
  has(client, 'getSentinelNode') || has(client, 'release')

function rawSenderOf(client: RedisClient, place: string): Send {
  if (isIoRedis(client)) return (command, ...args) => client.call(command, ...args)
  if (isNodeRedisCluster(client)) {
    return (command, ...args) => {
      // A script's keys come after its text and their number.
      const firstKey = command === 'eval' ? args[2] : args[0]
      return client.sendCommand(firstKey, false, [command.toUpperCase(), ...args])
    }
  }
  if (isNodeRedisSentinel(client)) {
    refuse('invalid-input', place, 'createSentinel() from redis is not supported. For Sentinel, use ioredis.')
  }
  if (has(client, 'sendCommand')) {
    return (command, ...args) => (client as NodeRedis).sendCommand([command.toUpperCase(), ...args])
  }
  const problem = `expected a client from ioredis or redis, but got ${kindName(client)}. Is an await missing?`
  refuse('invalid-input', place, problem)
}

export function senderOf(client: RedisClient, owner: string): Send {
  const place = `${owner} client`
  const send = rawSenderOf(client, place)
  return async (command, ...args) => {
    const reply = send(command, ...args)
    if (isThenable(reply)) return reply
    // Otherwise a revocation that was only queued would pass for stored.
    refuse('invalid-input', place, 'its commands give no promise. Pass the client, not a pipeline or a legacy client.')
  }
}
