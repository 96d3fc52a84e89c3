import { createDatabase } from 'db0'
import sqlite from 'db0/connectors/node-sqlite'
import { createStorage } from 'unstorage'
import db0Driver from 'unstorage/drivers/db0'
import redisDriver from 'unstorage/drivers/redis'
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest'
import { InMemoryStorage, createGuantr, fromUnstorage, toChecker } from 'nuxt-can/compat/guantr'
import { captureConsole } from '../support/quiet.ts'
import { redisPath, startRedis } from '../support/redis.ts'
import { rule, storageContract } from './storage-contract.ts'

const logged = captureConsole()

async function expectRefusal(storage, message) {
  const guantr = await createGuantr({ storage })
  logged.length = 0
  expect([await guantr.can('read', ['ticket', {}]), await guantr.cannot('read', ['ticket', {}]), await guantr.can.abstract('read', 'ticket')]).toEqual([false, true, false])
  expect((await toChecker(guantr)).check('read', 'ticket')).toMatchObject({ allowed: false, code: 'undecided' })
  expect(logged).toEqual(Array.from({ length: 4 }, () => expect.stringMatching(message)))
  await expect(guantr.getRules()).rejects.toThrow(message)
  await expect(guantr.relatedRulesFor('read', 'ticket')).rejects.toThrow(message)
}

function bridgeContract(unstorage) {
  storageContract(() => fromUnstorage(unstorage()))

  it('writes a format version, and keeps dates and bigints', async () => {
    const rules = [rule('allow', { due: ['lt', new Date(1)], size: ['in', [2n ** 70n, Infinity]] })]
    await fromUnstorage(unstorage(), { key: 'desk:north' }).setRules(rules)
    expect(await unstorage().getItem('desk:north')).toMatchObject({ version: 1 })
    expect(await fromUnstorage(unstorage(), { key: 'desk:north' }).getRules()).toEqual(rules)
    expect(await fromUnstorage(unstorage(), { key: 'desk:south' }).getRules()).toEqual([])
  })

  it.each([
    ['{"version":1,"rules":[{"effect":"al', /does not hold rules/],
    ['', /does not hold rules/],
    ['null', /does not hold rules/],
    ['{"version":1}', /cannot be read/],
    [JSON.stringify({ version: 1, rules: [rule('allow'), { effect: 'deny' }] }), /cannot be read/],
    [JSON.stringify({ version: 2, rules: [rule('allow')] }), /format version 2/],
    [JSON.stringify([rule('allow')]), /no format version/],
  ])('refuses and reports when the item is %j', async (text, message) => {
    await unstorage().setItem('guantr:rules', text)
    await expectRefusal(fromUnstorage(unstorage()), message)
  })
}

describe('InMemoryStorage', () => {
  const storage = new InMemoryStorage()
  storageContract(() => storage)
})

describe('unstorage on SQLite', () => {
  const unstorage = createStorage({ driver: db0Driver({ database: createDatabase(sqlite({ name: ':memory:' })) }) })
  bridgeContract(() => unstorage)

  it('refuses what is not an unstorage, and a key that is missing', () => {
    expect(() => fromUnstorage({ getItem() {}, setItem() {}, removeItem() {} })).toThrow('createStorage')
    expect(() => fromUnstorage(unstorage, { key: undefined })).toThrow('expected text')
  })
})

describe.skipIf(!redisPath)('unstorage on Redis', () => {
  let redis, unstorage
  beforeAll(async () => {
    redis = await startRedis()
    unstorage = createStorage({ driver: redisDriver({ url: redis.url, maxRetriesPerRequest: 0, retryStrategy: () => 10 }) })
    unstorage.getMount().driver.getInstance().on('error', () => {})
  })
  afterAll(async () => {
    await unstorage.dispose()
    await redis.close()
  })
  bridgeContract(() => unstorage)

  it('refuses while Redis is down, and recovers', async () => {
    const guantr = await createGuantr([rule('allow')], { storage: fromUnstorage(unstorage) })
    await redis.stop()
    await expectRefusal(fromUnstorage(unstorage), /retries/)
    await redis.start()
    await expect.poll(() => guantr.can('read', ['ticket', {}]), { timeout: 20_000 }).toBe(true)
  })
})

it('refuses when a storage gives something other than rules', async () => {
  await expectRefusal({ setRules() {}, getRules: async () => null, queryRules: async () => null }, /gave null/)
})

describe('cache', () => {
  function cached() {
    const map = new Map()
    const storage = new InMemoryStorage()
    storage.cache = { get: async key => map.get(key), set: async (key, value) => map.set(key, value), has: async key => map.has(key), clear: async () => map.clear() }
    return { map, storage, queryRules: vi.spyOn(storage, 'queryRules') }
  }
  const ask = guantr => guantr.can('read', ['ticket', { ownerId: 1 }])

  it('spares the storage, and never gives one user another\'s answer', async () => {
    const { storage, queryRules } = cached()
    const owner = await createGuantr([rule('allow', { ownerId: ['eq', '$ctx.id'] })], { storage, getContext: () => ({ id: 1 }) })
    const other = await createGuantr({ storage, getContext: () => ({ id: 2 }) })
    expect([await ask(owner), await ask(other), await ask(owner)]).toEqual([true, false, true])
    expect(queryRules).toHaveBeenCalledOnce()
    await other.setRules([])
    expect(await ask(owner)).toBe(false)
  })

  it('does not let JSON drop a condition that the storage failed to give', async () => {
    const { map, storage, queryRules } = cached()
    storage.cache.set = async (key, value) => map.set(key, JSON.parse(JSON.stringify(value)))
    queryRules.mockResolvedValue([{ ...rule('allow'), condition: undefined }])
    const guantr = await createGuantr({ storage })
    expect([await ask(guantr), await ask(guantr), queryRules.mock.calls.length]).toEqual([false, false, 1])
  })

  it('does not grow with names that have no rules', async () => {
    const { map, storage } = cached()
    const guantr = await createGuantr({ storage })
    for (let i = 0; i < 20; i++) await guantr.can('read', [`type${i}`, {}])
    expect(map.size).toBe(1)
  })

  it('keeps no revoked rule that a slow check read earlier', async () => {
    const { storage, queryRules } = cached()
    const guantr = await createGuantr([rule('allow')], { storage })
    queryRules.mockImplementationOnce(async () => {
      await createGuantr([], { storage })
      return [rule('allow')]
    })
    expect([await ask(guantr), await ask(guantr)]).toEqual([true, false])
  })

  it('is passed over when it fails, and then setRules changes nothing', async () => {
    const { storage } = cached()
    const guantr = await createGuantr([rule('allow')], { storage })
    storage.cache.has = storage.cache.clear = () => Promise.reject(new Error('cache down'))
    await expect(guantr.setRules([])).rejects.toThrow('cache down')
    expect(await ask(guantr)).toBe(true)
    expect(logged).toEqual([expect.stringContaining('cache down')])
  })

  it('says so when it cannot be cleared after a write', async () => {
    const { storage } = cached()
    storage.cache.clear = vi.fn().mockResolvedValueOnce().mockRejectedValue(new Error('cache down'))
    await expect(createGuantr([], { storage })).rejects.toMatchObject({ code: 'invalidation-failed' })
  })
})
