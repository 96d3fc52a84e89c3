import { getRequestListener } from '@hono/node-server'
import { All, Controller, Module, Req, Res } from '@nestjs/common'
import { NestFactory } from '@nestjs/core'
import express from 'express'
import { Hono } from 'hono'
import { HttpAdapter } from 'nuxt-can/adapters/http'
import { Engine, MemoryAdapter } from 'nuxt-can/iam'
import { adminRouter } from 'nuxt-can/server/express'
import * as hono from 'nuxt-can/server/hono'
import * as nest from 'nuxt-can/server/nest'
import { afterAll, beforeAll, describe, expect, it } from 'vitest'
import { captureConsole } from '../support/quiet.ts'
import { JSON_TYPE, ROLE, passesAdminCases } from './admin-cases.ts'
import { call, listen } from './support.ts'
import { createEngine } from './world.ts'

const logged = captureConsole()
const emptyEngine = () => new Engine({ adapter: new MemoryAdapter() })
const routerOf = (engine, authorize) => adminRouter(engine, { authorize })(() => express.Router())

async function authorizeBy(user) {
  if (user === 'broken') throw new Error('SECRET')
  return user ? user === 'admin' : null
}

describe('adminRouter', () => {
  let server, router
  beforeAll(async () => void (server = await listen(express().use('/api/access', (...args) => router(...args)))))
  afterAll(() => server.stop())

  passesAdminCases(() => {
    router = routerOf(emptyEngine(), req => authorizeBy(req.headers.authorization))
    return `${server.url}/api/access`
  })
})

describe('Hono\'s adminHandler', () => {
  let server, handler
  beforeAll(async () => {
    const api = new Hono().all('/access/*', (...args) => handler(...args))
    server = await listen(getRequestListener(new Hono().route('/api', api).fetch))
  })
  afterAll(() => server.stop())

  passesAdminCases(() => {
    handler = hono.adminHandler(emptyEngine(), { authorize: c => authorizeBy(c.req.header('authorization')) })
    return `${server.url}/api/access`
  })

  it('reads a body that a middleware has read', async () => {
    const engine = emptyEngine()
    const app = new Hono().use((c, next) => c.req.json().then(next)).all('/:org/*', hono.adminHandler(engine, { authorize: false }))
    await app.request('/acme/roles', { method: 'PUT', headers: JSON_TYPE, body: JSON.stringify(ROLE) })
    expect(await engine.admin.listRoles()).toEqual([ROLE])
  })
})

