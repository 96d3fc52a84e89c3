import { RedisAdapter } from 'nuxt-can/adapters/redis'
import { afterAll, beforeAll, beforeEach, describe, expect, it } from 'vitest'
import { redisPath, startRedis } from '../support/redis.ts'
import { closeClient, expectFormat1, expectRefusal, fixture, passesContract, redisClients } from './support.ts'

describe.skipIf(!redisPath)('RedisAdapter', () => {
  let server, raw
  const load = () => Promise.all(JSON.parse(fixture('format-1.redis.json')).map(command => raw.call(...command)))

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

    passesContract(() => new RedisAdapter({ client }))
  })

  it('opens format 1', async () => {
    await load()
    await expectFormat1(new RedisAdapter({ client: raw }))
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

  it('names a client that was not awaited', () => {
    expect(() => new RedisAdapter({ client: Promise.resolve(raw) })).toThrow('Is an await missing?')
  })
})
