import express from 'express'
import { policy } from 'nuxt-can/iam'
import { METHOD_ACTION_MAP, accessMiddleware, guard } from 'nuxt-can/server/express'
import { afterAll, beforeAll, describe, expect, it } from 'vitest'
import { captureConsole } from '../support/quiet.ts'
import { passesGuardCases } from './guard-cases.ts'
import { as, call, listen } from './support.ts'
import { createEngine, handle, loadPost, ran } from './world.ts'

const logged = captureConsole()
const engine = createEngine()
const handler = (req, res) => res.json(handle(req.get('x-case')))

const signedIn = () => express().use((req, _, next) => {
  req.user = req.get('authorization') && { id: req.get('authorization') }
  next()
})

describe('the shared cases', () => {
  let server
  beforeAll(async () => {
    const getScope = req => req.get('x-org')
    server = await listen(signedIn()
      .get('/ran', (_, res) => res.json(ran))
      .get('/named/posts/:id', guard(engine, 'read', 'posts'), handler)
      .patch('/named/posts/:id', guard(engine, 'update', 'posts'), handler)
      .delete('/named/posts/:id', guard(engine, 'delete', 'posts'), handler)
      .patch('/loaded/posts/:id', guard(engine, 'update', 'posts', { getResource: loadPost }), handler)
      .get('/named/posts/:id/comments/:commentId', guard(engine, 'read', 'comments'), handler)
      .get('/named/eu', guard(engine, 'read', 'billing', { scope: 'eu', getScope }), handler)
      .get('/named/billing', guard(engine, 'read', 'billing', { getScope }), handler)
      .get('/named/feeds', guard(engine, 'read', 'feeds'), handler)
      .get('/named/reports', guard(engine, 'read', 'reports'), handler)
      .use('/api', accessMiddleware(engine))
      .use(['/api', '/pub'], express.Router().all(['/posts/:id', '/secrets/:id'], handler)))
  })
  afterAll(() => server.stop())

  passesGuardCases(() => server.url, { routed: ['/SECRETS/1', '/secrets/1/', '/secrets\\1#'] })
})

async function ask(middleware, line, headers, app = signedIn()) {
  using server = await listen(app.use(middleware).use(handler).use((error, _req, res, _next) => res.status(502).send(`${error.message} / ${error.cause?.message}`)))
  const { status, text } = await call(server.url, line, headers)
  return `${status} ${text}`
}

const HANDLED = '200 {"handled":true}'
const FORBIDDEN = '403 {"error":"Forbidden"}'

it('asks what its options say', async () => {
  const seen = []
  const middleware = accessMiddleware(createEngine({ hooks: { afterEvaluate: request => seen.push(request) } }), {
    getUserId: async () => 7,
    getAction: async () => 'publish',
    getResource: async () => ({ type: 'Pages', id: 3, attributes: { draft: true } }),
    getScope: async () => 'eu',
    getEnvironment: async () => ({ hour: 9 }),
    onDenied: (_, res) => res.status(404).send('hidden'),
  })
  expect(await ask(middleware, 'PROPFIND /')).toBe('404 hidden')
  expect(seen).toMatchObject([{ subject: { id: '7' }, action: 'publish', resource: { type: 'Pages', id: 3, attributes: { draft: true } }, scope: 'eu', environment: { hour: 9 } }])
})

it('infers the root, and gives the default environment', async () => {
  const seen = []
  await ask(accessMiddleware(createEngine({ hooks: { afterEvaluate: request => seen.push(request) } })), 'OPTIONS /', { ...as('admin'), 'user-agent': 'browser' })
  expect(seen).toMatchObject([{ action: 'read', resource: { type: 'root' }, environment: { ip: '127.0.0.1', userAgent: 'browser', timestamp: expect.any(Number) } }])
})

it('reads a forwarded address once the app trusts its proxy', async () => {
  const headers = { ...as('admin'), 'x-forwarded-for': '203.0.113.9' }
  expect(await ask(guard(engine, 'read', 'reports'), 'GET /', headers, signedIn().set('trust proxy', 'loopback'))).toBe(FORBIDDEN)
})

