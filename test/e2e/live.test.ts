import { setTimeout as sleep } from 'node:timers/promises'
import Redis from 'ioredis'
import { RedisAdapter } from 'nuxt-can/adapters/redis'
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest'
import { serve } from '../support/app.ts'
import { chromiumPath, launchBrowser, visit } from '../support/browser.ts'
import { marks, send } from '../support/http.ts'
import { change, listen, roleWith } from '../support/live.ts'
import { NITROS, appOn } from '../support/nitro.ts'
import { redisPath, startRedis } from '../support/redis.ts'

const MAX_STREAMS = 24
const TOLD = ['open', 'changed']
const UNTOLD = ['open']

const eventually = read => expect.poll(read, { timeout: 10_000 })

/** Long enough for what must not happen to follow what did. */
const settle = () => sleep(300)

describe.skipIf(!redisPath).each(NITROS)('nuxtCan.live on Nitro %i', (nitro) => {
  let app, redis, a, b
  const start = (env = {}) => serve(app.dir, { env: { REDIS_URL: redis.url, CI: '', ...env } })
  const admin = (...call) => change(a.url, 'admin', ...call)

  async function startForTest(env?) {
    const server = await start(env)
    onTestFinished(server.stop)
    return server
  }

  async function open(user?, scopes?, server = b) {
    const stream = await listen(`${server.url}/base`, user, scopes)
    onTestFinished(stream.leave)
    return stream
  }

  async function expectTold(told, untold) {
    await eventually(() => told.map(stream => stream.said())).toEqual(told.map(() => TOLD))
    await settle()
    expect(untold.map(stream => stream.said())).toEqual(untold.map(() => UNTOLD))
  }

  beforeAll(async () => {
    redis = await startRedis()
    app = appOn(nitro, { fixture: 'live' })
    await app.build({ LIVE: JSON.stringify({ maxStreams: MAX_STREAMS, pollSeconds: 1 }) })
    ;[a, b] = await Promise.all([start(), start()])
    await admin('saveRole', roleWith('analyst', 'report'))
  })
  afterAll(async () => {
    await Promise.all([a?.stop(), b?.stop()])
    await redis?.close()
    app.remove()
  })

  describe('the stream', () => {
    it('is private, and passes the route rules that cover it', async () => {
      const { status, headers, said } = await open('ada')
      expect([status, said()]).toEqual([200, UNTOLD])
      expect(headers).toMatchObject({
        'content-type': expect.stringMatching(/^text\/event-stream/),
        'cache-control': 'private, no-store, no-transform',
        'x-accel-buffering': 'no',
      })
      expect(headers).not.toHaveProperty('cdn-cache-control')
    })

    it('is not given to a guest', async () => {
      const { status, headers } = await open(undefined, ['acme'])
      expect([status, headers['cache-control']]).toEqual([204, 'private, no-store, no-transform'])
    })

    it.each([[[]], [[1]], ['acme'], [['x'.repeat(2000)]], [Array.from({ length: 17 }, (_, i) => `t${i}`)]])(
      'refuses scopes that are no short list of names, case %#',
      async scopes => expect((await open('ada', scopes)).status).toBe(400),
    )

    it('tells only the user whose assignment changed, on each server', async () => {
      const [here, there, other] = await Promise.all([open('bea', [null], a), open('bea'), open('bob')])
      await admin('assignRole', 'bea', 'analyst')
      await expectTold([here, there], [other])
    })

    it('tells only the holders of a shared role that changed', async () => {
      await admin('saveRole', roleWith('clerk', 'invoice'))
      await admin('assignRole', 'cat', 'clerk')
      await settle()
      const [holder, other] = await Promise.all([open('cat'), open('cal')])
      await admin('saveRole', roleWith('clerk', 'order'))
      await expectTold([holder], [other])
    })

    it('tells of a tenant\'s role only its holders there, and nobody who merely names the tenant', async () => {
      await change(a.url, 'tenant', 'acme', 'saveRole', roleWith('lead', 'invoice'))
      await admin('assignRole', 'dee', 'lead', 'acme')
      await admin('assignRole', 'dan', 'analyst', 'acme')
      await settle()
      const [holder, ...others] = await Promise.all([
        open('dee', ['bolt', 'acme']), open('dee', ['bolt']), open('dan', ['acme']), open('stranger', ['acme']),
      ])
      await change(a.url, 'tenant', 'acme', 'saveRole', roleWith('lead', 'order'))
      await expectTold([holder], others)
    })

    it('tells of an assignment that expires, once the snapshot lacks it', async () => {
      await admin('assignRole', 'eve', 'analyst', 'acme', { expiresAt: Date.now() + 1500 })
      await settle()
      const stream = await open('eve', ['acme'])
      await stream.ended
      const { text } = await send(b.url, '/base/_nuxt-can/snapshot?scope=acme', { cookie: 'user=eve' })
      expect([stream.said(), JSON.parse(text).rules]).toEqual([TOLD, []])
    })

    it('finds an engine behind a policy function, and tells nobody while that fails', async () => {
      await admin('saveRole', roleWith('temp', 'invoice'))
      await admin('assignRole', 'flo', 'temp')
      const wrapped = await startForTest({ POLICY: 'wrapped' })
      const [user, holder, other] = await Promise.all(['FAY', 'FLO', 'FINN'].map(id => open(id, [null], wrapped)))
      await admin('assignRole', 'fay', 'analyst')
      await expectTold([user], [holder, other])

      await change(a.url, 'user', 'outage', true)
      await admin('saveRole', roleWith('temp', 'order'))
      await eventually(wrapped.log).toContain('An outage.')
      await expectTold([], [holder, other])
      await change(a.url, 'user', 'outage', false)
      await expectTold([holder], [other])
    })

    it('gives one user only so many, holds only so many, and frees the place of a client that leaves', async () => {
      const server = await startForTest()
      const statusesOf = streams => streams.map(({ status }) => status).sort()
      const openMany = (length, userAt) => Promise.all(Array.from({ length }, (_, i) => open(userAt(i), [null], server)))
      const ofOne = await openMany(21, () => 'greedy')
      expect(statusesOf(ofOne)).toEqual([...Array(20).fill(200), 204])
      expect(statusesOf(await openMany(5, i => `user${i}`))).toEqual([200, 200, 200, 200, 204])

      for (const stream of ofOne) stream.leave()
      await eventually(async () => (await open('greedy', [null], server)).status).toBe(200)
      await change(server.url, 'notify', { subjectId: 'greedy' })
      expect(server.log()).not.toMatch(/error/i)
    })

    it('ends on SIGTERM, so that the server stops by itself', async () => {
      const server = await start()
      const stream = await open('ada', [null], server)
      expect(await server.stop()).toBe(0)
      expect(stream.said()).toEqual(UNTOLD)
    })
  })

  describe('notifyAccessChanged, for a policy in code', () => {
    let c, d
    const notify = (...changed) => change(c.url, 'notify', ...changed)
    const openAll = (server, ...users) => Promise.all(users.map(([user, scope]) => open(user, [scope], server)))

    /** A server's first stream subscribes it, and is told of all that it may have missed. */
    async function subscribed(server) {
      await (await listen(`${server.url}/base`, 'first')).ended
      return server
    }

    beforeAll(async () => {
      const startOne = () => start({ POLICY: 'code' }).then(subscribed)
      ;[c, d] = await Promise.all([startOne(), startOne()])
      await change(c.url, 'user', 'member', { scopedRoles: [{ role: 'analyst', scope: 'acme' }] })
      await change(c.url, 'user', 'employee', { org: 'acme' })
    })
    afterAll(() => Promise.all([c?.stop(), d?.stop()]))

    it('reaches one user, on each server', async () => {
      const [here, there, other] = await Promise.all([open('7', [null], c), open('7', [null], d), open('8', [null], d)])
      await notify({ subjectId: 7 })
      await expectTold([here, there], [other])
    })

    it('reaches a tenant\'s members, and no stranger whose snapshot holds the time', async () => {
      const [member, ...others] = await openAll(d, ['member', 'acme'], ['member', 'bolt'], ['stranger', 'acme'])
      await notify({ scope: 'acme' })
      await expectTold([member], others)
    })

    it('asks isMember who those are', async () => {
      const server = await subscribed(await startForTest({ POLICY: 'code', BY_ORG: '1' }))
      const [employee, ...others] = await openAll(server, ['employee', 'acme'], ['member', 'acme'])
      await notify({ scope: 'acme' })
      await expectTold([employee], others)
    })

    it('reaches everybody without an argument', async () => {
      const streams = await openAll(d, ['member', 'acme'], ['stranger', null])
      await notify()
      await expectTold(streams, [])
    })

    it('sends only the messages that an engine sends', async () => {
      const subscriber = new Redis(redis.url)
      onTestFinished(() => subscriber.disconnect())
      const messages = []
      await subscriber.on('message', (_, text) => messages.push(text)).subscribe('code')
      for (const changed of [{ subjectId: 7, scope: 'acme' }, { scope: 'acme' }, {}]) await notify(changed)
      await eventually(() => messages).toEqual(['{"kind":"subject","id":"7"}', '{"kind":"tenant","id":"acme"}', '{"kind":"all"}'])
    })

    it.each([
      [{ subjectId: null }, 'subjectId is no id'],
      [{ scope: '' }, 'scope is no id'],
      [{ userId: 7 }, 'unknown key "userId"'],
      ['7', 'expected an object'],
    ])('refuses %j', (changed, message) => expect(notify(changed)).rejects.toThrow(message))
  })

  // The browser's half is the same on both versions of Nitro.
  describe.skipIf(!chromiumPath || nitro === 3)('in a browser', () => {
    let browser
    beforeAll(async () => void (browser = await launchBrowser()))
    afterAll(() => browser?.close())

    const shows = page => eventually(async () => marks(await page.textContent('#__nuxt')))

    /** One browser profile on the second server. */
    async function profileOf(user?, server = b) {
      const context = await browser.newContext()
      onTestFinished(() => context.close())
      const signIn = value => context.addCookies([{ name: 'user', value, url: server.url }])
      if (user) await signIn(user)
      const requests = []
      const streams = new Set()
      context.on('request', request => requests.push(request.url().replace(`${server.url}/base`, '')))
      context.on('response', response => response.url().includes('/live?') && response.status() === 200 && streams.add(response.request()))
      for (const event of ['requestfinished', 'requestfailed']) context.on(event, request => streams.delete(request))

      async function tab(path, prepare?) {
        const page = await context.newPage()
        page.on('close', () => streams.forEach(request => request.frame().page() === page && streams.delete(request)))
        if (prepare) await page.addInitScript(prepare)
        await visit(page, `${server.url}/base${path}`)
        return page
      }

      /** Waits until the browser has streams for just these scopes, and has made its refreshes. */
      async function connected(...scopes) {
        const held = () => [...streams].map(request => JSON.parse(new URL(request.url()).searchParams.get('scopes')))
        await eventually(held).toEqual(scopes.length ? scopes : [[null]])
        await settle()
        requests.length = 0
      }
      return { context, signIn, requests, tab, connected }
    }

    async function analyst(user, ...scope) {
      await admin('assignRole', user, 'analyst', ...scope)
      return profileOf(user)
    }

    it('takes a revoked right off the pages of another server, gives it back, and leaves other users alone', async () => {
      const [ann, other] = [await analyst('ann'), await analyst('art')]
      const [home, reports] = [await ann.tab('/'), await ann.tab('/reports'), await other.tab('/reports')]
      await Promise.all([ann.connected(), other.connected()])
      await shows(home).toBe('[home][button]')

      await admin('revokeRole', 'ann', 'analyst')
      await shows(home).toBe('[home]')
      await shows(reports).toBe('[error 403]')
      await admin('assignRole', 'ann', 'analyst')
      await shows(home).toBe('[home][button]')
      await shows(reports).toBe('[reports]')
      expect(other.requests).toEqual([])
    })

    it('serves eight tabs with one stream, which another tab takes over', async () => {
      const { tab, connected } = await analyst('tabby')
      const tabs = []
      for (let i = 0; i < 8; i++) tabs.push(await tab(i % 2 ? '/shared' : '/'))
      await connected()
      await admin('revokeRole', 'tabby', 'analyst')
      for (const page of tabs) await shows(page).toBe('[home]')

      await tabs.shift().close()
      await connected()
      await admin('assignRole', 'tabby', 'analyst')
      for (const page of tabs) await shows(page).toBe('[home][button]')
    })

    it('follows the scopes of the tabs', async () => {
      await change(a.url, 'tenant', 'cog', 'saveRole', roleWith('reader', 'report'))
      await admin('assignRole', 'sam', 'reader', 'cog')
      const { tab, connected } = await profileOf('sam')
      const [first, second] = [await tab('/orgs/acme'), await tab('/')]
      await connected(['acme', null])
      await second.evaluate('router.push("/orgs/cog")')
      await connected(['acme', 'cog'])
      await shows(second).toBe('[home][button]')
      await change(a.url, 'tenant', 'cog', 'saveRole', roleWith('reader', 'invoice'))
      await shows(second).toBe('[home]')
      await first.close()
      await connected(['cog'])
    })

    it('clears every tab when one signs out, and opens them when one signs in', async () => {
      const { context, signIn, tab, connected, requests } = await analyst('sue')
      const [reports, home] = [await tab('/reports'), await tab('/')]
      await connected()
      await context.clearCookies()
      await home.evaluate('access.refresh()')
      await shows(reports).toBe('[error 401]')
      expect(requests.filter(url => url.includes('/live'))).toEqual([])

      await signIn('sue')
      await tab('/')
      await shows(reports).toBe('[reports]')
      await shows(home).toBe('[home][button]')
    })

    it('reconnects for another user with the same rules', async () => {
      await admin('assignRole', 'twin2', 'analyst')
      const { signIn, tab, connected } = await analyst('twin1')
      const [first, second] = [await tab('/'), await tab('/')]
      await connected()
      await signIn('twin2')
      await second.evaluate('access.refresh()')
      await settle()
      await connected()
      await admin('revokeRole', 'twin2', 'analyst')
      await shows(first).toBe('[home]')
    })

    it('sends the token of the app\'s $fetch, with a stream for each tab\'s user', async () => {
      await admin('assignRole', 'tok1', 'analyst')
      await admin('assignRole', 'tok2', 'analyst')
      const { tab, connected, requests } = await profileOf()
      const first = await tab('/shared', 'sessionStorage.token = "tok1"')
      const second = await tab('/shared', 'sessionStorage.token = "tok2"')
      await connected([null], [null])
      await settle()
      expect(requests).toEqual([])
      await admin('revokeRole', 'tok2', 'analyst')
      await shows(second).toBe('[home]')
      await shows(first).toBe('[home][button]')
    })

    it('fetches the page\'s data again only after a real change, and repeats no action', async () => {
      const { tab, connected, requests } = await analyst('dot')
      const page = await tab('/data')
      const fetched = () => requests.filter(url => url.startsWith('/api/')).map(url => url.split('?')[1]).sort()
      await eventually(() => requests.some(url => url.includes('/snapshot'))).toBe(true)
      await settle()
      expect(fetched()).toEqual(['lazy'])
      await connected()

      await change(a.url, 'notify', { subjectId: 'dot' })
      await eventually(() => requests.some(url => url.includes('/snapshot'))).toBe(true)
      await settle()
      expect(fetched()).toEqual([])

      await admin('revokeRole', 'dot', 'analyst')
      await shows(page).toBe('[some rows]')
      await page.evaluate('document.querySelector("button").click()')
      await eventually(fetched).toEqual(['clicked', 'executed', 'lazy', 'page=1', 'page=2'])
      await connected()
      await admin('assignRole', 'dot', 'analyst')
      await shows(page).toBe('[all rows]')
      await settle()
      expect(fetched()).toEqual(['lazy', 'page=2'])
    })

    it('fetches again what getCachedData keeps, on the open page and on one that was left', async () => {
      const { tab, connected } = await analyst('kit')
      const [open, left] = [await tab('/kept'), await tab('/kept')]
      await connected()
      await shows(left).toBe('[all rows]')
      await left.evaluate('useNuxtApp().$router.push("/")')
      await admin('revokeRole', 'kit', 'analyst')
      await shows(open).toBe('[some rows]')
      await shows(left).toBe('[home]')
      await left.goBack()
      await shows(left).toBe('[some rows]')
    })

    it('refreshes when a tab comes into view, without a pending status, and asks nothing else for a guest', async () => {
      await admin('assignRole', 'val', 'analyst')
      const { signIn, tab, requests } = await profileOf()
      const page = await tab('/')
      await settle()
      expect(requests.filter(url => url.includes('_nuxt-can'))).toEqual([])
      await signIn('val')
      expect(await page.evaluate('document.dispatchEvent(new Event("visibilitychange")), access.status.value')).toBe('success')
      await shows(page).toBe('[home][button]')
    })

    it('hands the stream on while a tab is frozen, which then catches up', async () => {
      const { tab, connected } = await analyst('ice')
      const [frozen, other] = [await tab('/'), await tab('/')]
      await connected()
      await frozen.evaluate('document.dispatchEvent(new Event("freeze"))')
      await admin('revokeRole', 'ice', 'analyst')
      await shows(other).toBe('[home]')
      await shows(frozen).toBe('[home][button]')
      await frozen.evaluate('document.dispatchEvent(new Event("resume"))')
      await shows(frozen).toBe('[home]')
    })

    it.each([
      ['past the bound', 20, undefined],
      ['without locks', 0, 'delete Navigator.prototype.locks'],
    ])('polls %s', async (_, taken, prepare) => {
      const user = `poller${taken}`
      const { tab, requests } = await analyst(user)
      await settle()
      await Promise.all(Array.from({ length: taken }, () => open(user)))
      const page = await tab('/', prepare)
      await eventually(() => requests.filter(url => url.includes('/snapshot')).length).toBeGreaterThan(1)
      await admin('revokeRole', user, 'analyst')
      await shows(page).toBe('[home]')
    })

    describe('the error page of a guard gives way', () => {
      it.each(['/reports', '/ruled', '/orgs/acme/reports', '/unrendered'])('when loading %s was refused', async (path) => {
        const user = `ssr${path.length}`
        const page = await (await profileOf(user)).tab(`${path}?a=1#b`)
        await shows(page).toBe('[error 403]')
        await admin('assignRole', user, 'analyst', ...path.includes('acme') ? ['acme'] : [])
        await shows(page).toBe('[reports]')
        expect(page.url()).toBe(`${b.url}/base${path}?a=1#b`)
      })

      it.each(['/reports', '/orgs/acme/reports'])('when the browser refused %s', async (path) => {
        const user = `nav${path.length}`
        const { tab, connected } = await profileOf(user)
        const page = await tab('/')
        await connected()
        await page.evaluate(`router.push("${path}").catch(() => {})`)
        await shows(page).toBe('[error 403]')
        await admin('assignRole', user, 'analyst', ...path.includes('acme') ? ['acme'] : [])
        await shows(page).toBe('[reports]')
        await page.goBack()
        await eventually(() => page.url()).toBe(`${b.url}/base/`)
      })

      it('but not to a right in another tenant, and does not keep trying', async () => {
        const { tab, connected, requests } = await analyst('otto', 'bolt')
        const page = await tab('/orgs/bolt')
        await connected(['bolt'])
        await page.evaluate('router.push("/orgs/acme/reports").catch(() => {})')
        await shows(page).toBe('[error 403]')
        await page.evaluate('access.refresh()')
        await sleep(1000)
        requests.length = 0
        await sleep(500)
        expect([requests, marks(await page.textContent('#__nuxt'))]).toEqual([[], '[error 403]'])
      })

      it('unlike a 403 of the app\'s own', async () => {
        const page = await (await profileOf('owen')).tab('/own-error')
        await page.evaluate('router.afterEach(() => window.hasNavigated = true)')
        await admin('assignRole', 'owen', 'analyst')
        await page.waitForFunction('access.can("view", "report")')
        await settle()
        expect([await page.evaluate('window.hasNavigated'), marks(await page.textContent('#__nuxt'))]).toEqual([undefined, '[error 403]'])
      })
    })

    it('catches up after the server restarts', async () => {
      const server = await start()
      await admin('assignRole', 'rex', 'analyst')
      const { tab, connected } = await profileOf('rex', server)
      const page = await tab('/')
      await connected()
      await server.stop()
      await admin('revokeRole', 'rex', 'analyst')
      const { stop } = await serve(app.dir, { env: { REDIS_URL: redis.url }, port: Number(new URL(server.url).port) })
      onTestFinished(stop)
      await shows(page).toBe('[home]')
    })

    it('catches up after Redis restarts with a change that nobody announced', async () => {
      const [ray, other] = [await analyst('ray'), await analyst('roy')]
      const [page] = [await ray.tab('/'), await other.tab('/')]
      await Promise.all([ray.connected(), other.connected()])
      const client = new Redis(redis.url)
      await new RedisAdapter({ client }).revokeRole('ray', 'analyst')
      client.disconnect()
      await settle()
      await shows(page).toBe('[home][button]')

      await redis.restart()
      await shows(page).toBe('[home]')
      await admin('assignRole', 'ray', 'analyst')
      await shows(page).toBe('[home][button]')
      expect(other.requests).toEqual([])
    })
  })
})
