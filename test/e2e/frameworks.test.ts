import { readFileSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import express from 'express'
import { guard } from 'nuxt-can/server/express'
import { afterAll, beforeAll, describe, expect, it } from 'vitest'
import { passesAdminCases } from '../frameworks/admin-cases.ts'
import { call, listen } from '../frameworks/support.ts'
import { createEngine, loadPost } from '../frameworks/world.ts'
import { root } from '../support/aliases.ts'
import { buildApp, serve } from '../support/app.ts'
import { chromiumPath, launchBrowser, newPage, visit } from '../support/browser.ts'
import { marks } from '../support/http.ts'

const dir = join(root, 'test/fixtures/frameworks')
const engine = createEngine()
let api, server, url

beforeAll(async () => {
  api = await listen(express()
    .use((req, res, next) => {
      const id = /user=(\w+)/.exec(req.get('cookie') ?? '')?.[1]
      req.user = id ? { id } : undefined
      res.set({ 'access-control-allow-origin': server.url, 'access-control-allow-credentials': 'true' })
      next()
    })
    .get('/me/access', async (req, res) => {
      const access = await engine.for(req.user?.id)
      res.set('cache-control', 'private, no-store').json(access.snapshot())
    })
    .patch('/posts/:id', guard(engine, 'update', 'posts', { getResource: loadPost }), (_, res) => res.json({}))
    .use((_error, _req, res, _next) => res.sendStatus(500)))
  await buildApp(dir)
  server = await serve(dir, { env: { NUXT_PUBLIC_API_BASE: api.url } })
  url = `${server.url}/shop`
})

afterAll(async () => {
  api?.stop()
  await server?.stop()
})

describe('a Nuxt app in front of an Express API', () => {
  const EXPECTED = { reader: '[read]', author: '[edit own]', admin: '[read][edit own][edit other]', unloadable: '', guest: '' }
  const cookieOf = user => user === 'guest' ? {} : { cookie: `user=${user}` }

  it('renders each of many overlapping visitors from their own snapshot, and shows nothing when the API fails', async () => {
    const users = Array.from({ length: 8 }, () => Object.keys(EXPECTED)).flat()
    const pages = await Promise.all(users.map(user => call(url, 'GET /', cookieOf(user))))
    expect(pages.map(page => `${page.status}${marks(page.text)}`)).toEqual(users.map(user => `200${EXPECTED[user]}`))
    expect(pages[0].headers['cache-control']).toBe('private')
  })

  it('shows the buttons whose requests the API accepts', async () => {
    for (const [user, shown] of Object.entries(EXPECTED)) {
      for (const id of ['own', 'other']) expect((await call(api.url, `PATCH /posts/${id}`, cookieOf(user))).status === 200).toBe(shown.includes(`[edit ${id}]`))
    }
  })

  it.skipIf(!chromiumPath)('hydrates from the payload, and loads again when the user changes', async () => {
    await using browser = await launchBrowser()
    const { page, problems } = await newPage(browser)
    const signIn = value => page.context().addCookies([{ name: 'user', value, url: server.url }])
    await signIn('author')
    const asked = []
    page.on('request', request => request.url().startsWith(api.url) && asked.push(request.url()))
    await visit(page, `${url}/`)
    expect([marks(await page.content()), asked]).toEqual([EXPECTED.author, []])
    await signIn('reader')
    await page.locator('button').dispatchEvent('click')
    await expect.poll(async () => marks(await page.content()), { timeout: 20_000 }).toBe(EXPECTED.reader)
    expect([asked, problems]).toEqual([[`${api.url}/me/access`], []])
  })

  it('is the recipe in the docs', () => {
    expect(readFileSync(join(root, 'docs/frameworks/express.md'), 'utf8')).toContain(readFileSync(join(dir, 'app/plugins/access.ts'), 'utf8'))
  })
})

describe('defineAccessAdminHandler', () => {
  passesAdminCases(async () => {
    await call(url, 'POST /api/empty')
    return `${url}/api/access`
  })

  it('answers the server\'s own $fetch', async () => {
    expect(JSON.parse((await call(url, 'GET /api/own-call')).text)).toEqual({ team: 'legal' })
  })

  it('says so when its route is not a catch-all', async () => {
    expect((await call(url, 'GET /api/misplaced')).status).toBe(500)
    await expect.poll(server.log).toContain('needs a catch-all route')
  })
})

it('builds no guard into the app, and the admin API only into its server', () => {
  const textOf = folder => readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter(entry => entry.isFile() && /\.(?:m?js|ts)$/.test(entry.name))
    .map(entry => readFileSync(join(entry.parentPath, entry.name), 'utf8')).join()
  const ADMIN = 'The admin API failed'
  const signs = [ADMIN, 'A guard could not read the request', 'Express ignores case', 'where its mount ends', 'nuxt-can.authorize', 'No header is trusted']
  const found = text => signs.filter(sign => text.includes(sign))
  expect([join(root, 'src/runtime/frameworks'), join(dir, '.output/server'), join(dir, '.output/public')].map(textOf).map(found)).toEqual([signs, [ADMIN], []])
})