it('refuses when getAction has no answer', async () => {
  const middleware = accessMiddleware(engine, { getAction: req => METHOD_ACTION_MAP[req.get('x-method')] })
  const answers = await Promise.all(['GET', 'constructor'].map(method => ask(middleware, 'GET /posts', { ...as('admin'), 'x-method': method })))
  expect(answers).toEqual([HANDLED, FORBIDDEN])
})

it.each(['/%73ecrets/1', '/posts/../secrets', '/posts/..%2Fsecrets', '/posts/%2e%2e/secrets', '/secrets;a', '/secrets%2F1', '/%2573ecrets', '/%ff'])(
  'refuses %s, which a parameter, a file server or a proxy could take for a denied resource',
  async path => expect(await ask(accessMiddleware(engine), `GET ${path}`, as('admin'))).toBe(FORBIDDEN),
)

it.each(['/api\\secrets#', '/api\\secrets#@a', '/api\\secrets?@a#'])('refuses %s, whose backslash Express may take for a slash', async (path) => {
  expect(await ask(express.Router().use('/api', accessMiddleware(engine)), `GET ${path}`, as('admin'))).toBe(FORBIDDEN)
})

it('says once why it refuses a name with capitals', async () => {
  const middleware = accessMiddleware(engine)
  for (const path of ['/userProfiles', '/POSTS']) expect(await ask(middleware, `GET ${path}`, as('admin'))).toBe(FORBIDDEN)
  expect(logged).toEqual([expect.stringMatching(/"userProfiles".*getResource/)])
})

it('sends each failure down its documented path', async () => {
  const user = as('unloadable')
  expect(await ask(accessMiddleware(engine), 'GET /posts', user)).toBe('500 {"error":"Internal server error"}')
  expect(await ask(guard(engine, 'read', 'posts'), 'GET /', user)).toMatch(/^502 \[nuxt-can\] Access could not be checked\. \/ .*SECRET of the store/)
  expect(await ask(accessMiddleware(engine, { onError: (error, _, res) => res.status(503).send(error.code) }), 'GET /posts', user)).toBe('503 store-failed')
  expect(await ask(guard(engine, 'read', 'posts', { getUserId: () => ({}) }), 'GET /')).toMatch(/^502 .*no usable id/)
})

it.each([undefined, 'route'])('never carries on when an option throws %s', async (thrown) => {
  const fail = () => Promise.reject(thrown)
  expect(await ask(accessMiddleware(engine, { getUserId: fail, onError: (error, _req, _res, next) => next(error) }), 'GET /posts')).toMatch(/^502/)
  expect(await ask(guard(engine, 'read', 'posts', { onDenied: fail }), 'GET /', as('stranger'))).toMatch(/^502/)
})

it('logs a failing option that nothing else hears of', async () => {
  await ask(accessMiddleware(engine, { getScope: () => Promise.reject(new Error('no tenant')) }), 'GET /posts', as('admin'))
  expect(logged).toEqual([expect.stringContaining('no tenant')])
})

it('keeps the route\'s id for a record that has none, and refuses a record of another type', async () => {
  const giving = resource => express.Router().delete('/:id', guard(engine, 'delete', 'posts', { getResource: () => resource }))
  expect(await ask(giving({ attributes: { title: 'A' } }), 'DELETE /pinned', as('admin'))).toBe(FORBIDDEN)
  expect(await ask(giving({ attributes: { id: 'pinned' } }), 'DELETE /slug', as('admin'))).toBe(FORBIDDEN)
  expect(await ask(giving({ attributes: { title: 'A' } }), 'DELETE /1', as('admin'))).toBe(HANDLED)
  expect(await ask(giving({ type: 'pages', attributes: {} }), 'DELETE /1', as('admin'))).toMatch(/^502 .*"pages", but this guard is for "posts"/)
})

