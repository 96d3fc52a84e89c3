import { join } from 'node:path'
import type { Browser, Locator, Page } from 'playwright-core'
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest'
import { root } from '../support/aliases.ts'
import { buildApp, serve } from '../support/app.ts'
import type { Server } from '../support/app.ts'
import { chromiumPath, launchBrowser, newPage, visit } from '../support/browser.ts'

// The Courier's stories 5 to 1, and the Gazette's 9 to 6.
const CLEOS_DRAFT = 'Night buses return to the coast road'
const ON_HOLD = 'What the harbour audit left out'
const PUBLISHED = 'Flood wall finished a winter early'
const DANS_DRAFT = 'The last clock repairer in town'
const COURIER = [CLEOS_DRAFT, ON_HOLD, PUBLISHED, DANS_DRAFT, 'In praise of the slow ferry']
const GAZETTE_FOR_ADA = [
  'School meals contract goes to tender', 'Otters return to the mill stream', 'Library opens on Sundays from spring',
]

const BEYOND_OWN = 'You can give or take away only what you hold here yourself, and only for as long as you hold it.'
const CLOSED = 'This page is not open to you'
const TIME = / \d+ \w+, \d\d:\d\d/g

type Call = [method: string, path: string, body?: object]

const eventually = (read: () => unknown) => expect.poll(read, { timeout: 20_000 })

const texts = async (locator: Locator) => (await locator.allInnerTexts()).map(text => text.replace(/\s+/g, ' ').trim())
const timeless = async (locator: Locator) => (await texts(locator)).map(text => text.replace(TIME, ' TIME'))
const button = (within: Page | Locator, name: string) => within.getByRole('button', { name, exact: true })
const link = (page: Page, name: string) => page.getByRole('link', { name, exact: true })
const grant = (page: Page, name: string) => page.getByRole('checkbox', { name, exact: true })
const card = (page: Page, title: string) => page.getByRole('article').filter({ hasText: title })
const heading = async (page: Page) => (await texts(page.locator('h1'))).join()
const titles = (page: Page) => texts(page.locator('article h2'))
const menu = (page: Page) => texts(page.getByRole('navigation', { name: 'Pages' }).getByRole('link'))
const actions = (page: Page, title: string) => texts(card(page, title).locator('.actions > *'))
const holders = (page: Page) => timeless(page.locator('.holders > div'))
const trail = (page: Page) => timeless(page.locator('.audit li > span'))

async function give(page: Page, person: string, role: string, term: string): Promise<void> {
  for (const [name, label] of Object.entries({ Person: person, Role: role, Lasts: term })) {
    await page.getByRole('combobox', { name }).selectOption({ label })
  }
  await button(page, 'Give role').click()
}

