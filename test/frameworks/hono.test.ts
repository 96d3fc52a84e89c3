import { getRequestListener } from '@hono/node-server'
import { Hono } from 'hono'
import { accessMiddleware, guard } from 'nuxt-can/server/hono'
import { afterAll, beforeAll, describe, expect, it } from 'vitest'
import { captureConsole } from '../support/quiet.ts'
import { passesGuardCases } from './guard-cases.ts'
import { as, listen } from './support.ts'
import { createEngine, handle, loadPost, ran } from './world.ts'

const logged = captureConsole()
const engine = createEngine()
const handler = c => c.json(handle(c.req.header('x-case')))

const signedIn = () => new Hono().use((c, next) => {
  c.set('userId', c.req.header('authorization'))
  return next()
})

describe('the shared cases', () => {
  let server
  beforeAll(async () => {
    const getScope = c => c.req.header('x-org')
    const routes = new Hono().all('/posts/:id', handler).all('/secrets/:id', handler)
    server = await listen(getRequestListener(signedIn()
      .get('/ran', c => c.json(ran))
      .get('/named/posts/:id', guard(engine, 'read', 'posts'), handler)
      .patch('/named/posts/:id', guard(engine, 'update', 'posts'), handler)
      .delete('/named/posts/:id', guard(engine, 'delete', 'posts'), handler)
      .patch('/loaded/posts/:id', guard(engine, 'update', 'posts', { getResource: loadPost }), handler)
      .get('/named/posts/:id/comments/:commentId', guard(engine, 'read', 'comments'), handler)
      .get('/named/eu', guard(engine, 'read', 'billing', { scope: 'eu', getScope }), handler)
      .get('/named/billing', guard(engine, 'read', 'billing', { getScope }), handler)
      .get('/named/feeds', guard(engine, 'read', 'feeds'), handler)
      .get('/named/reports', guard(engine, 'read', 'reports'), handler)
      .use('/api/*', accessMiddleware(engine))
      .route('/api', routes)
      .route('/pub', routes).fetch))
  })
  afterAll(() => server.stop())

  passesGuardCases(() => server.url, { routed: ['/%73ecrets/1', '/posts/../secrets/1'] })
})

it.each([
  ['no mount', (app, mw) => app.use(mw), '/posts/a%20b'],
  ['a deep mount', (app, mw) => app.use('/api/v1/*', mw), '/api/v1/posts/a%20b'],
  ['a mount with a parameter', (app, mw) => app.use('/:org/*', mw), '/a%2Fb/posts/a%20b'],
  ['a base path', (app, mw) => app.basePath('/api').use(mw), '/api/posts/a%20b'],
  ['an app inside another', (app, mw) => app.route('/api', new Hono().use(mw)), '/api/posts/a%20b'],
  ['one route', (app, mw) => app.get('/posts/:id', mw), '/posts/a%20b'],
])('finds the resource under %s', async (_, mount, path) => {
  const seen = []
  const app = signedIn()
  mount(app, accessMiddleware(createEngine({ hooks: { afterEvaluate: request => seen.push(request.resource) } })))
  await app.request(path, { headers: as('reader') })
  expect(seen).toEqual([{ type: 'posts', id: 'a b', attributes: {} }])
})

it.each([
  ['/posts/:id/comments/*', '/posts/1/comments/99', 403],
  ['/posts/:id/*', '/posts/1/comments/99', 403],
  ['/posts/:id/replies/:commentId', '/posts/1/replies/99', 403],
  ['/comments/:id/*', '/comments/1/likes', 200],
  ['/comments/:id/*', '/comments/99/likes', 403],
  ['/drafts/:id/comments/edit', '/drafts/1/comments/edit', 200],
])('with a guard for comments on %s, answers %s with %i', async (route, path, status) => {
  const app = signedIn().use(route, guard(engine, 'read', 'comments')).all('*', handler)
  expect((await app.request(path, { headers: as('admin') })).status).toBe(status)
})

async function ask(middleware, user, route = '*') {
  const response = await signedIn().use(route, middleware).all('*', handler).request('/posts/1', { headers: as(user) })
  return `${response.status} ${await response.text()}`
}

it('fails under a mount whose length it cannot know', async () => {
  expect(await ask(accessMiddleware(engine), 'admin', '/:path{[a-z]+}/*')).toBe('500 {"error":"Internal server error"}')
  expect(logged).toEqual([expect.stringContaining('Give it getResource')])
})

it('answers as its options say', async () => {
  const options = { onDenied: c => c.text('hidden', 404), onError: (error, c) => c.text(error.code, 503) }
  for (const middleware of [accessMiddleware(engine, options), guard(engine, 'read', 'posts', options)]) {
    expect(await Promise.all(['', 'stranger', 'unloadable'].map(user => ask(middleware, user)))).toEqual(['401 {"error":"Unauthorized"}', '404 hidden', '503 store-failed'])
  }
  expect(await ask(guard(engine, 'read', 'posts', { onDenied() {} }), 'stranger')).toBe('403 {"error":"Forbidden"}')
})

it('asks what its options say', async () => {
  const from = ip => accessMiddleware(engine, { getUserId: () => 'admin', getAction: () => 'export', getResource: () => ({ type: 'reports' }), getEnvironment: () => ({ ip }) })
  expect([await ask(from('198.51.100.1')), await ask(from('203.0.113.9'))]).toEqual(['200 {"handled":true}', '403 {"error":"Forbidden"}'])
})

it.each([['/posts/*', 'a policy names "posts"'], ['/posts/1', 'Use guard()'], ['/:org/:id', 'Use guard()']])('fails on %s, where it would infer a wrong name', async (route, fix) => {
  expect(await ask(accessMiddleware(engine), 'admin', route)).toBe('500 {"error":"Internal server error"}')
  expect(logged).toEqual([expect.stringContaining(fix)])
})
