import Redis from 'ioredis'
import { createClient } from 'redis'
import { expect, it, vi } from 'vitest'
import { defineAccess } from 'nuxt-can/core'
import { Engine, MemoryAdapter, defineRole } from 'nuxt-can/iam'
import { STORE } from '../../src/runtime/iam/internal.ts'
import { defineServerAccess } from '../../src/runtime/server/define.ts'
import { inTurn, nextDelay } from '../../src/runtime/server/live/pace.ts'
import { hostLimits } from '../../src/setup/live.ts'

const silent = { publish: async () => {}, subscribe: () => () => {} }

it('tells a hundred browsers at once, spreads the rest, and then starts afresh', () => {
  const delays = Array.from({ length: 2000 }, () => nextDelay(1000))
  expect([delays[99], delays[100], delays[1999]]).toEqual([0, 5, 9500])
  expect(nextDelay(20_000)).toBe(0)
})

it('compares only so many snapshots at a time, also after some have failed', async () => {
  let running = 0
  let most = 0
  async function compare() {
    most = Math.max(most, ++running)
    await new Promise(resolve => setTimeout(resolve))
    running--
    throw new Error('The store is down.')
  }
  const results = await Promise.allSettled(Array.from({ length: 100 }, () => inTurn(compare)))
  expect([most, results.filter(({ status }) => status === 'rejected').length]).toEqual([16, 100])
})

it.each([
  [{ preset: 'node-server' }, 5000, 240],
  [{ preset: 'vercel' }, 5000, 240],
  [{ preset: 'netlify' }, 5000, 50],
  [{ preset: 'cloudflare_module' }, 5000, 50],
  [{ preset: 'aws-lambda' }, 0, 50],
  [{ preset: 'aws-lambda', awsLambda: { streaming: true } }, 5000, 50],
  [{ preset: 'firebase-app-hosting' }, 5000, 240],
])('bounds the streams of %j', (host, maxStreams, streamSeconds) => {
  expect(hostLimits(host)).toEqual({ maxStreams, streamSeconds })
})

it('announces a change only once the caches have dropped it, and the other servers have been told', async () => {
  let listener
  const steps = []
  const invalidator = {
    publish: () => new Promise(resolve => setTimeout(resolve)).then(() => void steps.push('published')),
    subscribe(given) {
      listener = given
      listener.setConnected(true)
      return () => {}
    },
  }
  const adapter = new MemoryAdapter({ roles: [defineRole('analyst').grant('view', 'report').build()] })
  const engine = new Engine({ adapter, invalidator, strict: true })
  const mayView = () => engine.can('ada', 'view', { type: 'report' })
  await mayView()
  engine[STORE].watch(() => steps.push(mayView()))

  await engine.admin.assignRole('ada', 'analyst')
  await vi.waitFor(() => expect(steps).toHaveLength(2))
  await steps[1]
  await adapter.revokeRole('ada', 'analyst')
  listener.invalidate({ kind: 'subject', id: 'ada' })
  expect(await Promise.all(steps)).toEqual(['published', true, false])
})

it.each([
  [{ policy: defineAccess({}), invalidator: {} }, 'invalidator must be one such as createRedisInvalidator'],
  [{ policy: new Engine({ adapter: new MemoryAdapter() }), invalidator: silent }, 'Move invalidator to the Engine'],
  [{ policy: defineAccess({}), invalidator: new Redis({ lazyConnect: true }) }, 'invalidator is a Redis client'],
  [{ policy: defineAccess({}), isMember: true }, 'isMember must be a function'],
])('refuses a server/access.ts with %#', (definition, message) => {
  expect(() => defineServerAccess({ subject: () => null, ...definition })).toThrow(message)
})

it.each([
  ['ioredis', new Redis({ lazyConnect: true })],
  ['node-redis', createClient()],
])('refuses a client of %s as an Engine\'s invalidator', (_name, invalidator) => {
  expect(() => new Engine({ adapter: new MemoryAdapter(), invalidator })).toThrow('Give createRedisInvalidator({ client })')
})
