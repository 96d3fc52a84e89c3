import { join } from 'node:path'
import { afterAll, beforeAll, expect, it } from 'vitest'
import { root } from '../support/aliases.ts'
import { buildApp, serve } from '../support/app.ts'
import { chromiumPath, launchBrowser, newPage, visit } from '../support/browser.ts'
import { marks, send } from '../support/http.ts'

const dir = join(root, 'test/fixtures/own-can')
const EXPECTED = { staff: '[open][inner][component][true,true]', guest: '[shut][false,false]' }
let server

beforeAll(async () => {
  await buildApp(dir)
  server = await serve(dir)
})
afterAll(() => server?.stop())

it('never mixes two users in 200 overlapping renders, with a top-level store and after an await', async () => {
  const users = Array.from({ length: 200 }, (_, i) => i % 2 ? 'staff' : 'guest')
  const pages = await Promise.all(users.map(user => send(server.url, '/', { cookie: `user=${user}` })))
  expect(pages.map(page => marks(page.text))).toEqual(users.map(user => EXPECTED[user]))
  expect(pages[1].headers['cache-control']).toBe('private')
})

it('grants only on true, reports a promise and a throw, and tells a missing record from none', async () => {
  expect(marks((await send(server.url, '/odd')).text)).toBe('[record]')
  await expect.poll(server.log).toMatch(/returned a promise.*no answer/s)
})

it('guards a page with no server policy', async () => {
  const [staff, guest] = await Promise.all(['staff', 'guest'].map(user => send(server.url, '/desk', { cookie: `user=${user}` })))
  expect([staff.status, guest.status, guest.text.includes('PROTECTED')]).toEqual([200, 403, false])
})

it.skipIf(!chromiumPath)('hydrates with no warning, and follows the store', async () => {
  await using browser = await launchBrowser()
  const { page, problems } = await newPage(browser)
  await page.context().addCookies([{ name: 'user', value: 'staff', url: server.url }])
  await visit(page, server.url)
  expect(marks(await page.content())).toBe(EXPECTED.staff)
  await page.locator('button').dispatchEvent('click')
  expect(marks(await page.content())).toBe('[shut][true,true]')
  expect(problems).toEqual([])
})
