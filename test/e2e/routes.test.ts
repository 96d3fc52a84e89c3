import { afterAll, beforeAll, beforeEach, describe, expect, it, onTestFinished } from 'vitest'
import { serve } from '../support/app.ts'
import { chromiumPath, launchBrowser, newPage, visit } from '../support/browser.ts'
import { connect, marks, send } from '../support/http.ts'
import { NITROS, appOn } from '../support/nitro.ts'

const leaks = ({ text, headers }) => (text + JSON.stringify(headers)).includes('SECRET')

describe.each(NITROS)('on Nitro %i', (nitro) => {
  const ANSWERS = { value: 200, nothing: nitro === 2 ? 204 : 200, response: 200, stream: 200, sendStream: 200, redirect: 302, fixedRedirect: 302, raw: 200 }
  let app, server
  const cookieOf = user => user ? { cookie: `user=${user}` } : {}
  const get = (path, user?, headers?) => send(server.url, path, { ...cookieOf(user), ...headers })
  const journal = async () => JSON.parse((await get('/api/journal')).text)
  const inside = async (path, user) => JSON.parse((await get(`/api/inside?path=${path}`, user)).text)

  beforeAll(async () => {
    app = appOn(nitro, { fixture: 'routes' })
    await app.build()
    server = await serve(app.dir)
  })
  afterAll(async () => {
    await server?.stop()
    app.remove()
  })
  beforeEach(journal)

  describe('requireAuthorization', () => {
    it.each(Object.entries(ANSWERS))('sends a 500 in place of the answer %s, unless access was checked', async (answer, status) => {
      const [unchecked, checked] = [await get(`/api/try/none/${answer}`, 'admin'), await get(`/api/try/authorize/${answer}`, 'admin')]
      expect([unchecked.status, leaks(unchecked)]).toEqual([500, false])
      expect([checked.status, leaks(checked), checked.headers['cache-control']]).toEqual([status, answer !== 'nothing', 'private'])
      const internal = await inside(`/api/try/none/${answer}`, 'admin')
      expect([internal.status, internal.text.includes('SECRET')]).toEqual([500, false])
    })

    it.each([
      ['getAccess', 500], ['canSome', 500], ['nested', 500], ['misspelt', 500], ['misspelt-can', 500], ['undeclared-read', 500],
      ['skip', 200], ['can', 200], ['cannot', 200], ['check', 200], ['plan', 200], ['present', 200], ['caught', 200],
    ])('answers %s with %i', async (check, status) => {
      expect((await get(`/api/try/${check}/value`, 'admin')).status).toBe(status)
    })

    it.each([
      ['/api/try/none/missing', 404],
      ['/api/of-layer', 500],
      ['/api/of-module', 200],
      ['/api/ruled/a', 200],
      ['/api/ruled/cached', 200],
      ['/api/public/cached', 200],
      ['/api/cached', 500],
      ['/api/public/forgotten-cached', 500],
      ['/api/methods?middleware=authorize', 200],
      ['/api/methods', 500],
      ['/api/admin/roles', 200],
      ['/_nuxt-can/snapshot', 200],
      ['/login', 200],
    ])('answers %s with %i, each time', async (path, status) => {
      expect([(await get(path, 'admin')).status, (await get(path, 'admin')).status]).toEqual([status, status])
    })

    it('takes a rule with { some } for a check only if the user may have every record', async () => {
      expect(await Promise.all([undefined, 'user', 'admin'].map(async user => (await get('/api/some', user)).status))).toEqual([401, 500, 200])
    })

    it('replaces a redirect that is thrown', async () => {
      const [unchecked, checked] = [await get('/api/try/none/thrownRedirect', 'admin'), await get('/api/try/authorize/thrownRedirect', 'admin')]
      expect([unchecked.status, leaks(unchecked), checked.status]).toEqual([500, false, 302])
    })

    it.each([['none', 500], ['forgotten', 401]])('drops the headers of a handler that it replaces after %s, and keeps a middleware\'s', async (check, status) => {
      const reply = await get(`/api/try/${check}/headers`)
      expect([reply.status, leaks(reply), reply.headers['access-control-allow-origin']]).toEqual([status, false, '*'])
      expect(reply.headers['cache-control']).toMatch(/^private(?!.*s-maxage)/)
    })

    it('tells the handlers of one route apart, and names the file and the ways out', async () => {
      expect((await send(server.url, '/api/methods', {}, {})).text).toBe('allowed')
      await get('/api/methods')
      await expect.poll(server.log).toMatch(/server\/api\/methods\.get\.ts answered without checking access.*authorize.*plan\(\).*can rule.*skipAuthorization/s)
    })
  })

  describe('authorize without await', () => {
    it.each(Object.entries(ANSWERS))('replaces the answer %s with its refusal, and lets it through otherwise', async (answer, status) => {
      const [guest, user, admin] = await Promise.all([undefined, 'user', 'admin'].map(user => get(`/api/try/forgotten/${answer}`, user)))
      expect([guest, user].map(reply => [reply.status, leaks(reply)])).toEqual([[401, false], [403, false]])
      expect([admin.status, leaks(admin), admin.headers['cache-control']]).toEqual([status, answer !== 'nothing', 'private'])
      const internal = await inside(`/api/try/forgotten/${answer}`, 'user')
      expect([internal.status, internal.text.includes('SECRET')]).toEqual([403, false])
    })

    it.each([
      ['forgotten-then', 403], ['forgotten-helper', 403], ['forgotten-second', 403], ['forgotten-rethrown', 403],
      ['caught', 200], ['caught-helper', 200], ['caught-later', 200],
    ])('answers %s with %i', async (check, status) => {
      for (const answer of ['value', 'raw']) expect((await get(`/api/try/${check}/${answer}`, 'user')).status).toBe(status)
    })

    it('replaces an error too, which could tell what exists, and says what to do', async () => {
      expect((await get('/api/try/forgotten/missing', 'user')).status).toBe(403)
      await expect.poll(server.log).toContain('but nothing awaited it')
    })
  })

  describe('WebSockets', () => {
    const open = [101, 'SECRET']

    it.each([
      ['ruled', [[401], [403], open]],
      ['authorize', [[401], [403], open]],
      ['forgotten', [[401], [403], open]],
      ['asks', [[418], [418], open]],
      ['returns', [[403], [403], open]],
      ['crashes', [[500], [500], [500]]],
      ['unchecked', [[500], [500], [500]]],
      ['unchecked?middleware=authorize', [[401], [403], open]],
      ['authorize?middleware=crash', [[500], [500], [500]]],
    ])('answer a guest, a user and an admin on %s with %j', async (name, expected) => {
      expect(await Promise.all([undefined, 'user', 'admin'].map(user => connect(server.url, `/sockets/${name}`, cookieOf(user))))).toEqual(expected)
    })

    it('find the user that a middleware found', async () => {
      expect(await connect(server.url, '/sockets/ruled', { 'x-user': 'admin' })).toEqual(open)
    })

    it.each(['a/sockets/ruled?', 'a\\sockets\\ruled?'])('are not reached round their rule by the host %s', async (host) => {
      expect(await connect(server.url, '/api/journal', { host })).not.toEqual(open)
    })
  })

  it('guards once, sends a guest to the sign-in page and requires a check, under a base URL that is set at run time', async () => {
    const based = await serve(app.dir, { env: { NUXT_APP_BASE_URL: '/base/' } })
    onTestFinished(based.stop)
    const ask = (path, user?) => send(based.url, `/base${path}`, cookieOf(user))
    expect((await ask('/api/ruled/a', 'admin')).status).toBe(200)
    expect(JSON.parse((await ask('/api/journal')).text).decisions).toEqual(['allowed'])
    expect([(await ask('/api/ruled/a')).status, (await ask('/api/methods')).status, (await ask('/api/admin/roles', 'admin')).status]).toEqual([401, 500, 200])
    expect(await ask('/report')).toMatchObject({ status: 302, headers: { location: '/base/login?redirect=/report' } })
  })

  it('serves a tenant\'s admin only in the scope that access was checked in', async () => {
    const statusIn = async tenant => (await get('/api/tenant-admin/own-rules', 'admin', { 'x-org': 'acme', 'x-tenant': tenant })).status
    expect([await statusIn('acme'), await statusIn('bolt')]).toEqual([200, 500])
  })

  it('does not start on a Nitro whose private parts have changed', async () => {
    await expect(serve(app.dir, { env: { CHANGED_NITRO: '1' } })).rejects.toThrow('so routes cannot be guarded')
  })

  describe('shared caches', () => {
    it.each(['event', 'serverFetch'])('never get what a handler passes on from a guarded route by %s', async (by) => {
      const { text, headers } = await get(`/api/passes-on/${by}`, 'admin')
      expect([text, headers['cache-control']]).toEqual(['SECRET', 'private'])
    })

    it.each(['/api/shared/nested', '/api/public/nested-cached'])('get a guest\'s answer from serverFetch in %s', async (path) => {
      expect(JSON.parse((await get(path, 'admin')).text)).toEqual({ guest: true })
      expect((await journal()).subjects).toEqual([])
    })

    it('may keep a guest\'s page that makes itself public, but not with a session cookie, nor once its payload is written', async () => {
      const replies = [await get('/public'), await get('/public', undefined, { 'x-session': '1' }), await get('/late'), await get('/public', 'admin')]
      expect(replies.map(({ headers }) => headers['cache-control'])).toEqual(['public, s-maxage=60', 'private', 'private', 'private'])
    })

    it.skipIf(!chromiumPath)('leave a visitor who is given that page their own permissions', async () => {
      const cached = await get('/public')
      expect(marks(cached.text)).toBe('')
      await using browser = await launchBrowser()
      const { page } = await newPage(browser)
      await page.context().addCookies([{ name: 'user', value: 'admin', url: server.url }])
      await page.route('**/public', route => route.fulfill({ body: cached.text, contentType: 'text/html' }))
      await visit(page, `${server.url}/public`)
      await expect.poll(() => page.textContent('main'), { timeout: 20_000 }).toBe('[report]')
    })

    it('are not mistaken for an app\'s own event.context.cache', async () => {
      expect((await get('/own-cache', 'admin')).text).toContain('guest=false')
    })
  })

  it('keeps a user\'s page private with no server/access.ts, when it is streamed', async () => {
    const streamed = appOn(nitro, { files: {
      'nuxt.config.ts': `export default { modules: ['../src/module'], devtools: false, compatibilityDate: '2026-12-01', experimental: { ssrStreaming: true }, routeRules: { '/': { headers: { 'cache-control': 'max-age=60' } } } }`,
      'app/app.vue': `<script setup>const { update } = useAccess(); await new Promise(resolve => setTimeout(resolve, 50)); update(['report.view'])</script><template><b v-can="can.report.view">[report]</b></template>`,
    } })
    onTestFinished(streamed.remove)
    await streamed.build()
    const own = await serve(streamed.dir)
    onTestFinished(own.stop)
    const { text, headers } = await send(own.url, '/', { 'user-agent': 'Mozilla/5.0' })
    expect([marks(text), headers['cache-control'], headers['transfer-encoding']]).toEqual(['[report]', 'private, max-age=60', 'chunked'])
  })
})

it('keeps a user\'s page private on a server that is not Nitro', async () => {
  const app = appOn(2, { files: {
    'nuxt.config.ts': `export default { modules: ['../src/module'], devtools: false, compatibilityDate: '2026-12-01', server: { builder: 'vite' } }`,
    'app/app.vue': `<script setup>
      useRequestEvent()?.res.headers.set('cache-control', 'public, s-maxage=60')
      if (useCookie('user').value) useAccess().update(['report.view'])
    </script><template><b v-can="can.report.view">[report]</b></template>`,
  } })
  onTestFinished(app.remove)
  await app.build()
  const server = await serve(app.dir)
  onTestFinished(server.stop)
  const replies = [await send(server.url, '/'), await send(server.url, '/', { cookie: 'user=admin' })]
  expect(replies.map(({ text, headers }) => [marks(text), headers['cache-control']])).toEqual([['', 'public, s-maxage=60'], ['[report]', 'private']])
})
