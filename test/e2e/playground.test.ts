import { join } from 'node:path'
import type { Browser, Page } from 'playwright-core'
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest'
import { root } from '../support/aliases.ts'
import { buildApp, serve } from '../support/app.ts'
import type { Server } from '../support/app.ts'
import { chromiumPath, launchBrowser, newPage, visit } from '../support/browser.ts'

const OWN_DRAFT = 'Night buses return to the coast road'
const ON_HOLD = 'What the harbour audit left out'
const EDITORS_DRAFT = 'School meals contract goes to tender'
const PUBLISHED = 'Flood wall finished a winter early'

const eventually = read => expect.poll(read, { timeout: 20_000 })

const button = (page: Page, name: string) => page.getByRole('button', { name, exact: true })
const card = (page: Page, title: string) => page.getByRole('article').filter({ hasText: title })
const heading = (page: Page) => page.locator('h1').textContent()
const titles = (page: Page) => page.locator('article h2').allTextContents()
const texts = async locator => (await locator.allTextContents()).map(text => text.trim())
const actions = (page: Page, title: string) => texts(card(page, title).locator('.actions > *'))
const table = async (page: Page) => (await texts(page.getByRole('table', { name: 'Permissions' }).locator('td'))).join(' ')

/** Calls the API with the page's cookie, as its user could from the console. */
const api = (page: Page, method: string, path: string, body?: object) => page.evaluate(async ({ method, path, body }) => {
  const response = await fetch(path, { method, headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) })
  return { status: response.status, body: await response.json().catch(() => undefined) }
}, { method, path, body })

async function toggle(page: Page, name: string): Promise<void> {
  await Promise.all([page.waitForResponse(response => response.request().method() === 'PUT'), page.getByRole('checkbox', { name }).click()])
}

