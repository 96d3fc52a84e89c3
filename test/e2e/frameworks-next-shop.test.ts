// A Next.js app whose proxy runs on Node, with the admin API and the React client.
import { randomUUID } from 'node:crypto'
import { afterAll, beforeAll, describe, expect, it } from 'vitest'
import { passesAdminCases } from '../frameworks/admin-cases.ts'
import { as, call } from '../frameworks/support.ts'
import { chromiumPath, launchBrowser, newPage } from '../support/browser.ts'
import { startNext } from '../support/next.ts'

let app
beforeAll(async () => void (app = await startNext('frameworks-next-shop')))
afterAll(() => app?.stop())

it('takes a revoked role from the proxy, handlers and pages at once', async () => {
  async function answers() {
    const [proxy, handler, page] = await Promise.all(['by-proxy', 'by-handler', 'desk'].map(path => call(app.url, `GET /${path}`, as('bo'))))
    return [proxy.status, handler.status, /<main>(?:<!--.*?-->)*\[(\w+)\]/.exec(page.text)[1]]
  }
  expect(await answers()).toEqual([200, 200, 'open'])
  expect(Number((await call(app.url, 'GET /by-proxy', as('bo'))).text)).toBeGreaterThanOrEqual(3)
  expect((await call(app.url, 'DELETE /access/subjects/bo/roles/author', as('admin'))).status).toBe(200)
  expect(await answers()).toEqual([403, 403, 'shut'])
})

it.skipIf(!chromiumPath)('hydrates a map and a snapshot, and decides on records in the browser', async () => {
  await using browser = await launchBrowser()
  const { page, problems } = await newPage(browser)
  await page.setExtraHTTPHeaders(as('ana'))
  await page.goto(`${app.url}/desk`)
  expect(await page.locator('main').textContent()).toBe('[open][ana\'s true]')
  await expect.poll(async () => (await page.locator('button').click(), page.locator('main').textContent()), { timeout: 10_000 }).toBe('[open][bo\'s false]')
  expect(problems).toEqual([])
})

describe('adminHandlers', () => {
  // Next.js fails on that before any handler runs.
  passesAdminCases(() => `${app.url}/empty/${randomUUID()}`, { malformedEscape: 500 })
})
