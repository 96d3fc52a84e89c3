import { readFileSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, beforeAll, beforeEach, describe, expect, it } from 'vitest'
import { fromSnapshot } from 'nuxt-can/core'
import { root } from '../support/aliases.ts'
import { run, serve } from '../support/app.ts'
import { chromiumPath, launchBrowser, newPage, visit } from '../support/browser.ts'
import { marks, send } from '../support/http.ts'
import { NITROS, appOn } from '../support/nitro.ts'

describe.each(NITROS)('on Nitro %i', (nitro) => {
  let app, dir, server

  const cookieOf = user => user ? { cookie: `user=${encodeURIComponent(user)}` } : {}
  const get = (path, user?, headers?) => send(server.url, path, { ...cookieOf(user), ...headers })
  const journal = async () => JSON.parse((await get('/api/journal')).text)
  const statuses = (path, users) => Promise.all(users.map(async user => (await get(path, user)).status))

  async function update(user, body, headers?) {
    const reply = await send(server.url, '/api/post', { ...cookieOf(user), ...headers }, body)
    return { ...reply, json: JSON.parse(reply.text) }
  }

  beforeAll(async () => {
    app = appOn(nitro, { fixture: 'server' })
    dir = app.dir
    await app.build()
    server = await serve(dir)
  })
  afterAll(async () => {
    await server?.stop()
    app.remove()
  })
  beforeEach(journal)

  describe('authorize', () => {
    const post = { by: 'author' }

    it('returns the decision with its masks, and loads the subject once', async () => {
      const { json, headers } = await update('author', { post, changes: { title: 'x' } })
      expect(json).toEqual({ same: true, allowed: true, code: 'allowed', rule: 'roles.author.rules[0]', writeMask: { title: true } })
      expect(headers['cache-control']).toBe('private')
      expect((await journal()).subjects).toEqual(['/api/post'])
    })

    it('does not load the subject for a request that asks nothing', async () => {
      const asset = (await get('/')).text.match(/\/_nuxt\/[\w-]+\.js/)[0]
      await journal()
      expect([(await get(asset, 'admin')).status, (await get('/api/open', 'admin')).status]).toEqual([200, 200])
      expect((await journal()).subjects).toEqual([])
    })

    it('refuses a guest with 401, and a user with 403, the code and the reason alone', async () => {
      expect((await update(undefined, { post })).status).toBe(401)
      const { status, json, text } = await update('author-7', { post: { by: 'author-7', locked: true } })
      expect([status, json.data]).toEqual([403, { code: 'denied', reason: expect.stringContaining('Locked') }])
      expect(text).not.toMatch(/author|UNUSED_FIELD|"locked"/)
      expect((await update('author', { post: null })).json.data).toEqual({ code: 'invalid-record' })
    })

    it('has empty masks until it is awaited', async () => {
      expect(JSON.parse((await get('/api/hasty', 'author')).text)).toEqual({})
    })

    it('says why an allow did not hold, with the attrs that the snapshot has', async () => {
      const { status, json } = await update('reviewer', { post })
      expect([status, json.message, json.data]).toEqual([403, 'Only drafts', { code: 'no-rule', reason: 'Only drafts', attrs: { key: 'drafts' } }])
    })

    describe('with notFound', () => {
      async function hidden(user, body) {
        const { status, text, headers } = await send(server.url, '/api/hidden', cookieOf(user), body)
        return { status, text, length: headers['content-length'] }
      }

      it.each([['author-7', 404], ['reviewer', 404], [undefined, 401]])('answers %s alike for a refused row and a missing one', async (user, status) => {
        const replies = await Promise.all([post, { ...post, locked: true }, null, undefined].map(row => hidden(user, { post: row })))
        expect(replies).toEqual(replies.map(() => ({ ...replies[0], status })))
        expect(JSON.parse(replies[0].text).data).toBeUndefined()
      })

      it('answers 404 for a missing row that anybody could have read', async () => {
        expect([(await hidden(undefined, { action: 'read' })).status, (await hidden('author', { action: 'read' })).status]).toEqual([404, 404])
      })

      it('lets an allowed row through, and keeps 403 for its forbidden fields', async () => {
        expect([(await hidden('author', { post })).status, (await hidden('author', { post, changes: { by: 'x' } })).status]).toEqual([200, 403])
      })
    })

    it('narrows handlers, route rules and pages to what only gives', async () => {
      const key = list => ({ 'x-key': JSON.stringify(list) })
      async function answers(list) {
        const replies = [await update('author', { post }, key(list)), await get('/api/reports/a', 'admin', key(list)), await get('/summary', 'admin', key(list))]
        return replies.map(reply => reply.status)
      }
      expect(await answers(['post.*', 'report.view'])).toEqual([200, 200, 200])
      expect(await answers(['post.read', 'ledger.*'])).toEqual([403, 403, 403])
      expect(await answers([])).toEqual([403, 403, 403])
      expect(await answers(null)).toEqual([500, 500, 500])
      expect((await get('/api/reports/a', 'author', key(['*']))).status).toBe(403)

      const snapshot = fromSnapshot(JSON.parse((await get('/_nuxt-can/snapshot', 'admin', key(['ledger.read']))).text))
      expect([snapshot.can('read', 'ledger'), snapshot.can('view', 'report')]).toEqual([true, false])
    })

    it('names the fields outside the write mask', async () => {
      const { status, json } = await update('author', { post, changes: { title: 'x', by: 'y', locked: true } })
      expect([status, json.data]).toEqual([403, { code: 'forbidden-fields', fields: ['by', 'locked'] }])
    })

    it.each(['subject', 'scope', 'environment', 'only'])('answers 500 when %s throws, and logs the cause', async (step) => {
      const replies = [await update('author', { post }, { 'x-fail': step }), await get('/', 'author', { 'x-fail': step, 'accept': 'text/html' }), await get('/api/reports/a', 'admin', { 'x-fail': step })]
      expect(replies.map(reply => [reply.status, reply.text.includes('SECRET_CAUSE')])).toEqual([[500, false], [500, false], [500, false]])
      expect(replies[1].text).toContain('error 500')
      await expect.poll(server.log).toContain(`SECRET_CAUSE of ${step}`)
    })

    it('uses the scope and the environment', async () => {
      expect((await get('/api/reports/a', 'author', { 'x-org': 'acme' })).status).toBe(200)
      expect((await get('/api/reports/a', 'admin', { 'x-closed': '1' })).status).toBe(403)
    })

    it('shows onDecision every enforced decision, and ignores its failure', async () => {
      expect((await update('author', { post, changes: { by: 'x' } }, { 'x-fail': 'onDecision' })).status).toBe(403)
      expect((await get('/api/reports/a', 'admin', { 'x-fail': 'onDecision' })).status).toBe(200)
      expect((await journal()).decisions).toEqual([
        { code: 'allowed', subject: 'author', action: 'read', resource: 'post' },
        { code: 'forbidden-fields', subject: 'author', action: 'update', resource: 'post' },
        { code: 'allowed', subject: 'admin', action: 'view', resource: 'report' },
      ])
    })

    it('takes the event of nuxt/server', async () => {
      expect(await statuses('/api/portable', ['admin', 'author'])).toEqual([200, 403])
      expect((await journal()).subjects).toHaveLength(2)
    })
  })

  describe('the snapshot', () => {
    it('never mixes three users in 300 overlapping requests with a slow subject', async () => {
      const users = Array.from({ length: 300 }, (_, i) => [`author-${i}`, 'admin', undefined][i % 3])
      const pages = await Promise.all(users.map((user, i) => get(`/?by=author-${i}`, user, { 'x-delay': String((i * 37) % 80) })))
      const seen = pages.map(({ text }) => {
        const payload = text.match(/id="__NUXT_DATA__"[^>]*>(.*?)<\/script>/s)[1]
        return [marks(text), payload.replaceAll('\\"', '"').match(/"author-\d+"|"ledger"/g)?.join()]
      })
      expect(seen).toEqual(users.map(user => user === 'admin' ? ['[report][ledger]', '"ledger"'] : user ? ['[edit][mine]', `"${user}"`] : ['', undefined]))
    })

    it('comes from a route that no cache keeps', async () => {
      for (const user of ['admin', undefined]) expect((await get('/_nuxt-can/snapshot', user)).headers['cache-control']).toBe('private, no-store')
    })

    it('leaves out the policy\'s code, other roles and unused fields', async () => {
      const scripts = readdirSync(join(dir, '.output/public/_nuxt')).filter(name => name.endsWith('.js'))
      const sent = [(await get('/', 'author')).text, (await get('/_nuxt-can/snapshot', 'author')).text, ...scripts.map(name => readFileSync(join(dir, '.output/public/_nuxt', name), 'utf8'))]
      expect(sent.join().match(/UNUSED_FIELD|POLICY_ONLY_TEXT|analyst|roles\.admin/)).toBeNull()
    })
  })

  it('has neither the code nor the routes of the DevTools tab', async () => {
    const built = readdirSync(join(dir, '.output'), { recursive: true, withFileTypes: true })
      .filter(entry => entry.isFile() && !entry.parentPath.includes(join('.output', 'server', 'node_modules')))
      .map(entry => readFileSync(join(entry.parentPath, entry.name), 'utf8')).join()
    expect(built).toContain('/_nuxt-can/snapshot')
    expect(built.match(/can\/devtools|runtime\/(?:devtools|testing)|The nuxt-can tab/)).toBeNull()
    const replies = [...['', 'main.js', 'guards'].map(path => get(`/_nuxt-can/devtools/${path}`, 'admin')), ...['policy', 'explain', 'open'].map(path => send(server.url, `/_nuxt-can/devtools/${path}`, {}, {}))]
    expect((await Promise.all(replies)).map(reply => reply.status)).toEqual([404, 404, 404, 404, 404, 404])
  })

  describe('shared caches', () => {
    it.each(['swr', 'isr', 'header', 'static'])('get a guest\'s page on a route with %s', async (kind) => {
      const { text, headers } = await get(`/shared/${kind}`, 'admin', { 'authorization': 'Bearer x', 'x-user': 'admin' })
      expect([marks(text), text.includes('ledger'), String(headers['cache-control']).includes('private')]).toEqual(['', false, false])
      expect(text).toContain('guest=true credentials=0')
      expect((await journal()).subjects).toEqual([])
    })

    it('get a guest\'s answer from an API route with a public header, and from a fetch inside a cached handler', async () => {
      for (const path of ['/api/public', '/api/nested']) expect(JSON.parse((await get(path, 'admin')).text)).toEqual({ guest: true, credentials: 0 })
      expect((await journal()).subjects).toEqual([])
    })

    it('leave a POST its user', async () => {
      expect(JSON.parse((await send(server.url, '/api/swr', cookieOf('admin'), {})).text)).toEqual({ guest: false, credentials: 1 })
    })

    it('never get a user\'s page, whatever header it set', async () => {
      expect((await get('/long', 'admin')).headers['cache-control']).toBe(`private, max-age=${nitro === 2 ? 5 : 600}`)
      // On Nitro 3, a rule's header replaces the page's own.
      expect((await get('/long')).headers['cache-control']).toContain(nitro === 2 ? 'public' : 'max-age=600')
      expect((await get('/nowhere', 'admin', { accept: 'text/html' })).headers['cache-control']).toContain('private')
    })

    it.each(['/api/reports/a', '/api/reports/cached', '/api/reports/public', '/api/reports/raw', '/proxied/a', '/moved', '/summary'])('never get %s, which passed a rule', async (path) => {
      const { status, headers } = await get(path, 'admin')
      expect(status).toBeLessThan(400)
      expect(headers['cache-control']).toMatch(/^private(?:, max-age=\d+)?$/)
      expect(headers['cdn-cache-control']).toBeUndefined()
    })

    it.each(['/api/cached', '/api/cached?get=1', '/api/swr'])('make the cached handler %s throw', async (path) => {
      expect((await get(path, 'admin')).status).toBe(500)
      expect((await journal()).subjects).toEqual([])
      await expect.poll(server.log).toContain('Guard it with a route rule')
    })

    it('refuse a guard that the build could not see', async () => {
      const { status, text } = await get('/computed', 'admin')
      expect([status, text.includes('PROTECTED'), text.includes('has a page guard and is cached')]).toEqual([500, false, true])
    })
  })

  describe('guards on the server', () => {
    it.each([
      ['/admin', [401, 403, 200, 200]],
      ['/Admin/', [401, 403, 200, 200]],
      ['/admin/ledger', [401, 403, 403, 403]],
      ['/both', [401, 403, 403, 200]],
      ['/summary', [401, 403, 200, 200]],
      ['/digest', [401, 403, 200, 200]],
      ['/org/acme', [401, 200, 200, 200]],
      ['/org/other', [401, 403, 200, 200]],
      ['/api/reports/a', [401, 403, 200, 200]],
      ['/api/reports/secret/a', [401, 403, 403, 200]],
      ['/api/list', [401, 200, 403, 403]],
      ['/api/strict', [401, 403, 403, 403]],
      ['/proxied/a', [401, 403, 200, 200]],
      ['/moved', [401, 403, 307, 307]],
      ['/from-middleware', [401, 403, 200, 200]],
    ])('%s answers a guest, an author, an analyst and an admin with %j', async (path, expected) => {
      expect(await statuses(path, [undefined, 'author', 'analyst', 'admin'])).toEqual(expected)
    })

    it('apply a parent\'s guard and its child\'s together', async () => {
      expect((await get('/admin/ledger', 'author', { 'x-org': 'acme' })).status).toBe(200)
    })

    it('run after the middleware that finds the user, except before a proxy, where that user is a guest', async () => {
      const replies = await Promise.all(['/api/reports/a', '/proxied/a'].map(path => get(path, undefined, { 'x-user': 'admin' })))
      expect(replies.map(reply => reply.status)).toEqual([200, 401])
    })

    it('show the error page', async () => {
      for (const path of ['/admin', '/summary']) {
        const { text } = await get(path, 'author', { accept: 'text/html' })
        expect([text.includes('error 403: Forbidden'), text.includes('PROTECTED')]).toEqual([true, false])
      }
    })

    it('run before a cached handler answers', async () => {
      const first = await get('/api/reports/cached', 'admin')
      expect((await get('/api/reports/cached', 'analyst')).text).toBe(first.text)
      expect(await statuses('/api/reports/cached', [undefined, 'author'])).toEqual([401, 403])
    })

    it.each([
      '/api/reports/a/', '/API/Reports/a', '/api/%72eports/a', '//api//reports/a', '/api/reports//a', '/api/reports/../a', '/api/reports/a?x=/',
      '/Summary', '/summary/', '/%73ummary', '//summary', '/api/reports/secret%2Fa', '/%70roxied/a',
    ])('refuse the spelling %s', async (path) => {
      const { status, text } = await get(path, 'author')
      const refusal = nitro === 3 && path.includes('..') ? 400 : 403
      expect([status, text.includes('PROTECTED')]).toEqual([refusal, false])
    })
  })

  describe.skipIf(!chromiumPath)('in Chromium', () => {
    let browser
    beforeAll(async () => void (browser = await launchBrowser()))
    afterAll(() => browser?.close())

    async function open(path, user?) {
      const { page, problems } = await newPage(browser)
      const become = name => page.context().addCookies([{ name: 'user', value: encodeURIComponent(name), url: server.url }])
      const snapshots = []
      page.on('request', request => request.url().includes('/_nuxt-can/') && snapshots.push(new URL(request.url()).search))
      if (user) await become(user)
      await visit(page, server.url + path)
      return {
        page, problems, snapshots, become,
        guards: async () => marks(await page.innerHTML('#guards')),
        main: () => expect.poll(() => page.locator('main').first().textContent(), { timeout: 20_000 }),
        refresh: (options?) => page.evaluate(given => window.access.refresh(given), options),
        go: to => page.evaluate(given => void window.router.push(given).catch(() => {}), to),
      }
    }

    it('signs in, opens a guarded page, loses the role and is turned away', async () => {
      const { guards, become, refresh, go, main, snapshots, problems } = await open('/')
      expect([await guards(), snapshots]).toEqual(['', []])
      await become('admin')
      await refresh()
      expect(await guards()).toBe('[report][ledger]')
      await go('/admin')
      await main().toContain('PROTECTED admin')
      expect(problems).toEqual([])
      await become('author')
      await refresh()
      await main().toBe('error 403: Forbidden')
    })

    it.each([['/admin', undefined, 401], ['/admin/ledger', 'analyst', 403], ['/summary', 'author', 403], ['/SUMMARY/', 'author', 403]])('refuses navigation to %s as %s', async (path, user, status) => {
      const { go, main } = await open('/', user)
      await go(path)
      await main().toContain(`error ${status}`)
    })

    it('hydrates a refusal with no mismatch', async () => {
      const { main, problems } = await open('/admin', 'author')
      await main().toBe('error 403: Forbidden')
      expect(problems.filter(problem => /hydration/i.test(problem))).toEqual([])
    })

    it.each(['swr', 'static'])('hydrates a %s page as a guest, then refreshes by itself', async (kind) => {
      const { guards, problems, snapshots } = await open(`/shared/${kind}`, 'admin')
      await expect.poll(guards, { timeout: 20_000 }).toBe('[report][ledger]')
      expect([problems, snapshots]).toEqual([[], ['']])
    })

    it('lets the last refresh win, and makes a page guard wait for it', async () => {
      const { page, become, go, main, guards } = await open('/', 'author')
      const held = []
      await page.route('**/_nuxt-can/**', async route => held.push({ route, response: await route.fetch() }))
      for (const [i, user] of ['admin', 'analyst'].entries()) {
        await become(user)
        await page.evaluate('void access.refresh()')
        await expect.poll(() => held.length, { timeout: 20_000 }).toBe(i + 1)
      }
      await go('/admin')
      expect(await page.evaluate('access.status.value')).toBe('pending')
      for (const { route, response } of held.reverse()) await route.fulfill({ response })
      await main().toContain('PROTECTED admin')
      expect(await guards()).toBe('[report]')
    })

    it.each([{ status: 500 }, { contentType: 'text/html', body: '<p>sign in</p>' }])('keeps the last answers when a refresh gets %j', async (reply) => {
      const { page, refresh, guards } = await open('/', 'admin')
      await page.route('**/_nuxt-can/**', route => route.fulfill(reply))
      await refresh()
      expect([await guards(), await page.evaluate('access.status.value')]).toEqual(['[report][ledger]', 'error'])
    })

    it.each([
      ['a shared page\'s own load', '/shared/late', 'analyst', undefined, 'Payroll:/pay'],
      ['refresh()', '/late', 'author', 'document.cookie = "user=analyst"; access.refresh()', 'Payroll:/pay'],
      ['update()', '/late', 'analyst', 'access.update([])', 'Upgrade:/upgrade'],
    ])('hydrates late components with the server\'s answers after %s', async (_, path, user, change, link) => {
      const { page, guards, problems } = await open(path, user)
      if (change) await page.evaluate(change)
      await expect.poll(guards).toBe(link === 'Payroll:/pay' ? '[report]' : '')
      const links = () => page.$$eval('main a', all => all.map(each => `${each.textContent}:${each.getAttribute('href')}`))
      expect(await links()).not.toContain(link)
      await page.locator('#below').scrollIntoViewIfNeeded()
      await expect.poll(links, { timeout: 20_000 }).toEqual(Array(4).fill(link))
      expect(problems).toEqual([])
    })

    it('starts with the snapshot that its route gives', async () => {
      const { page } = await open('/', 'author')
      expect(await page.evaluate('JSON.stringify(access.permissions.value)')).toBe(JSON.stringify(JSON.parse((await get('/_nuxt-can/snapshot', 'author')).text)))
    })

    it('keeps the scope that the server rendered, for display only', async () => {
      const { page, refresh, guards, snapshots, go, main } = await open('/org/acme', 'author')
      await refresh()
      expect([await guards(), snapshots]).toEqual(['[report][edit]', ['?scope=acme']])
      expect(await page.evaluate('fetch("/api/reports/a").then(reply => reply.status)')).toBe(403)
      await go('/')
      await main().toContain('home')
      await refresh({ scope: 'a&b' })
      expect([await guards(), snapshots.at(-1)]).toEqual(['[edit]', '?scope=a%26b'])
    })

    it('goes back to the open page\'s scope when a navigation is cancelled', async () => {
      const { page, go, main, guards, snapshots } = await open('/org/acme', 'author')
      await go('/org/other?cancel')
      await expect.poll(() => snapshots, { timeout: 20_000 }).toEqual(['?scope=other', '?scope=acme'])
      await page.waitForFunction('access.status.value === "success"')
      expect(await guards()).toBe('[report][edit]')
      await main().toBe('PROTECTED org')
    })

    it('does not open one tenant\'s page with another\'s answers when a refresh fails', async () => {
      const { page, go, main } = await open('/org/acme', 'author')
      await page.route('**/_nuxt-can/**', route => route.abort())
      await go('/org/other')
      await main().toContain('error 500')
    })

    it('loads the snapshot before the first guard of a page with ssr: false', async () => {
      await (await open('/spa', 'analyst')).main().toBe('PROTECTED spa')
      await (await open('/spa', 'author')).main().toBe('error 403: Forbidden')
    })

    it('fetches server components again, mounted or not', async () => {
      const { main, become, refresh, go } = await open('/island', 'admin')
      await main().toBe('island open')
      await become('author')
      await refresh()
      await main().toBe('island shut')
      await go('/')
      await main().toContain('home')
      await become('admin')
      await refresh()
      await go('/island')
      await main().toBe('island open')
    })

    it('keeps </script> in a subject and a reason as text', async () => {
      const id = 'author-</script><script>window.injected = 1</script>'
      const { page, main, problems } = await open(`/?by=${encodeURIComponent(id)}`, id)
      await main().toContain('[mine]Locked </script><script>')
      expect([await page.evaluate('window.injected'), problems]).toEqual([undefined, []])
    })
  })

  it('type-checks, and rejects each typo in templates, scripts, server code and nuxt.config', async () => {
    await app.nuxt('prepare')
    const { ok, output } = await run(process.execPath, [join(root, 'node_modules/vue-tsc/bin/vue-tsc.js'), '-b', '--noEmit'], dir)
    // Our source is written against the types of Nitro 2. An app that installs the package reads only its declarations.
    const errors = output.split('\n').filter(line => /^\S/.test(line))
    const ofSource = nitro === 3 ? errors.filter(line => line.startsWith('../src/')) : []
    expect([ok, errors]).toEqual([!ofSource.length, ofSource])
  })
})
