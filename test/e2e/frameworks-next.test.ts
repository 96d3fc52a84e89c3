import { join } from 'node:path'
import { afterAll, beforeAll, expect, it } from 'vitest'
import { passesGuardCases } from '../frameworks/guard-cases.ts'
import { as, call } from '../frameworks/support.ts'
import { root } from '../support/aliases.ts'
import { marks } from '../support/http.ts'
import { startNext } from '../support/next.ts'

let app, url

beforeAll(async () => {
  app = await startNext('frameworks-next', { world: join(root, 'test/frameworks/world.ts') })
  url = app.url
})
afterAll(() => app?.stop())

passesGuardCases(() => url, { socket: false, routed: ['/%73ecrets/1', '/posts/../secrets/1'] })

it('guards a page, whose server component checks for itself', async () => {
  const pages = await Promise.all(['', 'stranger', 'reader', 'admin'].map(user => call(url, 'GET /desk', as(user))))
  expect(pages.map(page => `${page.status}${marks(page.text)}`)).toEqual(['401', '403', '200[delete false][create false]', '200[delete true][create true]'])
})

it('guards the requests of the client\'s router for that page', async () => {
  const statuses = await Promise.all(['stranger', 'reader'].map(async user => (await fetch(`${url}/desk`, { headers: { ...as(user), rsc: '1' } })).status))
  expect(statuses).toEqual([403, 200])
})

it('gives getScope and getResource the route\'s parameters', async () => {
  const replies = await Promise.all(['eu', 'us'].map(org => call(url, `GET /orgs/${org}/billing`, as('accountant'))))
  expect([...replies, await call(url, 'GET /orgs/closed/billing', as('admin'))].map(reply => reply.status)).toEqual([200, 403, 403])
})
