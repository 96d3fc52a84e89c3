import { checkKeys, isText } from '../../core/internal'
import type { Invalidation, InvalidationListener, Invalidator } from '../../iam'
import { withTimeout } from '../../iam/internal'
import { senderOf } from './client'
import type { RedisClient } from './client'
import { channelFor } from './prefixes'
import { DROP_EVENTS, subscriberOf } from './subscriber'

export interface RedisInvalidatorConfig {
  /** It publishes. A duplicate of it subscribes, until `engine.close()`. */
  client: RedisClient
  /** The same on every server that shares a store. Default: `nuxt-can:invalidate`. */
  channel?: string
}

/** How long Redis may stay silent before it counts as gone, and how often it is asked. */
const PATIENCE = 1000

/** A message that cannot be read may come from a later release, and may mean anything. */
function parse(message: string): Invalidation {
  try {
    const { kind, id } = JSON.parse(message)
    if (kind === 'policies') return { kind }
    if ((kind === 'subject' || kind === 'tenant') && isText(id)) return { kind, id }
  }
  catch {
    // Falls through to "everything changed".
  }
  return { kind: 'all' }
}

function listen(client: RedisClient, channel: string, listener: InvalidationListener, onBeat: () => void): () => void {
  let connected = false
  let reported = false
  let closed = false
  /** The probe that is waiting for its answer. One from a connection that has since dropped proves nothing. */
  let probing: object | undefined

  /** The listener hears only of a change. */
  function setConnected(value: boolean): void {
    if (connected === value) return
    connected = value
    listener.setConnected(value)
  }

  function lose(cause: unknown): void {
    if (closed) return
    setConnected(false)
    if (!reported) listener.error(cause)
    reported = true
  }

  function drop(cause: unknown): void {
    probing = undefined
    lose(cause ?? new Error('the connection to Redis closed'))
  }

  const subscriber = subscriberOf(client, channel, message => listener.invalidate(parse(message)), drop)

  /** Replies come in order, so after a pong the subscription stands and every earlier message has arrived. */
  async function probe(): Promise<void> {
    const mine = {}
    probing = mine
    try {
      if (!connected) await subscriber.subscribe()
      await subscriber.ping()
      if (probing !== mine || closed) return
      setConnected(true)
      reported = false
      probing = undefined
    }
    catch (error) {
      if (probing === mine) drop(error)
    }
  }

  let ready = false
  subscriber.on('ready', () => {
    ready = true
    setConnected(false)
    void probe()
  })
  for (const event of DROP_EVENTS) {
    subscriber.on(event, () => {
      ready = false
      drop(undefined)
    })
  }
  // A connection that is cut in silence raises no event.
  const heartbeat = setInterval(() => {
    if (probing) lose(new Error(`Redis has not answered for ${PATIENCE} ms`))
    else if (ready) void probe()
    onBeat()
  }, PATIENCE)
  heartbeat.unref?.()

  return () => {
    closed = true
    clearInterval(heartbeat)
    subscriber.close()
  }
}

/** Carries changes between servers through Redis pub/sub. It works with any adapter. */
export function createRedisInvalidator(config: RedisInvalidatorConfig): Invalidator {
  checkKeys(config, ['client', 'channel'], 'invalid-input', 'createRedisInvalidator')
  const { client } = config
  const send = senderOf(client, 'createRedisInvalidator')
  const channel = channelFor(client, config.channel)
  /** Whether a change may not have gone out. It is made good with one message for everything. */
  let owed = false

  function owe(): void {
    owed = true
  }

  function publishOwed(): void {
    if (!owed) return
    owed = false
    send('publish', channel, JSON.stringify({ kind: 'all' })).catch(owe)
  }

  return {
    async publish(change) {
      const sent = send('publish', channel, JSON.stringify(change))
      sent.catch(owe)
      await withTimeout(sent, PATIENCE, () => new Error(`Redis has not answered for ${PATIENCE} ms`))
    },
    subscribe: listener => listen(client, channel, listener, publishOwed),
  }
}