describe('Nest\'s adminHandler', () => {
  let app, handler

  @Controller('access')
  class Access {
    @All('*path')
    serve(@Req() req, @Res() res) { return handler(req, res) }
  }

  async function start(options) {
    @Module({ controllers: [Access] })
    // eslint-disable-next-line @typescript-eslint/no-extraneous-class -- a Nest module is an empty class
    class App {}
    const started = await NestFactory.create(App, { logger: false, forceCloseConnections: true, ...options })
    await started.setGlobalPrefix('api').listen(0, '127.0.0.1')
    return started
  }
  beforeAll(async () => void (app = await start({ bodyParser: false })))
  afterAll(() => app.close())

  passesAdminCases(async () => {
    handler = nest.adminHandler(emptyEngine(), { authorize: req => authorizeBy(req.headers.authorization) })
    return `${await app.getUrl()}/api/access`
  })

  it('reads a body that Nest has parsed', async () => {
    const parsing = await start()
    const adapter = new HttpAdapter({ baseUrl: `${await parsing.getUrl()}/api/access`, headers: { authorization: 'admin' } })
    await adapter.saveRole(ROLE)
    expect(await adapter.listRoles().finally(() => parsing.close())).toEqual([ROLE])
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

describe('for one tenant', () => {
  const OWNER = { id: 'owner', name: 'Owner', permissions: [{ action: '*', resource: '*' }] }
  const world = () => new Engine({ adapter: new MemoryAdapter({
    roles: [OWNER, ROLE],
    assignments: { ann: [{ role: 'owner', scope: 'acme' }], bob: [{ role: 'agent', scope: 'acme' }, { role: 'owner', scope: 'bolt' }] },
  }) })
  const tenant = ({ headers }) => ({ scope: headers['x-org'], actor: headers['x-user'] })
  const serve = (engine, options = {}) => listen(express().use(adminRouter(engine, { authorize: () => true, tenant, ...options })(() => express.Router())))
  const inAcme = user => ({ ...JSON_TYPE, 'x-org': 'acme', 'x-user': user })

  it('serves its admin, within what the actor holds', async () => {
    const engine = world()
    using server = await serve(engine)
    const editor = { ...OWNER, id: 'editor' }
    const send = async (user, line, body?) => (await call(server.url, line, inAcme(user), body && JSON.stringify(body))).status
    expect([
      await send('bob', 'PUT /roles', editor),
      await send('ann', 'PUT /roles', editor),
      await send('ann', 'PUT /roles/editor', { role: editor, ifUnchanged: ROLE }),
      await send('ann', 'PUT /roles/editor', { role: { ...editor, name: 'E' }, ifUnchanged: editor }),
      await send('ann', 'PUT /roles/editor', { role: editor }),
      await send('ann', 'PUT /roles/other', { role: editor, ifUnchanged: null }),
      await send('bob', 'POST /subjects/bob/roles', { roleId: 'editor' }),
      await send('bob', 'POST /import', { assignments: [{ subjectId: 'bob', roleId: 'editor' }] }),
      await send('ann', 'POST /subjects/eve/roles', { roleId: 'editor', scope: 'bolt' }),
      await send('ann', 'POST /subjects/eve/roles', { roleId: 'editor', expiresAt: null }),
      await send('ann', 'POST /subjects/eve/roles', { roleId: 'editor', expiresAt: '2999-01-01T00:00:00Z' }),
      await send('ann', 'DELETE /subjects/bob/roles/owner'),
      await send('ann', 'DELETE /roles/agent'),
      await send('ann', 'GET /subjects/bob/attributes'),
    ]).toEqual([403, 200, 409, 200, 400, 400, 403, 403, 400, 400, 200, 200, 403, 403])
    const holders = await call(server.url, 'GET /roles/editor/holders?limit=5', inAcme('ann'))
    expect(JSON.parse(holders.text)).toEqual({ holders: [{ subjectId: 'eve', scope: 'acme', expiresAt: '2999-01-01T00:00:00.000Z' }] })
    expect([await engine.adminFor('bolt').listSubjectRoles('bob'), await engine.admin.getRole('editor')]).toEqual([['owner'], null])
  })

  it.each(['GET /tenants', 'GET /tenants/bolt/own-rules', 'GET /assignments', 'GET /attributes', 'GET /subjects/bob/expiries', 'GET /roles/owner/tenant'])('does not serve %s', async (line) => {
    using server = await serve(world())
    expect((await call(server.url, line, inAcme('ann'))).status).toBe(404)
  })

  it('needs both a scope and an actor, and still asks authorize', async () => {
    using server = await serve(world())
    using lost = await serve(world(), { tenant: () => undefined })
    using closed = await serve(world(), { authorize: () => false })
    const replies = [call(server.url, 'GET /roles', { 'x-org': 'acme' }), call(server.url, 'GET /roles', { 'x-user': 'ann' }), call(lost.url, 'GET /roles'), call(closed.url, 'GET /roles', inAcme('ann'))]
    expect((await Promise.all(replies)).map(({ status }) => status)).toEqual([500, 500, 500, 403])
    expect(() => adminRouter(world(), { authorize: false, tenant: undefined })).toThrow('tenant must be a function')
  })
})

it('marks the roles of a subject who has an expiring one with a format that the first release refuses', async () => {
  const engine = emptyEngine()
  await engine.admin.import({ roles: [ROLE], assignments: [{ subjectId: 'u1', roleId: 'agent', expiresAt: '2999-01-01T00:00:00Z' }, { subjectId: 'u2', roleId: 'agent' }] })
  using server = await listen(express().use(routerOf(engine, false)))
  const formatOf = async path => (await call(server.url, `GET /subjects/${path}`)).headers['nuxt-can-format']
  expect([await formatOf('u1/roles'), await formatOf('u1/scoped-roles'), await formatOf('u2/roles')]).toEqual(['2', '2', '1'])
})

it('makes an HttpAdapter refuse when a server that had tenants no longer answers for them', async () => {
  const engine = emptyEngine()
  await engine.admin.import({ roles: [ROLE], assignments: [{ subjectId: 'u1', roleId: 'agent' }] })
  let hasTenants = true
  using server = await listen(express().use('/tenants', (_, res, next) => hasTenants ? next() : res.sendStatus(404)).use(routerOf(engine, false)))
  const client = new Engine({ adapter: new HttpAdapter({ baseUrl: server.url }), hooks: { onError() {} } })
  const can = scope => client.can('u1', 'read', { type: 'ticket', attributes: {} }, undefined, scope)
  expect(await can('acme')).toBe(true)
  hasTenants = false
  expect(await can('bolt')).toBe(false)
})
