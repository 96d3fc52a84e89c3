import { Cluster } from 'ioredis'
import { RedisAdapter, createRedisInvalidator } from 'nuxt-can/adapters/redis'
import { createCluster } from 'redis'
import { afterAll, beforeAll, beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest'
import { startRedisCluster } from '../support/redis-cluster.ts'
import { redisPath } from '../support/redis.ts'
import { closeClient, passesContract } from './support.ts'

const PATIENT = { timeout: 15_000 }

describe.skipIf(!redisPath)('on a Redis cluster', () => {
  let cluster
  const clients = []
  const libraries = {
    ioredis: async (port, options) => new Cluster([{ host: '127.0.0.1', port }], { scaleReads: 'slave', ...options }).on('error', () => {}),
    redis: (port, options) => createCluster({ rootNodes: [{ url: `redis://127.0.0.1:${port}` }], useReplicas: true, ...options }).on('error', () => {}).connect(),
  }

  async function connect(library, options = {}) {
    clients.push(await libraries[library](cluster.primaries[0].port, options))
    return clients.at(-1)
  }

  function listen(client) {
    const heard = { changes: [], connected: [] }
    const stop = createRedisInvalidator({ client }).subscribe({
      invalidate: change => heard.changes.push(change),
      setConnected: value => heard.connected.push(value),
      error() {},
    })
    onTestFinished(stop)
    return { ...heard, stop }
  }

  const countSubscribers = node => node.client.pubsub('NUMSUB', 'nuxt-can:invalidate').then(([, count]) => count)

  beforeAll(async () => {
    cluster = await startRedisCluster()
  })
  afterAll(async () => {
    clients.forEach(closeClient)
    await cluster.close()
  })

  describe.each(Object.keys(libraries))('%s', (library) => {
    let client
    beforeAll(async () => {
      client = await connect(library)
    })
    beforeEach(async () => {
      await Promise.all(cluster.primaries.map(node => node.client.flushall()))
    })

    // This tag is on the second primary, and `{b}` on the first.
    passesContract(() => new RedisAdapter({ client, keyPrefix: '{a}:' }), { extensions: true })

    it('reads nothing from a replica', async () => {
      const adapter = new RedisAdapter({ client, keyPrefix: '{b}:' })
      await adapter.forTenant('acme').saveRole({ id: 'r', name: 'r', permissions: [] })
      await adapter.assignRole('u', 'r')
      await cluster.replica.client.config('RESETSTAT')
      const reads = [adapter.getRole('r'), adapter.listHolders('r', { limit: 5 }), adapter.listTenants(), adapter.findTenantUsing('r'), adapter.getSubjectRoles('u')]
      expect(await Promise.all(reads)).toEqual([null, { holders: [{ subjectId: 'u' }] }, ['acme'], 'acme', ['r']])
      expect(await cluster.replica.client.info('commandstats')).not.toMatch(/hget|sscan|zrange|eval/)
    })

    it.each([undefined, 'can:', '{}{can}:'])('refuses the prefix %s, which has no hash tag', (keyPrefix) => {
      expect(() => new RedisAdapter({ client, keyPrefix })).toThrow('needs a hash tag')
    })

    it('keeps apart the stores of clients with prefixes of their own', async () => {
      const staging = new RedisAdapter({ client: await connect(library, { keyPrefix: '{staging}:' }) })
      const production = new RedisAdapter({ client: await connect(library, { keyPrefix: '{production}:' }) })
      await staging.assignRole('u', 'admin')
      expect([await staging.listAssignments(), await production.getSubjectRoles('u')]).toEqual([[{ subjectId: 'u', roleId: 'admin' }], []])
    })

    it('carries changes, tells of a gap in its subscription, and leaves none behind', async () => {
      const { changes, connected, stop } = listen(await connect(library))
      await vi.waitFor(() => expect(connected).toEqual([true]), PATIENT)
      for (const node of cluster.primaries) await node.client.client('KILL', 'TYPE', 'pubsub')
      await vi.waitFor(() => expect(connected).toEqual([true, false, true]), PATIENT)
      await createRedisInvalidator({ client }).publish({ kind: 'subject', id: 'u' })
      await vi.waitFor(() => expect(changes).toMatchObject([{ kind: 'subject', id: 'u' }]), PATIENT)
      stop()
      await vi.waitFor(async () => expect(await Promise.all(cluster.primaries.map(countSubscribers))).toEqual([0, 0]), PATIENT)
    })
  })

  it('serves a client that pipelines by itself', async () => {
    const client = await connect('ioredis', { enableAutoPipelining: true })
    const adapters = ['{a}p:', '{b}p:'].map(keyPrefix => new RedisAdapter({ client, keyPrefix }))
    await Promise.all(adapters.map(adapter => adapter.assignRole('u', 'r')))
    expect(await Promise.all(adapters.map(adapter => adapter.getSubjectRoles('u')))).toEqual([['r'], ['r']])
  })

  it('moves its subscriptions off a node that is gone', async () => {
    const [stays, goes] = cluster.primaries
    const connected = [await connect('ioredis'), await connect('redis')]
    // Each picks a node at random.
    const listeners = connected.flatMap(client => Array.from({ length: 10 }, () => listen(client)))
    const allConnected = () => expect(listeners.every(listener => listener.connected.at(-1))).toBe(true)
    await vi.waitFor(allConnected, PATIENT)
    await goes.stop()
    await vi.waitFor(async () => expect(await countSubscribers(stays)).toBe(20), PATIENT)
    await vi.waitFor(allConnected, PATIENT)
  })
})
