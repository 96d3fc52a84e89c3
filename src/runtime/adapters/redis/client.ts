import { kindName, refuse } from '../../core/internal'

interface Connection {
  on(event: string, listener: (...args: never[]) => void): unknown
  ping(): Promise<unknown>
}

interface IoRedis extends Connection {
  call(command: string, ...args: string[]): Promise<unknown>
  duplicate(override?: object): IoRedis
  subscribe(channel: string): Promise<unknown>
  disconnect(): void
}

interface NodeRedis extends Connection {
  sendCommand(args: string[]): Promise<unknown>
  duplicate(): NodeRedis
  connect(): Promise<unknown>
  subscribe(channel: string, listener: (message: string) => void): Promise<unknown>
  disconnect(): Promise<unknown>
}

/** A client from `ioredis`, or a connected one from `redis`. */
export type RedisClient = Pick<IoRedis, 'call'> | Pick<NodeRedis, 'sendCommand'>

export type Send = (command: string, ...args: string[]) => Promise<unknown>

const isIoRedis = (client: RedisClient): client is IoRedis => typeof (client as IoRedis)?.call === 'function'

export function senderOf(client: RedisClient, place: string): Send {
  if (isIoRedis(client)) return async (command, ...args) => client.call(command, ...args)
  const other = client as NodeRedis | undefined
  if (typeof other?.sendCommand === 'function') {
    return async (command, ...args) => other.sendCommand([command.toUpperCase(), ...args])
  }
  refuse(
    'invalid-input',
    `${place} client`,
    `expected a client from ioredis or redis, but got ${kindName(client)}. Is an await missing?`,
  )
}

export interface Subscriber extends Connection {
  /** Safe to repeat. */
  subscribe(): Promise<unknown>
  close(): void
}

/** Opens a second connection, since one that subscribes can do nothing else. */
export function subscriberOf(
  client: RedisClient,
  channel: string,
  onMessage: (message: string) => void,
  onError: (error: unknown) => void,
): Subscriber {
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