it('throws at once on a mistake in its arguments', () => {
  expect(() => guard(engine, 'read', 'posts', { scop: 'eu' })).toThrow('Did you mean "scope"')
  expect(() => guard(engine, 'read', 'posts', { scope: null })).toThrow('scope must be text')
  expect(() => guard(engine, 'read')).toThrow('resource must be text')
  expect(() => accessMiddleware(engine, { getScope: 'eu' })).toThrow('getScope must be a function')
  expect(() => accessMiddleware(Promise.resolve(engine))).toThrow('must be an Engine')
})

const FAILED = '500 {"error":"Internal server error"}'

it.each([
  [{ hour: 3 }, '203.0.113.9', FORBIDDEN], [undefined, '203.0.113.9', FORBIDDEN], [{ hour: 3 }, '198.51.100.1', HANDLED],
  [{ ip: undefined }, '198.51.100.1', FORBIDDEN], [{ ip: null }, '198.51.100.1', FORBIDDEN], [{ ip: '' }, '198.51.100.1', FORBIDDEN],
])('keeps the block list when getEnvironment gives %o for %s', async (environment, ip, expected) => {
  const middleware = guard(engine, 'read', 'reports', { getEnvironment: () => Object.freeze(environment) })
  expect(await ask(middleware, 'GET /', { ...as('admin'), 'x-forwarded-for': ip }, signedIn().set('trust proxy', 'loopback'))).toBe(expected)
})