describe.skipIf(!chromiumPath)('the playground', () => {
  let server: Server
  let browser: Browser
  const opened: Awaited<ReturnType<typeof newPage>>[] = []
  const cookies: Record<string, string> = { guest: '' }

  beforeAll(async () => {
    const dir = join(root, 'playground')
    await buildApp(dir)
    server = await serve(dir)
    browser = await launchBrowser()
    for (const id of ['ada', 'ben', 'cleo', 'dan']) {
      const { headers } = await api('guest', 'POST', 'login', { id, password: 'newsroom' })
      cookies[id] = headers.get('set-cookie')!.split(';')[0]
    }
  })

  afterAll(async () => {
    await browser?.close()
    await server?.stop()
  })

  // No page of any test may warn, and the server may report no slip.
  // Chromium itself logs each refused request, which these tests make on purpose.
  afterEach(async () => {
    const pages = opened.splice(0)
    const problems = pages.flatMap(({ problems }) => problems)
    await Promise.all(pages.map(({ page }) => page.context().close()))
    expect(problems.filter(text => !/^Failed to load resource.* 40[13] /.test(text))).toEqual([])
    expect(server.log()).not.toMatch(/nuxt-can\]|AccessError/)
  })

  async function api(account: string, ...[method, path, body]: Call) {
    const headers = { 'cookie': cookies[account], 'content-type': 'application/json' }
    const response = await fetch(`${server.url}/api/${path}`, { method, headers, body: JSON.stringify(body) })
    return { status: response.status, headers: response.headers, body: await response.json().catch(() => undefined) }
  }

  function statuses(account: string, ...calls: Call[]): Promise<number[]> {
    return Promise.all(calls.map(async call => (await api(account, ...call)).status))
  }

  /** A window with cookies of its own. */
  async function open(account: string, path: string): Promise<Page> {
    const { page } = opened[opened.push(await newPage(browser)) - 1]
    const [name, value] = cookies[account].split('=')
    if (value) await page.context().addCookies([{ name, value, url: server.url }])
    await visit(page, server.url + path)
    return page
  }

  it('is built to report even a mismatched attribute', async () => {
    const { page, problems } = await newPage(browser)
    const url = `${server.url}/login`
    const body = (await (await fetch(url)).text()).replace('class="masthead"', 'class="other"')
    await page.route(url, route => route.fulfill({ contentType: 'text/html', body }))
    await visit(page, url)
    await page.context().close()
    expect(problems.join()).toContain('Hydration class mismatch')
  })

  it('sends a guest to sign in and back, and updates the menu and every guard with no reload', async () => {
    const page = await open('guest', '/courier/admin')
    expect(page.url()).toBe(`${server.url}/login?redirect=/courier/admin`)
    await page.evaluate('window.sameDocument = true')
    await page.getByRole('button', { name: 'Sign in as Ada' }).click()
    await eventually(() => heading(page)).toBe('Who may do what')
    await link(page, 'Desk').click()

    const seen = async () => ({
      user: await texts(page.getByRole('button', { pressed: true })),
      menu: await menu(page),
      actions: await Promise.all([CLEOS_DRAFT, ON_HOLD, DANS_DRAFT, PUBLISHED].map(title => actions(page, title))),
      fee: await texts(card(page, PUBLISHED).locator('.fee')),
    })
    const held = ['Legal has put this story on hold.']
    const all = ['Edit', 'Publish', 'Delete']
    const writer = { menu: ['Desk', 'Front page'], fee: ['Fee hidden'] }
    const manager = { menu: ['Desk', 'Front page', 'Admin'], fee: ['Fee €380'] }
    const expected = {
      Ada: { ...manager, actions: [all, held, all, ['Edit', 'Delete']] },
      Cleo: { ...writer, actions: [['Edit', 'Delete'], held, [], ['Read only']] },
      Ben: { ...manager, actions: [['Edit', 'Publish'], held, ['Edit', 'Publish'], ['Edit']] },
      Dan: { ...writer, actions: [[], [], all, ['Read only']] },
    }
    for (const [name, view] of Object.entries(expected)) {
      await button(page, name).click()
      await eventually(seen).toEqual({ ...view, user: [name] })
    }

    await button(page, 'Guest').click()
    await eventually(() => heading(page)).toBe('Sign in')
    expect(await page.evaluate('window.sameDocument')).toBe(true)
  })

  it('caches each front page as a guest\'s, whoever asks first', async () => {
    const page = await open('ada', '/courier/front-page')
    await eventually(() => menu(page)).toEqual(['Desk', 'Front page', 'Admin'])
    expect(await titles(page)).toEqual([PUBLISHED, COURIER[4]])

    const response = await fetch(`${server.url}/courier/front-page`)
    const html = await response.text()
    expect(response.headers.get('cache-control')).toContain('s-maxage')
    expect(response.headers.get('set-cookie')).toBeNull()
    expect(html).toContain(PUBLISHED)
    expect(html).not.toMatch(/>Desk<|>Admin<|roles\.admin|Night buses|Otters/)
  })

  it('gives one account another list and another menu in each newsroom', async () => {
    const page = await open('ada', '/')
    expect(await titles(page)).toEqual(COURIER)

    await link(page, 'Gazette').click()
    await eventually(() => titles(page)).toEqual(GAZETTE_FOR_ADA.slice(1))
    expect(await menu(page)).toEqual(['Desk', 'Front page'])
    await link(page, 'Desk').click()
    await eventually(() => titles(page)).toEqual(GAZETTE_FOR_ADA)

    await button(page, 'Ben').click()
    await eventually(() => heading(page)).toBe(CLOSED)
    expect(await menu(page)).toEqual(['Front page'])
    await link(page, 'Courier').click()
    await eventually(() => menu(page)).toEqual(['Desk', 'Front page', 'Admin'])
  })

  it('keeps the newsrooms\' records and admin APIs apart', async () => {
    // Ada may do anything at the Courier. Story 9 is her own draft at the Gazette.
    expect(await statuses('ada',
      ['PATCH', 'courier/posts/9', { title: 'Moved' }],
      ['POST', 'courier/posts/9/publish'],
      ['DELETE', 'courier/posts/9'],
      ['DELETE', 'gazette/posts/3'],
      ['PUT', 'courier/admin/holders', { accountId: 'ben', roleId: 'checker' }],
      ['PUT', 'courier/admin/grants', { roleId: 'checker', grant: 'Start a story', held: true }],
      ['PUT', 'courier/admin/grants', { roleId: 'author', grant: 'Edit roles', held: true }],
    )).toEqual(Array(7).fill(404))
    expect(await statuses('ada',
      ['POST', 'gazette/posts/9/publish'],
      ['GET', 'gazette/admin/roles'],
      ['GET', 'gazette/admin/audit'],
      ['PUT', 'gazette/admin/holders', { accountId: 'ben', roleId: 'author' }],
      ['GET', 'elsewhere/posts'],
    )).toEqual(Array(5).fill(403))
    expect(await statuses('ben', ['GET', 'gazette/posts'])).toEqual([403])
    expect((await fetch(`${server.url}/elsewhere`)).status).toBe(404)
  })

  it('refuses direct calls to the API, and bad input', async () => {
    const forManagers: Call[] = [
      ['PATCH', 'courier/posts/3', { title: 'Mine now' }],
      ['POST', 'courier/posts/5/publish'],
      ['DELETE', 'courier/posts/3'],
      ['GET', 'courier/admin/roles'],
      ['GET', 'courier/admin/audit'],
      ['PUT', 'courier/admin/holders', { accountId: 'dan', roleId: 'author' }],
      ['DELETE', 'courier/admin/holders?accountId=dan&roleId=columnist'],
      ['PUT', 'courier/admin/grants', { roleId: 'columnist', grant: 'Start a story', held: true }],
    ]
    const forStaff: Call[] = [['GET', 'courier/posts'], ['POST', 'login', { id: 'ada', password: 'wrong' }]]
    expect(await statuses('guest', ...forStaff, ...forManagers)).toEqual(Array(10).fill(401))
    expect(await statuses('cleo', ...forManagers)).toEqual(Array(8).fill(403))
    expect(await statuses('ben', forManagers.at(-1)!)).toEqual([403])
    expect((await api('ada', 'DELETE', 'courier/posts/4')).body.message).toBe('Legal has put this story on hold.')

    expect(await statuses('ada',
      ['PATCH', 'courier/posts/5', { newsroomId: 'gazette' }],
      ['POST', 'courier/posts', { title: ' ', summary: 'No headline.' }],
      ['PUT', 'courier/admin/holders', { accountId: 'nobody', roleId: 'author' }],
      ['PUT', 'courier/admin/holders', { accountId: 'dan', roleId: 'author', seconds: 0 }],
      ['PUT', 'courier/admin/grants', { roleId: 'columnist', grant: 'constructor', held: true }],
    )).toEqual(Array(5).fill(400))
  })

  it('shows authors only their own fees, locks that field, and refuses it on the server', async () => {
    const { body: posts } = await api('cleo', 'GET', 'courier/posts')
    expect(posts.map(post => [post.id, post.fee])).toEqual([[5, 180], [4, 640], [3, undefined], [1, undefined]])
    expect(posts[0]._can).toEqual({ update: { title: true, summary: true }, publish: false, delete: true })
    for (const [method, path] of [['PATCH', 'courier/posts/5'], ['POST', 'courier/posts']]) {
      const answer = await api('cleo', method, path, { title: 'Paid', summary: 'Well.', fee: 900 })
      expect(answer).toMatchObject({ status: 403, body: { data: { fields: ['fee'] } } })
    }

    const page = await open('cleo', '/courier')
    const payload = await page.evaluate<string>('JSON.stringify(useNuxtApp().payload.data)')
    expect(payload.match(/"fee":\d+/g)).toEqual(['"fee":180', '"fee":640'])

    const title = 'Ferry <b>timetable</b> changes'
    await button(page, 'New story').click()
    await page.getByLabel('Headline').fill(title)
    await page.getByLabel('Summary').fill('Two more crossings a day.')
    expect(await page.getByLabel('Fee').isDisabled()).toBe(true)
    await button(page, 'Save').click()
    await card(page, title).waitFor()

    await button(page, 'Ben').click()
    await card(page, DANS_DRAFT).waitFor()
    await button(card(page, title), 'Edit').click()
    await page.getByLabel('Fee').fill('75')
    await button(page, 'Save').click()
    await card(page, title).getByText('Fee €75').waitFor()

    await button(page, 'Cleo').click()
    await card(page, DANS_DRAFT).waitFor({ state: 'detached' })
    await button(card(page, title), 'Edit').click()
    expect(await page.getByLabel('Fee').isDisabled()).toBe(true)
    await page.getByLabel('Summary').fill('Three more.')
    await button(page, 'Save').click()
    await card(page, title).locator('p', { hasText: 'Three more.' }).waitFor()
    await button(card(page, title), 'Delete').click()
    await eventually(() => titles(page)).not.toContain(title)
  })

  it('shows a newsroom\'s holders and inherited grants, and words the refusals', async () => {
    const page = await open('cleo', '/gazette/admin')
    expect(await holders(page)).toEqual(['Author Ada ×', 'Editor Dan until TIME ×', 'Admin Cleo', 'Checker Nobody'])
    const countHeld = (role: string) => page.getByRole('checkbox', { name: `${role}:`, checked: true }).count()
    expect(await Promise.all(['Author', 'Editor', 'Admin', 'Checker'].map(countHeld))).toEqual([5, 11, 13, 3])
    expect(await grant(page, 'Admin: Read published stories').getAttribute('class')).toBe('included')
    expect(await grant(page, 'Author: Edit roles').isDisabled()).toBe(true)
    const own = await api('cleo', 'DELETE', 'gazette/admin/holders?accountId=cleo&roleId=admin')
    expect(own).toMatchObject({ status: 403, body: { message: 'You cannot change your own roles.' } })

    // Dan is an editor, and only for a week.
    await button(page, 'Dan').click()
    await button(page, 'Take Admin from Cleo').waitFor()
    for (const [role, term] of [['Admin', 'A day'], ['Author', 'A month']]) {
      await give(page, 'Ben', role, term)
      await page.getByRole('alert').getByText(BEYOND_OWN).waitFor()
      await button(page, 'Dismiss').click()
    }
    await give(page, 'Ben', 'Checker', 'A day')
    await eventually(() => holders(page)).toContain('Checker Ben until TIME ×')
    await eventually(() => trail(page)).toEqual([
      'Dan gave Ben the checker role until TIME',
      'Setup gave Dan the editor role until TIME',
      'Setup gave Cleo the admin role',
      'Setup gave Ada the author role',
      'Setup saved the checker role',
    ])
  })

  it('shows each change in another window at once, and in that newsroom\'s audit trail alone', async () => {
    const [admin, dan] = await Promise.all([open('ada', '/courier/admin'), open('dan', '/courier')])
    await dan.evaluate('window.sameDocument = true')
    const before = await trail(admin)

    await grant(admin, 'Columnist: Publish own stories').click()
    await eventually(() => actions(dan, DANS_DRAFT)).toEqual(['Edit', 'Delete'])
    expect(await statuses('dan', ['POST', 'courier/posts/2/publish'])).toEqual([403])
    await grant(admin, 'Columnist: Publish any story').click()
    await button(card(dan, DANS_DRAFT), 'Publish').click()
    await eventually(() => actions(dan, DANS_DRAFT)).toEqual(['Read only'])

    await button(admin, 'Take Columnist from Dan').click()
    await eventually(() => heading(dan)).toBe(CLOSED)
    expect(await menu(dan)).toEqual(['Front page'])
    expect(await statuses('dan', ['GET', 'courier/posts'], ['GET', 'gazette/posts'])).toEqual([403, 200])
    await give(admin, 'Dan', 'Editor', 'For good')
    await eventually(() => titles(dan)).toEqual(COURIER)
    expect(await dan.evaluate('window.sameDocument')).toBe(true)

    await eventually(() => trail(admin)).toEqual([
      'Ada gave Dan the editor role',
      'Ada took the columnist role from Dan',
      'Ada added “Publish any story” to the columnist role',
      'Ada removed “Publish own stories” from the columnist role',
      ...before,
    ])
    expect(before.join()).not.toContain('checker')
    expect(JSON.stringify((await api('cleo', 'GET', 'gazette/admin/audit')).body)).not.toContain('columnist')
  })

  it('unlocks an open form for as long as a role lasts', async () => {
    const page = await open('cleo', '/courier')
    await button(card(page, CLEOS_DRAFT), 'Edit').click()
    const seen = async () => ({ locked: await page.getByLabel('Fee').isDisabled(), menu: await menu(page) })
    const promote = (seconds: number) => {
      return api('ada', 'PUT', 'courier/admin/holders', { accountId: 'cleo', roleId: 'editor', seconds })
    }

    await promote(60)
    await eventually(seen).toEqual({ locked: false, menu: ['Desk', 'Front page', 'Admin'] })
    await promote(2)
    await eventually(seen).toEqual({ locked: true, menu: ['Desk', 'Front page'] })
    expect(await statuses('cleo', ['PATCH', 'courier/posts/5', { fee: 900 }])).toEqual([403])
    const { body: roles } = await api('ada', 'GET', 'courier/admin/roles')
    expect(roles.find(role => role.id === 'editor').holders.map(holder => holder.subjectId)).not.toContain('cleo')
  })
})
