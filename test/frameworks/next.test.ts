import { redirect } from 'next/navigation.js'
import { checkAccess, createNextMiddleware, getPermissions, withAccess } from 'nuxt-can/server/next'
import { expect, it } from 'vitest'
import { captureConsole } from '../support/quiet.ts'
import { createEngine } from './world.ts'

captureConsole()

// The shared cases run against a built app, in test/e2e/frameworks-next.test.ts.
const engine = createEngine()
const request = (path, method = 'GET') => new Request(`http://localhost${path}`, { method })

async function guarded(pattern, paths) {
  const middleware = createNextMiddleware(engine, { getUserId: () => null, rules: [{ pattern, resource: 'posts' }] })
  const answers = []
  for (const path of paths) answers.push(!!await middleware(request(path)))
  return answers
}

it.each([/^\/api\/Posts/g, /^\/api\/posts/y, /^\/api\/posts(?:\/|$)/gi, '/api/posts', '/api/Posts/', '/api/%70osts'])('matches %s every time, in every spelling', async (pattern) => {
  const paths = ['/api/posts', '/api/posts', '/api/posts/1', '/API/POSTS', '/api/%70osts', '/api//posts/', '/api/x/..%2Fposts', '/api/%2570osts']
  expect(await guarded(pattern, [...paths, '/api/post', '/pub?to=/api/posts'])).toEqual([...paths.map(() => true), false, false])
})

it('takes text as a prefix, which a last slash keeps to whole segments', async () => {
  expect(await Promise.all(['/admin', '/admin/', '/'].map(pattern => guarded(pattern, ['/admin-tools', '/'])))).toEqual([[true, false], [false, false], [true, true]])
})

it('lets only the written spelling out of an exception', async () => {
  expect(await guarded(/^\/(?!login$)/, ['/login', '/LOGIN', '/desk'])).toEqual([false, true, true])
})

it('asks for every rule that matches, in any order', async () => {
  const rules = [{ pattern: '/api', resource: 'posts' }, { pattern: '/api/billing', action: 'read', resource: 'billing', scope: 'eu' }]
  const status = async (user, list) => (await createNextMiddleware(engine, { getUserId: () => user, rules: list })(request('/api/billing')))?.status
  expect(await Promise.all([status('reader', rules), status('reader', rules.toReversed()), status('accountant', rules), status('accountant', rules.slice(1)), status('admin', rules)]))
    .toEqual([403, 403, 403, undefined, undefined])
})

it('loads a record and an environment in the middleware', async () => {
  const middleware = createNextMiddleware(engine, {
    getUserId: () => 'admin',
    getResource: async req => ({ attributes: { locked: req.url.endsWith('locked') } }),
    getEnvironment: () => ({ ip: '198.51.100.1' }),
    rules: [{ pattern: '/posts', resource: 'posts' }, { pattern: '/reports', resource: 'reports' }],
  })
  const replies = await Promise.all(['/posts/open', '/posts/locked', '/reports'].map(path => middleware(request(path, 'PUT'))))
  expect(replies.map(reply => reply?.status)).toEqual([undefined, 403, undefined])
})

it.each([[() => new Response(null, { status: 503 }), 503], [() => {}, 500], [() => null, 500]])('answers a failure whatever onError gives (%#)', async (onError, status) => {
  const options = { getUserId: () => 'unloadable', onError }
  const replies = [createNextMiddleware(engine, { ...options, rules: [{ pattern: '/', resource: 'posts' }] }), withAccess(engine, 'read', 'posts', () => new Response(), options)]
  expect(await Promise.all(replies.map(async reply => (await reply(request('/'))).status))).toEqual([status, status])
})

it('gives a redirect() and the handler\'s own error back to Next.js', async () => {
  await expect(withAccess(engine, 'read', 'posts', () => new Response(), { getUserId: () => redirect('/login') })(request('/'))).rejects.toThrow('NEXT_REDIRECT')
  await expect(withAccess(engine, 'read', 'posts', () => Promise.reject(new Error('own')), { getUserId: () => 'admin' })(request('/'))).rejects.toThrow('own')
})

it('checks for server components, and refuses without a user, a record or a store', async () => {
  expect(await Promise.all([
    checkAccess(engine, 'admin', 'delete', 'posts', '1'),
    checkAccess(engine, 'accountant', 'read', 'billing', undefined, 'eu'),
    checkAccess(engine, 'admin', 'delete', 'posts', 'pinned'),
    checkAccess(engine, 'admin', 'update', 'posts', '1'),
    checkAccess(engine, undefined, 'read', 'posts'),
    checkAccess(engine, 'unloadable', 'read', 'posts'),
  ])).toEqual([true, true, false, false, false, false])
  const checks = [{ action: 'update', resource: 'posts' }, { action: 'read', resource: 'posts' }]
  expect([await getPermissions(engine, 'author', checks), await getPermissions(engine, null, checks)]).toEqual([{ 'update:posts': true, 'read:posts': false }, {}])
})

it('throws at once on a mistake in its arguments', () => {
  const withRules = rules => () => createNextMiddleware(engine, { getUserId: () => null, rules })
  expect(() => withAccess(engine, 'read', 'posts', () => new Response())).toThrow('needs the option getUserId')
  for (const pattern of ['api', '/api/:path*', '/api/*', '/posts/[id]', '/posts/:id', undefined]) expect(withRules([{ pattern, resource: 'posts' }])).toThrow('plain start of a path')
  expect(withRules([{ pattern: '/', resource: 'posts', acton: 'manage' }])).toThrow('Did you mean "action"')
  expect(withRules([])).toThrow('one or more')
})

it.each([[undefined, false], [{}, false], [{ ip: undefined }, false], [{ ip: '203.0.113.9' }, false], [{ ip: '198.51.100.1' }, true]])('agrees on a block list in the environment %o', async (environment, allowed) => {
  const route = withAccess(engine, 'read', 'reports', () => new Response(), { getUserId: () => 'admin', getEnvironment: () => environment })
  const checks = [{ action: 'read', resource: 'reports' }, { action: 'read', resource: 'reports', resourceId: '1' }]
  expect([
    (await route(request('/'))).ok,
    await checkAccess(engine, 'admin', 'read', 'reports', undefined, undefined, environment),
    ...Object.values(await getPermissions(engine, 'admin', checks, environment)),
  ]).toEqual([allowed, allowed, allowed, allowed])
})

it('does not rule out a deny on a user agent that it cannot see', async () => {
  expect(await Promise.all([undefined, { userAgent: 'browser' }].map(environment => checkAccess(engine, 'admin', 'read', 'feeds', '1', undefined, environment)))).toEqual([false, true])
})
