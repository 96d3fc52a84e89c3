import { refuse } from '../../core/internal'
import { isCluster, isIoRedis, isIoRedisCluster } from './client'
import type { Connection, IoRedisCluster, NodeRedis, NodeRedisCluster, RedisClient } from './client'

export interface Subscriber extends Connection {
  /** Safe to repeat. */
  subscribe(): Promise<unknown>
  close(): void
}

type OnMessage = (message: string) => void
type OnError = (error: unknown) => void

/** How the clients say that a connection has gone. */
export const DROP_EVENTS = ['close', 'end', 'reconnecting']

/** Milliseconds before another node of a cluster is tried. */
const RETRY_DELAY = 200

function serverSubscriber(client: RedisClient, channel: string, onMessage: OnMessage, onError: OnError): Subscriber {
  if (!(client as NodeRedis).duplicate) {
    const problem = 'it has no duplicate(), which subscribing needs. Pass a client, not a pool.'
    refuse('invalid-input', 'createRedisInvalidator client', problem)
  }
  const connection = isIoRedis(client)
    ? client.duplicate({ lazyConnect: false, autoResubscribe: false })
    : (client as NodeRedis).duplicate()
  const shared: Connection = {
    on: (event, listener) => connection.on(event, listener),
    ping: async () => connection.ping(),
  }
  connection.on('error', onError)
  if (isIoRedis(connection)) {
    connection.on('message', (_: string, message: string) => onMessage(message))
    return { ...shared, subscribe: async () => connection.subscribe(channel), close: () => connection.disconnect() }
  }
  let closed = false
  const close = (): void => {
    closed = true
    Promise.resolve().then(() => connection.disconnect()).catch(() => {})
  }
  connection.connect().then(() => closed && close(), onError)
  return { ...shared, subscribe: async () => connection.subscribe(channel, onMessage), close }
}

function anyOf<Node>(nodes: Node[]): Node {
  const node = nodes[Math.floor(Math.random() * nodes.length)]
  if (!node) throw new Error('the client knows no node of its Redis cluster')
  return node
}

async function anyNodeOf(cluster: IoRedisCluster | NodeRedisCluster): Promise<RedisClient> {
  if (!isIoRedisCluster(cluster)) return cluster.nodeClient(anyOf(cluster.masters))
  // It learns its nodes as it connects, which a lazy one does at its first command.
  if (cluster.status !== 'ready') await cluster.ping()
  return anyOf(cluster.nodes('master'))
}

/**
 * A cluster's own client moves its subscription between nodes in silence, and pings on another connection, so it can
 * lose a message unnoticed. Every node hears every message, so this subscribes to one, and to another when that fails.
 */
function clusterSubscriber(
  cluster: IoRedisCluster | NodeRedisCluster,
  channel: string,
  onMessage: OnMessage,
  onError: OnError,
): Subscriber {
  const listeners: [event: string, listener: () => void][] = []
  let current: Subscriber | undefined
  let retry: ReturnType<typeof setTimeout> | undefined
  let closed = false

  function emit(event: string): void {
    for (const [name, listener] of listeners) {
      if (name === event) listener()
    }
  }

  function moveOn(cause: unknown): void {
    const failed = current
    current = undefined
    failed?.close()
    if (closed) return
    onError(cause)
    emit('close')
    retry = setTimeout(() => connect().catch(moveOn), RETRY_DELAY)
    retry.unref?.()
  }

  async function connect(): Promise<void> {
    const node = await anyNodeOf(cluster)
    if (closed) return
    const fail: OnError = cause => current === subscriber && moveOn(cause)
    const subscriber: Subscriber = serverSubscriber(node, channel, onMessage, fail)
    current = subscriber
    subscriber.on('ready', () => current === subscriber && emit('ready'))
    for (const event of DROP_EVENTS) subscriber.on(event, () => fail(undefined))
  }

  function connected(): Subscriber {
    if (!current) throw new Error('no node of the Redis cluster is connected')
    return current
  }

  connect().catch(moveOn)
  return {
    on: (event, listener) => listeners.push([event, listener]),
    ping: async () => connected().ping(),
    subscribe: async () => connected().subscribe(),
    close() {
      closed = true
      clearTimeout(retry)
      current?.close()
    },
  }
}

/** Opens a second connection, since one that subscribes can do nothing else. */
export function subscriberOf(client: RedisClient, channel: string, onMessage: OnMessage, onError: OnError): Subscriber {
  if (isCluster(client)) return clusterSubscriber(client, channel, onMessage, onError)
  return serverSubscriber(client, channel, onMessage, onError)
}