it('fails on attributes whose fields cannot be read', async () => {
  class Sealed {
    #locked
    constructor(locked) { this.#locked = locked }
    read() { return this.#locked }
  }
  class Row extends Sealed {
    get locked() { return this.read() }
  }
  const update = attributes => ask(accessMiddleware(engine, { getResource: () => ({ type: 'posts', attributes }) }), 'PUT /', as('admin'))
  for (const attributes of [new Map([['locked', true]]), new URLSearchParams('locked=true'), Response.json({}), new Uint8Array(1), new Sealed(true), Promise.resolve({}), [{}], null]) {
    expect(await update(attributes)).toBe(FAILED)
  }
  expect(logged[0]).toContain('but got a Map')
  expect(await ask(guard(engine, 'update', 'posts', { getResource: () => ({ attributes: new Map() }) }), 'PUT /', as('admin'))).toMatch(/^502 .*a Map/)
  expect([await update(new Row(true)), await update(new Row(false))]).toEqual([FORBIDDEN, HANDLED])
})

describe('a name that would miss a deny', () => {
  const fromPath = req => ({ type: req.path.split('/')[1], id: req.path.split('/')[2] })

  it.each(['/secrets', '/secrets/1', '/SECRETS/1'])('fails on %s under a mount that holds the resource', async (path) => {
    expect(await ask(express.Router().use('/secrets', accessMiddleware(engine)), `GET ${path}`, as('admin'))).toBe(FAILED)
    expect(logged).toEqual([expect.stringContaining('a policy names "secrets"')])
  })

  it('takes a stored name below such a mount', async () => {
    expect(await ask(express.Router().use('/posts', accessMiddleware(engine)), 'GET /posts/billing', as('admin'))).toBe(HANDLED)
  })

  it.each([['/inner/secrets', '/inner/secrets'], ['/:id', '/1'], ['/', '/'], ['/api/*rest', '/api/secrets'], [/secrets/, '/a/secrets']])('fails on the route %s', async (route, path) => {
    expect(await ask(express.Router().get(route, accessMiddleware(engine)), `GET ${path}`, as('admin'))).toBe(FAILED)
    expect(logged).toEqual([expect.stringContaining('Use guard()')])
  })

  it('works on a route that starts with its resource, and after another route', async () => {
    expect(await ask(express.Router().get('/posts/:id', accessMiddleware(engine)), 'GET /posts/1', as('reader'))).toBe(HANDLED)
    expect(await ask(express.Router().all('/*rest', (_req, _res, next) => next()).use(accessMiddleware(engine)), 'GET /posts/1', as('reader'))).toBe(HANDLED)
  })

  it.each([
    ['GET /Secrets', FORBIDDEN], ['GET /%73ecrets', FORBIDDEN], ['GET /%53ecrets', FORBIDDEN], ['DELETE /posts/%70inned', FORBIDDEN],
    ['DELETE /posts/a%20b', HANDLED], ['GET /salesReports', HANDLED],
  ])('answers %s where getResource cuts up the path', async (line, expected) => {
    expect(await ask(accessMiddleware(engine, { getResource: fromPath }), line, as('admin'))).toBe(expected)
  })

  it('follows the stored names, those of targets too', async () => {
    const changing = createEngine()
    const middleware = accessMiddleware(changing, { getResource: fromPath })
    expect(await ask(middleware, 'GET /payslips', as('admin'))).toBe(HANDLED)
    await changing.admin.savePolicy(policy('pay').target({ resources: ['paySlips', 'bonuses'] }).rule('none', rule => rule.deny().desc('Closed')).build())
    expect(await ask(middleware, 'GET /payslips', as('admin'))).toBe(FORBIDDEN)
  })
})

it('lets only listed names through the getResource of the docs', async () => {
  const types = new Map([['secrets', 'secrets'], ['salesreports', 'salesReport']])
  const middleware = accessMiddleware(engine, {
    getResource(req) {
      const [name = '', id, ...deeper] = req.path.split('/').filter(Boolean).map(decodeURIComponent)
      const type = types.get(name.toLowerCase())
      return type && !deeper.length ? { type, id } : null
    },
  })
  const answers = await Promise.all(['/salesReports/1', '/%53ecrets', '/other', '/salesReports/1/secrets'].map(path => ask(middleware, `GET ${path}`, as('admin'))))
  expect(answers).toEqual([HANDLED, FORBIDDEN, FORBIDDEN, FORBIDDEN])
})

describe('a route whose :id is another record\'s', () => {
  const seen = []
  const getResource = (_, target) => (seen.push(target.id), target)
  const nested = express.Router({ mergeParams: true }).get('/comments/:commentId', guard(engine, 'read', 'comments', { getResource }), handler)
  const app = signedIn()
    .use('/mounted/posts/:id', nested)
    .get('/posts/:id/comment/:name.json', guard(engine, 'read', 'comments'), handler)
    .get('/comments/:commentId/replies/:id', guard(engine, 'read', 'comments'), handler)
    .get('/posts/:postId/comments/:id', guard(engine, 'read', 'comments'), handler)
    .get('/orgs/:org/comments/drafts/:id', guard(engine, 'read', 'comments'), handler)
    .get('/posts/:id/replies/:comment_id', guard(engine, 'read', 'comments'), handler)
    .get('/drafts/:id/comments/edit', guard(engine, 'read', 'comments'), handler)
    .all('/used/*rest', (_req, _res, next) => next())
    .use('/used/posts/:id/comments', guard(engine, 'read', 'comments'), handler)
    .use('/used/comments/:id', guard(engine, 'read', 'comments'), handler)

  it.each([
    ['/mounted/posts/1/COMMENTS/99', 403], ['/posts/1/comment/99.json', 403], ['/comments/%399/replies/1', 403],
    ['/posts/99/comments/1', 200], ['/posts/1/comments/99', 403], ['/orgs/d/comments/drafts/1', 200],
    ['/posts/1/replies/99', 403], ['/drafts/1/comments/edit', 200],
    ['/used/posts/1/comments/99', 403], ['/used/comments/1/likes', 200], ['/used/comments/99/likes', 403],
  ])('answers %s with %i', async (path, status) => {
    using server = await listen(app)
    expect((await call(server.url, `GET ${path}`, as('admin'))).status).toBe(status)
  })

  it('still gives getResource the :id', () => {
    expect(seen).toEqual(['1'])
  })
})

it('answers with the 401 that getUserId throws, and logs nothing', async () => {
  const getUserId = () => Promise.reject(Object.assign(new Error('SECRET'), { status: 401 }))
  using server = await listen(express().use('/api', accessMiddleware(engine, { getUserId })))
  expect(await call(server.url, 'GET /api/posts/1')).toMatchObject({ status: 401, text: '{"error":"Unauthorized"}' })
  expect(logged).toEqual([])
})