describe.skipIf(!chromiumPath)('the playground', () => {
  let server: Server
  let browser: Browser
  const opened: Awaited<ReturnType<typeof newPage>>[] = []

  beforeAll(async () => {
    const dir = join(root, 'playground')
    await buildApp(dir)
    server = await serve(dir)
    browser = await launchBrowser()
  })

  afterAll(async () => {
    await browser?.close()
    await server?.stop()
  })

  // No page of any test may warn, and the server may report no slip.
  // Chromium itself logs each refused request, which these tests make on purpose.
  afterEach(async () => {
    const pages = opened.splice(0)
    const problems = pages.flatMap(({ problems }) => problems).filter(text => !/^Failed to load resource.* 40[13] /.test(text))
    await Promise.all(pages.map(({ page }) => page.context().close()))
    expect(problems).toEqual([])
    expect(server.log()).not.toMatch(/nuxt-can\]|AccessError/)
  })

  async function open(account: string | null, path: string): Promise<Page> {
    const { page } = opened[opened.push(await newPage(browser)) - 1]
    if (account) {
      await page.goto(`${server.url}/api/headlines`)
      expect((await api(page, 'POST', '/api/login', { id: account, password: 'newsroom' })).status).toBe(204)
    }
    await visit(page, server.url + path)
    return page
  }

  it('is built to report even a mismatched attribute', async () => {
    const { page, problems } = await newPage(browser)
    const html = await (await fetch(server.url)).text()
    await page.route(`${server.url}/`, route => route.fulfill({ contentType: 'text/html', body: html.replace('class="masthead"', 'class="other"') }))
    await visit(page, server.url)
    await page.context().close()
    expect(problems.join()).toContain('Hydration class mismatch')
  })

  it('updates every guard when the user changes, with no reload', async () => {
    const page = await open(null, '/')
    await page.evaluate('window.sameDocument = true')
    const seen = async () => ({
      heading: await heading(page),
      links: await texts(page.locator('.masthead a')),
      newStory: await button(page, 'New story').count(),
      table: await table(page),
      actions: await Promise.all([OWN_DRAFT, ON_HOLD, EDITORS_DRAFT, PUBLISHED].map(title => actions(page, title))),
      fee: await texts(card(page, OWN_DRAFT).locator('.fee')),
    })
    const held = ['Edit', 'Legal has put this story on hold.']
    const staff = { heading: 'The desk', links: ['Desk', 'Front page'], newStory: 1, fee: ['Fee €180'] }
    const expected = {
      Guest: { ...staff, heading: 'The desk is for staff', newStory: 0, fee: [], table: 'no no no no no no no no', actions: [[], [], [], []] },
      Author: { ...staff, fee: ['Fee hidden'], table: 'some yes some no some no no no', actions: [['Edit', 'Awaiting an editor', 'Delete'], held, [], ['Read only']] },
      Editor: { ...staff, table: 'yes yes some some some no no no', actions: [['Edit', 'Publish'], held, ['Edit', 'Publish', 'Delete'], ['Edit']] },
      Admin: {
        ...staff,
        links: ['Desk', 'Front page', 'Admin'],
        table: 'yes yes some some some some some yes',
        actions: [['Edit', 'Publish', 'Delete'], held, ['Edit', 'Publish', 'Delete'], ['Edit', 'Delete']],
      },
    }

    expect(await seen()).toEqual(expected.Guest)
    for (const name of ['Editor', 'Admin', 'Author', 'Guest']) {
      await button(page, name).click()
      await eventually(seen).toEqual(expected[name])
      if (name !== 'Guest') expect(await card(page, ON_HOLD).getByRole('button').isDisabled()).toBe(true)
    }
    expect(await page.evaluate('window.sameDocument')).toBe(true)
  })

  it('caches the front page as a guest\'s, whoever asks first', async () => {
    const page = await open('admin', '/front-page')
    await page.getByRole('link', { name: 'Write the next story' }).waitFor()
    await page.getByText('Admin’s permissions').waitFor()
    expect(await titles(page)).toContain(PUBLISHED)

    const response = await fetch(`${server.url}/front-page`)
    const html = await response.text()
    expect(response.headers.get('cache-control')).toContain('s-maxage')
    expect(response.headers.get('set-cookie')).toBeNull()
    expect(html).toContain('Staff sign-in')
    expect(html).not.toMatch(/Write the next story|roles\.admin|Night buses/)
  })

  it('filters and pages in the database', async () => {
    const page = await open('author', '/')
    const pager = async () => (await texts(page.locator('.pager span'))).join()
    expect(await pager()).toBe('Page 1 of 2 · 8 in all')
    expect(await titles(page)).toEqual([OWN_DRAFT, ON_HOLD, PUBLISHED, 'Otters return to the mill stream'])

    await button(page, 'Older').click()
    await eventually(() => titles(page)).toEqual([
      'The last clock repairer in town', 'Library opens on Sundays from spring', 'Allotment waiting list falls below a year', 'A note on our corrections policy',
    ])
    await button(page, 'Drafts').click()
    await eventually(() => titles(page)).toEqual([OWN_DRAFT, ON_HOLD, 'The last clock repairer in town'])
    await button(page, 'Editor').click()
    await eventually(pager).toBe('Page 1 of 2 · 5 in all')
    expect(await titles(page)).toContain(EDITORS_DRAFT)
  })

  it('refuses direct calls to the API', async () => {
    const page = await open(null, '/')
    const statuses = async (...calls: [string, string, object?][]) => (await Promise.all(calls.map(call => api(page, ...call)))).map(({ status }) => status)
    const forStaff: [string, string, object?][] = [
      ['PATCH', '/api/posts/8', { title: 'Mine now' }],
      ['POST', '/api/posts/10/publish'],
      ['DELETE', '/api/posts/7'],
      ['GET', '/api/admin'],
      ['PUT', '/api/admin/assignment', { accountId: 'author', roleId: 'admin', held: true }],
      ['PUT', '/api/admin/grant', { roleId: 'author', grant: 'Edit roles', held: true }],
    ]
    expect(await statuses(['GET', '/api/posts'], ['POST', '/api/login', { id: 'admin', password: 'wrong' }], ...forStaff)).toEqual(Array(8).fill(401))

    await button(page, 'Author').click()
    await card(page, OWN_DRAFT).waitFor()
    expect(await statuses(...forStaff)).toEqual(Array(6).fill(403))
    for (const control of await page.locator('.console button').all()) await control.click()
    await eventually(() => texts(page.locator('output'))).toEqual(['403 You may not change: fee', '403 Legal has put this story on hold.', '403 Forbidden'])
  })

  it('keeps the fee from authors, who can write the rest', async () => {
    const [author, editor] = [await open('author', '/'), await open('editor', '/')]
    const pages = await Promise.all([1, 2].map(page => api(author, 'GET', `/api/posts?page=${page}`)))
    expect(pages.flatMap(({ body }) => body.items).map(post => Object.keys(post).sort().join())).toEqual(Array(8).fill('authorId,id,locked,status,summary,title'))
    const payload = (page: Page) => page.evaluate('JSON.stringify(useNuxtApp().payload.data)')
    expect(await payload(editor)).toContain('"fee":180')
    expect(await payload(author)).not.toContain('"fee"')

    for (const [method, path] of [['PATCH', '/api/posts/10'], ['POST', '/api/posts']]) {
      expect(await api(author, method, path, { title: 'Paid', summary: 'Well.', fee: 900 })).toMatchObject({ status: 403, body: { data: { fields: ['fee'] } } })
    }
    expect((await api(editor, 'GET', '/api/posts')).body.items[0]).toMatchObject({ title: OWN_DRAFT, fee: 180 })

    const title = 'Ferry <b>timetable</b> changes'
    await button(author, 'New story').click()
    await author.getByLabel('Headline').fill(title)
    await author.getByLabel('Summary').fill('Two more crossings a day.')
    expect(await author.getByLabel('Fee').count()).toBe(0)
    await button(author, 'Save').click()
    await card(author, title).waitFor()

    await visit(editor, server.url)
    await card(editor, title).getByRole('button', { name: 'Edit' }).click()
    await editor.getByLabel('Fee').fill('75')
    await button(editor, 'Save').click()
    await card(editor, title).getByText('Fee €75').waitFor()

    await card(author, title).getByRole('button', { name: 'Delete' }).click()
    await eventually(() => titles(author)).not.toContain(title)
  })

  it('sends a guest from the admin page to sign in, and back', async () => {
    const page = await open(null, '/admin')
    expect(page.url()).toBe(`${server.url}/login?redirect=/admin`)
    await page.getByLabel('Password').fill('wrong')
    await button(page, 'Sign in').click()
    await page.getByRole('alert').getByText('The account or the password is wrong.').waitFor()
    await page.getByLabel('Password').fill('newsroom')
    await button(page, 'Sign in').click()
    await eventually(() => heading(page)).toBe('Who may do what')
    expect(await page.getByRole('checkbox', { name: 'Admin account: Admin role' }).isDisabled()).toBe(true)
    expect((await api(page, 'PUT', '/api/admin/assignment', { accountId: 'admin', roleId: 'admin', held: false })).status).toBe(403)

    await button(page, 'Guest').click()
    await eventually(() => heading(page)).toBe('Sign in')
  })

  it('turns away a user who loses the role', async () => {
    const editor = await open('editor', '/admin')
    expect(await heading(editor)).toBe('This page is not open to you')
    await button(editor, 'Admin').click()
    await toggle(editor, 'Editor account: Admin role')

    await button(editor, 'Editor').click()
    await editor.getByText('Editor’s permissions').waitFor()
    await visit(editor, `${server.url}/admin`)
    expect(await heading(editor)).toBe('Who may do what')

    await toggle(editor, 'Editor account: Admin role')
    await eventually(() => heading(editor)).toBe('This page is not open to you')
    expect(await editor.getByRole('link', { name: 'Admin' }).count()).toBe(0)
    expect((await api(editor, 'GET', '/api/admin')).status).toBe(403)
    await editor.getByRole('link', { name: 'Desk' }).click()
    await eventually(() => heading(editor)).toBe('The desk')
  })

  it('shows an edited role in the guards, with no restart', async () => {
    const [author, admin] = [await open('author', '/'), await open('admin', '/admin')]
    expect(await actions(author, OWN_DRAFT)).toEqual(['Edit', 'Awaiting an editor', 'Delete'])
    await toggle(admin, 'Author: Publish own stories')
    await toggle(admin, 'Author: Delete own drafts')

    await author.evaluate('window.dispatchEvent(new Event("focus"))')
    await eventually(() => actions(author, OWN_DRAFT)).toEqual(['Edit', 'Publish'])
    expect(await table(author)).toBe('some yes some some no no no no')
    expect((await api(author, 'DELETE', '/api/posts/10')).status).toBe(403)
    await card(author, OWN_DRAFT).getByRole('button', { name: 'Publish' }).click()
    await eventually(() => actions(author, OWN_DRAFT)).toEqual(['Read only'])
  })
})
