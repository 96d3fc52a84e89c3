import { readFileSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, beforeAll, describe, expect, it } from 'vitest'
import { serve } from '../support/app.ts'
import { chromiumPath, launchBrowser, newPage, visit } from '../support/browser.ts'
import { send } from '../support/http.ts'
import { NITROS, appOn } from '../support/nitro.ts'

describe.each(NITROS)('on Nitro %i', (nitro) => {
  let app, server

  beforeAll(async () => {
    app = appOn(nitro, { fixture: 'server-base', layers: ['server'] })
    await app.build()
    server = await serve(app.dir)
  })
  afterAll(async () => {
    await server?.stop()
    app.remove()
  })

  it.each(['/admin', '/summary'])('sends a guest from %s to loginPath, and gives a user 403', async (path) => {
    const { status, headers } = await send(server.url, `/news${path}?a=1&b=2`)
    const target = new URL(headers.location, server.url)
    expect([status, target.pathname, target.searchParams.get('redirect')]).toEqual([302, '/news/login', `${path}?a=1&b=2`])
    expect((await send(server.url, `/news${path}`, { cookie: 'user=author' })).status).toBe(403)
  })

  it.each(['/news/api/reports/a', '/newsapi/reports/a', '/news/proxied/a', '/proxied/a'])('answers a guest at %s with 401', async (path) => {
    expect((await send(server.url, path)).status).toBe(401)
  })

  it('has nothing of nuxtCan.live without the option', async () => {
    const assets = join(app.dir, '.output/public/_nuxt')
    const scripts = readdirSync(assets).filter(name => name.endsWith('.js')).map(name => readFileSync(join(assets, name), 'utf8'))
    expect(scripts.join()).toContain('_nuxt-can/snapshot')
    expect(scripts.join().match(/_nuxt-can\/live|nuxt-can:(?:live|policy-edits|server-reloaded)|navigator\.locks/g)).toBeNull()
    expect((await send(server.url, '/news/_nuxt-can/live', { cookie: 'user=admin' })).status).toBe(404)
    expect(JSON.parse((await send(server.url, '/news/_nuxt-can/snapshot', { cookie: 'user=admin' })).text)).not.toHaveProperty('user')
  })

  it.skipIf(!chromiumPath)('refreshes under the base URL, and sends a guest to loginPath in the browser', async () => {
    await using browser = await launchBrowser()
    const { page, problems } = await newPage(browser)
    await visit(page, `${server.url}/news/`)
    await page.evaluate('router.push("/admin")')
    await page.waitForURL('**/news/login?redirect=/admin')

    await page.evaluate('document.cookie = "user=admin; path=/"; access.refresh().then(() => router.push("/both"))')
    await page.getByText('PROTECTED both').waitFor()
    await page.evaluate('document.cookie = "user=; path=/"; access.refresh()')
    await page.waitForURL('**/news/login?redirect=/both')
    expect(problems).toEqual([])
  })

  it.skipIf(!chromiumPath)('lets the app navigate after a sign-out, while the guard\'s own redirect is under way', async () => {
    await using browser = await launchBrowser()
    const { page } = await newPage(browser)
    await page.context().addCookies([{ name: 'user', value: 'admin', url: server.url }])
    await visit(page, `${server.url}/news/both`)
    const result = await page.evaluate(async () => {
      const { access, router } = window
      const tick = () => new Promise(resolve => setTimeout(resolve, 50))
      const held = []
      // Each navigation waits here, as it would for a slow chunk.
      router.beforeResolve(to => new Promise(release => held.push({ path: to.path, release })))
      access.update(null)
      while (held.length < 1) await tick()
      const own = router.push('/')
      while (held.length < 2) await tick()
      held[0].release()
      await tick()
      held[1].release()
      return { isCancelled: !!await own, paths: held.map(({ path }) => path) }
    })
    expect(result).toEqual({ isCancelled: false, paths: ['/login', '/'] })
  })

  it.skipIf(!chromiumPath)('opens a refused page once a refresh grants the right', async () => {
    await using browser = await launchBrowser()
    const { page } = await newPage(browser)
    await page.context().addCookies([{ name: 'user', value: 'author', url: server.url }])
    await visit(page, `${server.url}/news/both`)
    expect(await page.evaluate('useNuxtApp().payload.error.statusCode')).toBe(403)
    await page.context().addCookies([{ name: 'user', value: 'admin', url: server.url }])
    // The fixture's `access` comes from app.vue, which the error page replaces.
    await page.evaluate('useNuxtApp().vueApp._context.provides[Symbol.for("nuxt-can.app")].state.refresh()')
    await page.getByText('PROTECTED both').waitFor()
  })
})
