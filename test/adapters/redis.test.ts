import { RedisAdapter, createRedisInvalidator } from 'nuxt-can/adapters/redis'
import { Engine } from 'nuxt-can/iam'
import { createClientPool, createSentinel } from 'redis'
import { afterAll, beforeAll, beforeEach, describe, expect, it, onTestFinished } from 'vitest'
import { captureConsole } from '../support/quiet.ts'
import { redisPath, startRedis } from '../support/redis.ts'
import { closeClient, expectFormat1, expectRefusal, expectTenantsFormat1, fixture, passesContract, redisClients } from './support.ts'

describe.skipIf(!redisPath)('RedisAdapter', () => {
  let server, raw
  const load = (name = 'format-1') => Promise.all(JSON.parse(fixture(`${name}.redis.json`)).map(command => raw.call(...command)))

  beforeAll(async () => {
    server = await startRedis()
    raw = await redisClients.ioredis(server.url)
  })
  beforeEach(async () => {
    await raw.flushall()
  })
  afterAll(async () => {
    closeClient(raw)
    await server.close()
  })

  describe.each([['ioredis', {}], ['ioredis', { keyPrefix: 'app:' }], ['redis', { RESP: 2 }], ['redis', { RESP: 3 }]])('on %s %j', (name, options) => {
    let client
    beforeAll(async () => {
      client = await redisClients[name](server.url, options)
    })
    afterAll(() => closeClient(client))

    passesContract(() => new RedisAdapter({ client }), { extensions: true })
  })

  it('opens format 1', async () => {
    await load()
    await expectFormat1(new RedisAdapter({ client: raw }))
  })

  it('opens tenants and expiring assignments', async () => {
    await load('tenants-1')
    await expectTenantsFormat1(new RedisAdapter({ client: raw }))
  })

  it('writes an expiring assignment in a format that the first release refuses', async () => {
    await new Engine({ adapter: new RedisAdapter({ client: raw }) }).admin.import(JSON.parse(fixture('export-1.json')))
    expect(await raw.hget('nuxt-can:assignments:u2', '["editor","ac:me"]')).toBe('2:2999-01-01T00:00:00.000Z')
  })

  it('lists holders beside a server of the first release, which keeps no index', async () => {
    const adapter = new RedisAdapter({ client: raw })
    const holders = async () => (await adapter.listHolders('agent', { limit: 2 })).holders.map(({ subjectId }) => subjectId)
    await load()
    await adapter.assignRole('u3', 'agent', 'us')
    expect(await holders()).toEqual(['u:1', 'u2'])
    await raw.multi().del('nuxt-can:assignments:u%3A1').srem('nuxt-can:holders:agent', 'u:1').exec()
    expect(await holders()).toEqual(['u2', 'u3'])
    await raw.multi().hset('nuxt-can:assignments:u0', '["agent",""]', '1').sadd('nuxt-can:holders:agent', 'u0').exec()
    expect(await holders()).toEqual(['u0', 'u2'])
  })

  it('exports its own keys alone, and leaves none behind a tenant', async () => {
    const [one, wide] = ['a:', '[ab]*'].map(keyPrefix => new Engine({ adapter: new RedisAdapter({ client: raw, keyPrefix }) }))
    const acme = one.adminFor('acme')
    await acme.import({ roles: [{ id: 'r', name: 'r', permissions: [] }], assignments: Array.from({ length: 1200 }, (_, subjectId) => ({ subjectId, roleId: 'r' })) })
    expect([(await one.admin.export()).assignments.length, (await acme.export()).assignments.length, (await wide.admin.export()).assignments]).toEqual([1200, 1200, []])
    await acme.deleteRole('r')
    expect(await raw.dbsize()).toBe(0)
  })

  it.each([['role:editor', '{oops'], ['policy:sealed', '7:{}'], ['quota:x', '1:{"id":"x"}']])('refuses one tenant alone when its %s is %s', async (field, value) => {
    await load('tenants-1')
    await raw.hset('nuxt-can:tenant:ac%3Ame', field, value)
    const engine = new Engine({ adapter: new RedisAdapter({ client: raw }), hooks: { onError() {} } })
    const codeIn = async scope => (await engine.check('u1', 'read', { type: 'ticket', attributes: {} }, undefined, scope)).code
    expect([await codeIn('ac:me'), await codeIn('bolt')]).toEqual(['error', 'no-rule'])
  })

  it.each([
    ['policies', 'own-team', '7:{}', 'unknown-format', /policy "own-team" has format version 7/],
    ['assignments:u%3A1', '["agent",""]', '7', 'unknown-format', /"agent" to "u:1" has format version 7/],
    ['policies', 'own-team', '{}', 'corrupt-store', /"own-team" has no format version/],
    ['policies', 'own-team', '1:null', 'corrupt-store', /"own-team" holds something with another id/],
  ])('refuses when %s has %s set to %s', async (key, field, value, code, message) => {
    await load()
    await raw.hset(`nuxt-can:${key}`, field, value)
    await expectRefusal(new RedisAdapter({ client: raw }), code, message)
  })

  it('keeps prefixes apart, and leaves no key behind a role with many holders', async () => {
    const [one, other] = ['one:', 'other:'].map(keyPrefix => new RedisAdapter({ client: raw, keyPrefix }))
    await Promise.all(Array.from({ length: 1500 }, (_, i) => one.assignRole(`u${i}`, 'agent', ...i % 2 ? ['eu'] : [])))
    expect([await one.getSubjectRoles('u0'), await other.getSubjectRoles('u0')]).toEqual([['agent'], []])
    await one.deleteRole('agent')
    expect(await raw.dbsize()).toBe(0)
  })

  describe('beside a client\'s own keyPrefix', () => {
    const warnings = captureConsole()
    const connectors = { ...redisClients, pool: async (url, options) => createClientPool({ url, ...options }) }

    async function connect(library, keyPrefix = 'staging:') {
      const client = await connectors[library](server.url, { keyPrefix })
      if (library === 'pool') await client.connect()
      onTestFinished(() => closeClient(client))
      return client
    }

    it.each(['redis', 'pool'])('warns that one from %s is not used, and still opens what is stored', async (library) => {
      await load()
      await expectFormat1(new RedisAdapter({ client: await connect(library) }))
      expect(warnings).toEqual([expect.stringMatching(/keyPrefix "staging:".*keyPrefix: "staging:nuxt-can:".*channel/)])
    })

    it('warns of the invalidator\'s channel', async () => {
      createRedisInvalidator({ client: await connect('redis') })
      expect(warnings).toEqual([expect.stringContaining('channel: "staging:nuxt-can:invalidate"')])
    })

    it('is silent where nothing is shared by mistake', async () => {
      const client = await connect('redis')
      await new RedisAdapter({ client, keyPrefix: 'own:' }).setSubjectAttributes('u', { a: 1 })
      await new RedisAdapter({ client: await connect('ioredis') }).setSubjectAttributes('u', { a: 1 })
      await new RedisAdapter({ client: await connect('redis', '') }).setSubjectAttributes('u', { a: 1 })
      createRedisInvalidator({ client, channel: 'own' })
      expect((await raw.keys('*')).toSorted()).toEqual(['nuxt-can:attributes:u', 'own:attributes:u', 'staging:nuxt-can:attributes:u'])
      expect(warnings).toEqual([])
    })
  })

  it('names a client of a kind that it cannot use', async () => {
    const sentinel = createSentinel({ name: 'main', sentinelRootNodes: [{ host: '127.0.0.1', port: server.port }] })
    expect(() => new RedisAdapter({ client: sentinel })).toThrow('createSentinel() from redis is not supported')
    expect(() => new Engine({ adapter: new RedisAdapter({ client: raw }), invalidator: createRedisInvalidator({ client: createClientPool({ url: server.url }) }) })).toThrow('not a pool')
    await expect(new RedisAdapter({ client: raw.pipeline() }).revokeRole('u', 'admin')).rejects.toThrow('not a pipeline')
  })

  it('names a client that was not awaited', () => {
    expect(() => new RedisAdapter({ client: Promise.resolve(raw) })).toThrow('Is an await missing?')
  })
})
