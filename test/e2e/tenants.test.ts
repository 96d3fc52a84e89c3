import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest'
import { fromSnapshot } from 'nuxt-can/core'
import { serve } from '../support/app.ts'
import { chromiumPath, launchBrowser, newPage, visit } from '../support/browser.ts'
import { connect, marks, send } from '../support/http.ts'
import { NITROS, appOn } from '../support/nitro.ts'

// Ada owns acme and café, and is a member of bolt. Only an owner may view a report.
const ADA = { cookie: 'user=ada' }
const ACME = '[scope acme][edit acme]'
const BOLT = '[scope bolt][read bolt]'
const NONE = '[scope none]'

describe.each(NITROS)('scopeParam on Nitro %i', (nitro) => {
  let app, server
  const get = (path, headers = {}, body?) => send(server.url, path, { ...ADA, ...headers }, body)
  const getPage = (path, headers = {}) => get(path, { accept: 'text/html', ...headers })

  /** The scope that a handler saw, or else the status. */
  async function seen(path, headers?, body?) {
    const { status, text } = await get(path, headers, body)
    return status === 200 ? JSON.parse(text).scope : status
  }

  beforeAll(async () => {
    app = appOn(nitro, { fixture: 'tenants' })
    await app.build()
    server = await serve(app.dir)
  })
  afterAll(async () => {
    await server?.stop()
    app.remove()
  })

  it('does not serve the admin of all tenants on one tenant\'s route', async () => {
    expect((await send(server.url, '/api/orgs/acme/access/roles', ADA)).status).toBe(500)
    await expect.poll(server.log).toContain('Give it tenant:')
  })

  describe('a handler', () => {
    it.each([
      ['/api/orgs/acme/scope', 'acme'],
      ['/api/orgs/acme/scope/?org=bolt&scope=bolt&nuxtCanScope=bolt', 'acme'],
      ['/api/orgs/%61cme/scope', 'acme'],
      ['/api/orgs/ACME/scope', 'ACME'],
      ['/api/orgs/caf%C3%A9/scope', 'café'],
      ['/api/orgs/a%20b+c/scope', 'a b+c'],
      ['/api/rest/acme', 'acme'],
      ['/api/inner/acme', 'acme'],
      ['/api/scope', 'header'],
      ['/api/orgs/mine/scope', 'header'],
      ['/api/orgs/%2561cme/scope', 400],
      ['/api/orgs/acme%2Fx/scope', 400],
      ['/api/orgs/acme%5Cx/scope', 400],
      ['/api/orgs/acme%00/scope', 400],
      ['/api/orgs/%E9/scope', 400],
      ['/api/rest/acme/bolt', 400],
    ])('at %s sees %s', async (path, expected) => {
      expect(await seen(path, { 'x-org': 'header' })).toBe(expected)
    })

    it('does not leave an empty parameter to scope()', async () => {
      expect([400, 404]).toContain(await seen('/api/orgs//scope', { 'x-org': 'acme' }))
    })

    it('shares its scope with a middleware that asks before routing, and one subject', async () => {
      const subjects = async () => JSON.parse((await get('/api/journal')).text).subjects
      const before = await subjects()
      const { headers, text } = await get('/api/orgs/acme/report', { 'x-early': '1', 'x-org': 'bolt' })
      expect([headers['x-scope'], JSON.parse(text).scope, await subjects() - before]).toEqual(['acme', 'acme', 1])
      expect((await getPage('/fr/orgs/bolt', { 'x-early': '1' })).headers['x-scope']).toBe('bolt')
    })

    it('is refused if its own router finds a tenant after access was checked', async () => {
      expect(await seen('/api/inner/bolt', { 'x-early': '1', 'x-org': 'acme' })).toBe(500)
      await expect.poll(() => server.log()).toContain('before a router of the app\'s own found another value of "org"')
    })

    it('refuses another tenant\'s row, and a move to another tenant', async () => {
      const statuses = ['acme/posts/1', 'bolt/posts/2', 'acme/posts/2', 'bolt/posts/1', 'corp/posts/1']
        .map(async path => (await get(`/api/orgs/${path}`)).status)
      expect(await Promise.all(statuses)).toEqual([200, 200, 403, 403, 403])
      expect((await get('/api/orgs/acme/posts/1', {}, { orgId: 'acme' })).status).toBe(200)
      const moved = await get('/api/orgs/acme/posts/1', {}, { orgId: { set: 'bolt' } })
      expect([moved.status, JSON.parse(moved.text).data]).toEqual([403, { code: 'forbidden-fields', fields: ['orgId'] }])
    })
  })

  describe('a route rule', () => {
    it.each([
      ['/api/orgs/acme/report', 'acme'],
      ['/api/orgs/bolt/report', 403],
      ['/api/orgs/ACME/report', 403],
      ['/api/orgs/caf%C3%A9/report', 'café'],
      ['/api/ruled/%61cme', 'acme'],
      ['/api/ruled/%62olt', 403],
      ['/api/ruled/%2561cme', 400],
      ['/api/files/caf%C3%A9/a/b', 'café'],
      ['/api/files/bolt/a', 403],
      ['/api/files/acme/..%2Fbolt/a', 400],
      ['/api/files/mine/list', 'acme'],
      ['/api/crossed/acme/acme', 'acme'],
      ['/api/crossed/acme/bolt', 500],
    ])('and its handler at %s see %s, whatever scope() says', async (path, expected) => {
      expect(await seen(path, { 'x-org': 'acme' })).toBe(expected)
    })

    it('sees the parameter for each method', async () => {
      expect([await seen('/api/ruled/acme/item'), await seen('/api/ruled/acme/item', {}, {})]).toEqual(['acme', 'acme'])
      expect(await seen('/api/ruled/bolt/item', { 'x-org': 'acme' }, {})).toBe(403)
    })

    it('takes the scope of a proxy from its key', async () => {
      expect((await get('/proxied/acme/a')).text).toBe('SECRET')
      for (const path of ['bolt/a', 'acme/../bolt/a', 'acme/%2e%2e/bolt/a', 'acme/..%2fbolt/a', 'acme;/a', '/bolt/a', '%2561cme/a']) {
        expect([400, 403], path).toContain((await get(`/proxied/${path}`, { 'x-org': 'acme' })).status)
      }
    })

    it.each(['ruled', 'asks'])('guards the upgrade of a socket that is %s', async (name) => {
      const statusIn = async org => (await connect(server.url, `/sockets/${org}/${name}`, { ...ADA, 'x-org': 'acme' }))[0]
      expect([await statusIn('caf%C3%A9'), await statusIn('bolt'), await statusIn('%2561cme')]).toEqual([101, 403, 400])
      expect(await statusIn('acme%3F')).not.toBe(101)
    })

    it('is reported at start-up if it can never pass', () => {
      const lines = server.log().split('\n').filter(line => line.includes('can never pass'))
      expect(lines).toEqual([expect.stringMatching(/routeRules\['\/api\/hopeless'\].*tenantField\.post.*\{ some: 'post\.read' \}/)])
    })
  })

  describe('a page', () => {
    it.each([
      ['/orgs/acme', ACME],
      ['/orgs/%61cme/', ACME],
      ['/fr/orgs/acme/report', ACME],
      ['/reports/acme', ACME],
      ['/orgs/acme/edit', ACME],
      ['/optional/acme', ACME],
      ['/rest/acme', ACME],
      ['/forms/acme', ACME],
      ['/added/open/acme', ACME],
      ['/orgs/acme/rendered', ACME],
      ['/orgs/acme?box=1', `${ACME}[box]${ACME}`],
      ['/orgs/acme/cached', '[scope acme]'],
      ['/', BOLT],
      ['/optional', BOLT],
      ['/rest', BOLT],
      ['/?box=1', `${BOLT}[box]${BOLT}`],
      ['/orgs/%2561cme', '[error 400]'],
      ['/rest/acme/bolt', '[error 400]'],
      ['/added/ruled/acme', '[error 500]'],
      ['/wiki/acme/a', '[error 404]'],
    ])('at %s shows %s when scope() says bolt', async (path, expected) => {
      expect(marks((await getPage(path, { 'x-org': 'bolt' })).text)).toBe(expected)
    })

    it.each([
      '/orgs/bolt/report', '/fr/orgs/bolt/report', '/reports/bolt', '/orgs/bolt/report/_payload.json', '/orgs/bolt/edit',
    ])('at %s is refused when scope() says acme', async (path) => {
      expect((await getPage(path, { 'x-org': 'acme' })).status).toBe(403)
    })

    it('takes a tenant beyond ASCII, in its payload too', async () => {
      expect((await getPage('/orgs/caf%C3%A9/report')).text).toContain('[scope café]')
      expect((await get('/orgs/caf%C3%A9/cached/_payload.json')).status).toBe(200)
      // It passes the guard, and only a shared page has a payload.
      expect((await get('/orgs/caf%C3%A9/report/_payload.json')).status).toBe(404)
    })

    it('redirects into a tenant', async () => {
      const { status, headers } = await getPage('/moved')
      expect([status, headers.location]).toEqual([302, '/orgs/acme/edit'])
    })
  })

  it('tells environment the scope that a refresh asks for, and the subject', async () => {
    const { can } = fromSnapshot(JSON.parse((await get('/_nuxt-can/snapshot?scope=bolt', { 'x-org': 'acme' })).text))
    expect(['bolt', 'acme'].map(org => can('read', 'banner', { org, for: 'ada' }))).toEqual([true, false])
  })

  it('works under a base URL', async () => {
    const based = await serve(app.dir, { env: { NUXT_APP_BASE_URL: '/app/' } })
    onTestFinished(based.stop)
    const ask = (path, org) => send(based.url, `/app${path}`, { ...ADA, 'x-org': org, 'x-early': '1' })
    const { text, headers } = await ask('/api/ruled/acme', 'bolt')
    expect([text, headers['x-scope']]).toEqual(['{"scope":"acme"}', 'acme'])
    expect(marks((await ask('/orgs/acme/report?box=1', 'bolt')).text)).toBe(`${ACME}[box]${ACME}`)
    for (const path of ['/api/ruled/bolt', '/orgs/bolt/report', '/proxied/bolt/a']) {
      expect((await ask(path, 'acme')).status, path).toBe(403)
    }
  })

  describe.skipIf(!chromiumPath)('in the browser', () => {
    let browser
    beforeAll(async () => {
      browser = await launchBrowser()
    })
    afterAll(() => browser?.close())

    async function open(path) {
      const { page, problems } = await newPage(browser)
      onTestFinished(() => page.context().close())
      await page.context().addCookies([{ name: 'user', value: 'ada', url: server.url }])
      /** The scope of each snapshot that was asked for. */
      const loads = []
      page.on('request', (request) => {
        const url = new URL(request.url())
        if (url.pathname === '/_nuxt-can/snapshot') loads.push(url.searchParams.get('scope'))
      })
      await visit(page, server.url + path)

      const start = to => page.evaluate(`void window.useNuxtApp().$router.push(${JSON.stringify(to)}).catch(() => {})`)
      const go = to => page.evaluate(`window.useNuxtApp().$router.push(${JSON.stringify(to)}).then(() => {}, () => {})`)
      const shown = async () => marks(await page.locator('body').innerHTML())
      const shows = expected => expect.poll(shown, { timeout: 10_000 }).toBe(expected)
      const seenByMiddleware = () => page.evaluate('[...window.useNuxtApp().payload.state.$sseen]')

      /** Holds back the snapshots of a scope. Gives a function that lets them through. */
      async function hold(scope) {
        const { promise, resolve } = Promise.withResolvers()
        await page.route(`**/snapshot?scope=${scope}`, route => promise.then(() => route.continue()))
        return () => resolve(undefined)
      }
      return { page, problems, loads, start, go, shown, shows, seenByMiddleware, hold }
    }

    it('switches, goes Back, and is refused the other tenant\'s row', async () => {
      const { page, problems, loads, go, shows, seenByMiddleware } = await open('/orgs/acme/edit')
      await shows(ACME)
      await go('/orgs/acme/other?tab=2')
      await go('/fr/orgs/acme/report')
      expect(loads).toEqual([])

      await go('/orgs/bolt')
      await shows(BOLT)
      await page.goBack()
      await shows(ACME)
      await go('/')
      await shows(NONE)
      await go('/optional')
      expect(loads).toEqual(['bolt', 'acme', null])
      expect((await seenByMiddleware()).slice(-4))
        .toEqual(['/orgs/bolt bolt', '/fr/orgs/acme/report acme', '/ undefined', '/optional undefined'])
      expect(problems).toEqual([])

      const statusOf = path => page.evaluate(`fetch('/api/orgs/${path}').then(({ status }) => status)`)
      expect([await statusOf('acme/posts/1'), await statusOf('acme/posts/2')]).toEqual([200, 403])
    })

    it('guards a page with the answers of its own tenant', async () => {
      const { page, go, shows } = await open('/orgs/bolt')
      await go('/orgs/acme/edit')
      await shows(ACME)
      await go('/orgs/bolt/edit')
      await shows('[error 403]')
      await page.goBack()
      await shows(ACME)
      await go('/orgs/a%2Fb')
      await shows('[error 400]')
    })

    it.each(['cancel', 'fail'])('never shows the next tenant\'s answers after a middleware says %s', async (how) => {
      const { loads, go, shown, shows, hold } = await open('/orgs/acme/edit')
      const release = await hold('acme')
      await go(`/orgs/bolt?${how}=1`)
      expect(await shown()).toBe(NONE)
      release()
      await shows(ACME)
      expect(loads).toEqual(['bolt', 'acme'])
    })

    it.each(['/orgs/acme/edit', '/orgs/acme'])('drops a navigation that one to %s overtakes', async (path) => {
      const { page, problems, loads, start, go, shows, seenByMiddleware, hold } = await open('/orgs/acme')
      const release = await hold('bolt')
      await start('/orgs/bolt/edit')
      await expect.poll(() => loads).toEqual(['bolt'])
      await go(path)
      const answered = page.waitForResponse('**/snapshot?scope=bolt')
      release()
      await (await answered).finished()
      await go(`${path}?later=1`)
      await shows(ACME)
      expect([loads, problems]).toEqual([['bolt', 'acme'], []])
      expect((await seenByMiddleware()).filter(line => line.includes('bolt'))).toEqual([])
    })

    it('keeps the history when Back overtakes Back', async () => {
      const { page, loads, go, shows, hold } = await open('/orgs/acme')
      await go('/orgs/bolt')
      await go('/')
      const release = await hold('bolt')
      await page.goBack()
      await expect.poll(() => loads).toEqual(['bolt', null, 'bolt'])
      await page.goBack()
      await shows(ACME)
      const answered = page.waitForResponse('**/snapshot?scope=bolt')
      release()
      await (await answered).finished()
      await page.waitForTimeout(200)
      expect(new URL(page.url()).pathname).toBe('/orgs/acme')
    })

    it.each(['/orgs/bolt', '/'])('keeps no answers if the load for %s fails, and tries again', async (path) => {
      const { page, go, shows } = await open('/orgs/acme')
      await page.route('**/_nuxt-can/snapshot*', route => route.abort(), { times: 1 })
      await go(path)
      await shows(NONE)
      await go(`${path}?again=1`)
      await shows(path === '/' ? NONE : BOLT)
      expect(await page.evaluate('window.useNuxtApp().$can("read", "notice")')).toBe(true)
    })

    it.each(['cached', 'spa'])('loads one snapshot for a page that is %s', async (name) => {
      const { problems, loads, go, shows } = await open(`/orgs/acme/${name}`)
      await shows(ACME)
      await go(`/orgs/bolt/${name}`)
      await shows(BOLT)
      expect([loads, problems]).toEqual([['acme', 'bolt'], []])
    })

    it('renders server components and server pages for the tenant in the URL', async () => {
      const { page, problems, go, shows } = await open('/orgs/acme?box=1')
      await shows(`${ACME}[box]${ACME}`)
      await go('/orgs/bolt/rendered?box=1')
      await shows(`${BOLT}[box]${BOLT}`)
      await page.goBack()
      await shows(`${ACME}[box]${ACME}`)
      await go('/?box=1')
      await shows(`${NONE}[box]${NONE}`)
      expect(problems).toEqual([])
    })
  })
})
