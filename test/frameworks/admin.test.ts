import express from 'express'
import { HttpAdapter } from 'nuxt-can/adapters/http'
import { Engine, MemoryAdapter } from 'nuxt-can/iam'
import { adminRouter } from 'nuxt-can/server/express'
import { afterAll, beforeAll, describe, expect, it } from 'vitest'
import { captureConsole } from '../support/quiet.ts'
import { JSON_TYPE, ROLE, passesAdminCases } from './admin-cases.ts'
import { call, listen } from './support.ts'
import { createEngine } from './world.ts'

const logged = captureConsole()
const emptyEngine = () => new Engine({ adapter: new MemoryAdapter() })
const routerOf = (engine, authorize) => adminRouter(engine, { authorize })(() => express.Router())

describe('adminRouter', () => {
  let server, router
  beforeAll(async () => void (server = await listen(express().use('/api/access', (...args) => router(...args)))))
  afterAll(() => server.stop())

  passesAdminCases(() => {
    router = routerOf(emptyEngine(), async ({ headers: { authorization: user } }) => {
      if (user === 'broken') throw new Error('SECRET')
      return user ? user === 'admin' : null
    })
    return `${server.url}/api/access`
  })
})

it('cannot be built without authorize', () => {
  for (const options of [undefined, {}, { authorize: undefined }, { authorize: true }, { authorize: null }]) {
    expect(() => adminRouter(emptyEngine(), options)).toThrow('{ authorize: false }')
  }
})

it('lets in only true and an allowing decision', async () => {
  const engine = createEngine()
  const decide = user => () => engine.check(user, 'manage', { type: 'access', attributes: {} })
  const statuses = await Promise.all([decide('admin'), decide('reader'), () => 'yes', () => ({ allowed: true }), () => Promise.reject({ statusCode: 401 })].map(async (authorize) => {
    using server = await listen(express().use(routerOf(engine, authorize)))
    return (await call(server.url, 'GET /roles')).status
  }))
  expect(statuses).toEqual([200, 403, 403, 403, 401])
})

it('is another engine\'s store, and changes its own engine\'s answers at once', async () => {
  const engine = emptyEngine()
  using server = await listen(express().use(routerOf(engine, false)))
  const remote = new Engine({ adapter: new HttpAdapter({ baseUrl: server.url }) })
  const answers = () => Promise.all([engine, remote].map(each => each.can('u1', 'read', { type: 'ticket', attributes: {} })))
  expect(await answers()).toEqual([false, false])
  await remote.admin.saveRole(ROLE)
  await remote.admin.assignRole('u1', 'agent')
  expect(await answers()).toEqual([true, true])
  await remote.admin.revokeRole('u1', 'agent')
  expect(await answers()).toEqual([false, false])
})

it('logs a failure of the store, and sends no detail', async () => {
  using server = await listen(express().use(routerOf(createEngine(), false)))
  expect(await call(server.url, 'GET /subjects/unloadable/roles')).toMatchObject({ status: 500, text: '{"error":"Internal server error"}' })
  expect(logged).toEqual([expect.stringContaining('SECRET of the store')])
})

it('leaves other paths to the app', async () => {
  using server = await listen(express().use(routerOf(emptyEngine(), () => false)).get('/health', (_, res) => res.send('up')))
  expect(await call(server.url, 'GET /health')).toMatchObject({ status: 200, text: 'up' })
})

it.each(['json', 'text', 'raw'])('keeps its rules behind express.%s()', async (parser) => {
  const engine = emptyEngine()
  using server = await listen(express().use(express.urlencoded(), express[parser]({ type: 'application/json', limit: '5mb' }), routerOf(engine, false)))
  const replies = [
    await call(server.url, 'PUT /roles', JSON_TYPE, JSON.stringify(ROLE)),
    await call(server.url, 'PUT /roles', JSON_TYPE, [JSON.stringify({ ...ROLE, description: 'a'.repeat(2 ** 20) })]),
    await call(server.url, 'POST /subjects/u1/roles', { 'content-type': 'application/x-www-form-urlencoded' }, 'roleId=agent'),
  ]
  expect(replies.map(reply => reply.status)).toEqual([200, 413, 415])
  expect([await engine.admin.listRoles(), await engine.admin.listSubjectRoles('u1')]).toEqual([[ROLE], []])
})
