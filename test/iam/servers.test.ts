import { fork } from 'node:child_process'
import { once } from 'node:events'
import { rmSync } from 'node:fs'
import { connect, createServer } from 'node:net'
import { join } from 'node:path'
import { DatabaseSync } from 'node:sqlite'
import { build } from 'esbuild'
import { createRedisInvalidator } from 'nuxt-can/adapters/redis'
import { Engine } from 'nuxt-can/iam'
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest'
import { closeClient, documented, redisClients } from '../adapters/support.ts'
import { sourceEntries } from '../support/aliases.ts'
import { scratch } from '../support/app.ts'
import { redisPath, startRedis } from '../support/redis.ts'
import { everything, setUp, ticket } from './support.ts'

// The TTL is an hour in these tests, so only a message explains a change.
const soon = ask => expect.poll(ask, { timeout: 20_000, interval: 20 })

describe.skipIf(!redisPath)('several servers', () => {
  let redis, dir

  beforeAll(async () => {
    redis = await startRedis()
    dir = scratch({})
    await build({ entryPoints: [join(import.meta.dirname, 'fixtures/server.ts')], outfile: join(dir, 'server.mjs'), bundle: true, format: 'esm', platform: 'node', alias: sourceEntries })
  })
  afterAll(async () => {
    await redis.close()
    rmSync(dir, { recursive: true })
  })

  /** Two processes, one on each client library, with `u1` granted and cached in both. */
  async function startTwo(...file: string[]) {
    const servers = await Promise.all(['ioredis', 'redis'].map(async (library) => {
      const child = fork(join(dir, 'server.mjs'), [library, redis.url, ...file], { execArgv: ['--no-warnings'] })
      onTestFinished(() => void child.kill())
      await once(child, 'message')
      return async (...message) => {
        child.send(message)
        return (await once(child, 'message'))[0].answer
      }
    }))
    await servers[0]('saveRole', everything)
    await servers[0]('assignRole', 'u1', 'member')
    for (const server of servers) await soon(() => server('cached')).toBe(true)
    return servers
  }

  async function expectChangesToCross([one, other]) {
    for (const [writer, reader] of [[one, other], [other, one]]) {
      await writer('assignRole', 'u1', 'member')
      await soon(() => reader('cached')).toBe(true)
      await writer('revokeRole', 'u1', 'member')
      await soon(() => reader('cached')).toBe(false)
    }
  }

  it('refuse while their Redis store is down, and recover', async () => {
    const servers = await startTwo()
    await redis.stop()
    await Promise.all(servers.map(async (server) => {
      await soon(() => server('can')).toBe(false)
      expect(await server('errors')).toEqual(expect.arrayContaining(['invalidation-failed', 'store-failed']))
    }))
    await redis.start()
    for (const server of servers) await soon(() => server('cached')).toBe(true)
    await expectChangesToCross(servers)
  })

  it('read their SQL store on every check while Redis is down', async () => {
    const file = join(dir, 'store.db')
    const sqlite = new DatabaseSync(file)
    sqlite.exec(documented('sql'))
    sqlite.close()
    const servers = await startTwo(file)
    await expectChangesToCross(servers)
    await servers[0]('assignRole', 'u1', 'member')
    await soon(() => servers[1]('cached')).toBe(true)

    await redis.stop()
    await soon(() => servers[1]('cached')).toBe('not cached')
    expect(await servers[1]('can')).toBe(true)
    await servers[0]('revokeRole', 'u1', 'member')
    expect(await servers[1]('can')).toBe(false)
    await redis.start()
    for (const server of servers) await soon(() => server('cached')).toBe(false)
  })

  describe.concurrent.for(['ioredis', 'redis'])('on %s', (library) => {
    /** An engine whose connections pass through a relay that can stall, and a test of whether it caches. */
    async function listening(channel, onFinished) {
      const sockets = []
      const relay = createServer((socket) => {
        const upstream = connect(redis.port, '127.0.0.1')
        for (const [from, to] of [[socket, upstream], [upstream, socket]]) sockets.push(from.on('data', data => to.write(data)).on('error', () => {}).on('close', () => to.destroy()))
      })
      await once(relay.listen(0, '127.0.0.1'), 'listening')
      const client = await redisClients[library](`redis://127.0.0.1:${relay.address().port}`)
      const { engine, adapter, errors } = setUp({ cacheTTL: 3600, invalidator: createRedisInvalidator({ client, channel }) })
      onFinished(() => {
        engine.close()
        closeClient(client)
        relay.close()
      })
      const loads = vi.spyOn(adapter, 'getSubjectRoles')
      const can = () => engine.can('u1', 'read', ticket())
      const caches = async () => {
        await can()
        const before = loads.mock.calls.length
        await can()
        return loads.mock.calls.length === before
      }
      await vi.waitUntil(caches, 20_000)
      return { engine, adapter, errors, client, sockets, can, caches }
    }

    it('stops caching when Redis goes silent, and starts afresh when it speaks', async ({ onTestFinished }) => {
      const { adapter, errors, sockets, can, caches } = await listening(`silent-${library}`, onTestFinished)
      sockets.forEach(socket => socket.pause())
      await adapter.revokeRole('u1', 'member')
      await vi.waitUntil(async () => !await can(), 20_000)
      sockets.forEach(socket => socket.resume())
      await vi.waitUntil(caches, 20_000)
      expect([await can(), errors[0].code]).toEqual([false, 'invalidation-failed'])
    })

    it('drops everything on a message that it cannot read, and unsubscribes on close', async ({ onTestFinished }) => {
      const channel = `unread-${library}`
      const { engine, adapter, client, can, caches } = await listening(channel, onTestFinished)
      await adapter.revokeRole('u1', 'member')
      await client.publish(channel, '{"kind":"newer"')
      await vi.waitUntil(async () => !await can(), 20_000)
      engine.close()
      await vi.waitUntil(async () => await client.publish(channel, '') === 0, 20_000)
      expect(await caches()).toBe(false)
    })

    it('makes good a change that it could not publish', async ({ onTestFinished }) => {
      const channel = `owed-${library}`
      const { adapter, can } = await listening(channel, onTestFinished)
      const client = await redisClients[library](redis.url)
      const errors = []
      const writer = new Engine({ adapter, invalidator: createRedisInvalidator({ client, channel }), hooks: { onError: error => errors.push(error.message) } })
      onTestFinished(() => {
        writer.close()
        closeClient(client)
      })
      await client.ping()
      vi.spyOn(client, library === 'ioredis' ? 'call' : 'sendCommand').mockRejectedValueOnce(new Error('offline'))
      await writer.admin.revokeRole('u1', 'member')
      expect(errors).toContainEqual(expect.stringContaining('have not been told'))
      await vi.waitUntil(async () => !await can(), 20_000)
    })
  })
})
