import { chmodSync, cpSync, existsSync, readFileSync, rmSync } from 'node:fs'
import { basename, join } from 'node:path'
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest'
import { root } from '../support/aliases.ts'
import { nuxtBin, scratch, serve, writeFiles } from '../support/app.ts'
import { chromiumPath, launchBrowser, newPage, visit } from '../support/browser.ts'
import { send } from '../support/http.ts'
import { NITROS, appOn } from '../support/nitro.ts'

const TAB = '/_nuxt-can/devtools/'
const MARKUP = '<img src=x onerror=alert(1)>'

// DevTools asks the internet for the latest version of Nuxt.
const OFFLINE = `const { fetch } = globalThis
globalThis.fetch = (url, ...rest) => /^https?:..(?!127.0.0.1|localhost)/.test(url.url ?? url) ? Promise.reject(new Error('offline')) : fetch(url, ...rest)`

const eventually = read => expect.poll(read, { timeout: 60_000 })
const rowsOf = (tab, name) => tab.getByRole('table', { name }).locator('tr:visible')
  .evaluateAll(rows => rows.map(row => [...row.children].map(cell => cell.textContent).join(' | ')))
const press = (tab, name) => tab.getByRole('button', { name, exact: true }).click()

async function ask(tab, fields) {
  for (const [name, value] of Object.entries(fields)) await tab.locator(`form [name=${name}]`)[name === 'who' ? 'selectOption' : 'fill'](value)
  await press(tab, 'Ask')
  await tab.locator('#answer :is(h2, .note)').waitFor()
  return tab.locator('#answer').textContent()
}

describe.skipIf(!chromiumPath)('the DevTools tab, in a copy of the playground', () => {
  let dir, server, browser

  const read = file => readFileSync(join(dir, file), 'utf8')
  const edit = (file, from, to) => writeFiles(dir, { [file]: read(file).replace(from, to) })
  const placeOf = (file, text) => `${file}:${read(file).split('\n').findIndex(line => line.includes(text)) + 1}`

  async function openTab() {
    const opened = await newPage(browser)
    await opened.page.goto(server.url + TAB.slice(0, -1))
    await eventually(() => opened.page.textContent('#matrix')).not.toBe('Loading…')
    return opened
  }

  beforeAll(async () => {
    dir = scratch({
      'offline.mjs': OFFLINE,
      'editor.sh': '#!/bin/sh\necho "$@" > "$(dirname "$0")/opened.txt"\n',
      'app/components/Purge.vue': '<template>\n  <button v-can="can.archive.purge" />\n</template>',
      [`server/routes/${MARKUP}.ts`]: 'export default defineEventHandler(() => "authorize(event)")',
      'server/api/tally.get.ts': 'export default defineCachedEventHandler(event => skipAuthorization(event))',
    })
    chmodSync(join(dir, 'editor.sh'), 0o755)
    cpSync(join(root, 'playground'), dir, { recursive: true, filter: file => !/^(?:\.nuxt|\.output|\.data|node_modules)$/.test(basename(file)) })
    edit('nuxt.config.ts', '../src/module', '../../src/module')
    edit('nuxt.config.ts', 'routeRules: {', `routeRules: {\n    '/api/drafts': { can: 'post.update' },`)
    // Found late, these would reload the page.
    edit('nuxt.config.ts', 'routeRules:', `vite: { optimizeDeps: { include: ['@vue/devtools-core', '@vue/devtools-kit'] } },\n  routeRules:`)
    edit('shared/permissions.ts', 'permissions = {', `permissions = {\n  archive: ['purge', 'export'],`)
    // DevTools keeps its settings in XDG_CONFIG_HOME.
    server = await serve(dir, { args: ['--import', './offline.mjs', nuxtBin, 'dev', '--no-fork'], env: { LAUNCH_EDITOR: join(dir, 'editor.sh'), XDG_CONFIG_HOME: dir } })
    browser = await launchBrowser()
  })

  afterAll(async () => {
    await browser?.close()
    await server?.stop()
    rmSync(dir, { recursive: true, force: true, maxRetries: 3 })
  })

  it('shows the matrix inside Nuxt DevTools, and explains a refusal of the current user', async () => {
    const { page } = await newPage(browser)
    page.setDefaultTimeout(60_000)
    await page.context().route(url => url.origin !== server.url, route => route.abort())
    await page.request.post(`${server.url}/api/login`, { data: { id: 'ben', password: 'newsroom' } })
    await page.addInitScript('localStorage.setItem("nuxt-devtools-first-visit", false)')
    await visit(page, server.url)
    await page.waitForFunction('window.__NUXT_DEVTOOLS_HOST__')
    await page.evaluate('__NUXT_DEVTOOLS_HOST__.devtools.open()')
    const devtools = page.frameLocator('#nuxt-devtools-iframe')
    // DevTools asks for leave to write files and run commands, which the tab does not need.
    await page.addLocatorHandler(devtools.getByRole('button', { name: 'Cancel' }), button => button.click())
    await devtools.locator('a[href$="/modules/overview"]').first().waitFor()
    await page.evaluate('__NUXT_DEVTOOLS_HOST__.devtools.navigate("/modules/custom-nuxt-can")')
    const tab = devtools.frameLocator(`iframe[src="${TAB}"]`)

    await eventually(() => rowsOf(tab, 'Permissions by role')).toEqual(expect.arrayContaining([
      'Permission | Guest | No role | author | editor | admin',
      'post.read | never | never | sometimes (status is "published" or authorId is $ctx.id) and newsroomId is scope'
      + ' reads title, summary, id, newsroomId, authorId, status, locked where status is "published"'
      + ' reads every field where authorId is $ctx.id | sometimes newsroomId is scope | sometimes newsroomId is scope',
      'post.publish | never | never | never | sometimes newsroomId is scope and not (locked is true)'
      + ' | sometimes newsroomId is scope and not (locked is true)',
      'admin.view | never | never | never | always | always',
    ]))

    await press(tab, 'Explain')
    const record = '{ "newsroomId": "courier", "locked": true }'
    const answer = await ask(tab, { action: 'publish', resource: 'post', scope: 'courier', record })
    expect(answer).toContain('Refused for "ben" in scope "courier"publish post: denied by policies.legal (Legal has put this story on hold.)')
    expect(await tab.locator('mark').allTextContents()).toEqual(['true locked is true (here locked is true) decides'])

    const background = () => tab.locator('body').evaluate(body => getComputedStyle(body).backgroundColor)
    expect(await background()).toBe('rgb(255, 255, 255)')
    await page.emulateMedia({ colorScheme: 'dark' })
    await eventually(background).toBe('rgb(21, 21, 21)')
    await page.close()
  })

  it('lists every kind of guard, marks the useless ones, and opens the editor', async () => {
    const { page, problems } = await openTab()
    await press(page, 'Guards')
    const rows = await rowsOf(page, 'Guards')
    expect(rows.filter(row => !row.endsWith('| '))).toEqual([
      'Permission | Guard | Where | Notes',
      'archive.purge | v-can | app/components/Purge.vue:2 | No role can pass',
      `post.update | route rule /api/drafts | ${placeOf('nuxt.config.ts', '/api/drafts')} | No role can pass It needs a record. Write { some }.`,
      'archive.export |  |  | No guard uses it',
    ])
    expect(rows).toEqual(expect.arrayContaining([
      `admin.view | page | ${placeOf('app/pages/[newsroom]/admin.vue', 'definePageMeta')} | `,
      `post.read | route rule /api/:newsroom/posts/** | ${placeOf('nuxt.config.ts', '/api/:newsroom/posts/**')} | `,
      `post.delete | authorize | ${placeOf('server/api/[newsroom]/posts/[id]/index.delete.ts', 'authorize(')} | `,
      `role.update | can | ${placeOf('app/components/admin/Grants.vue', 'can.role.')} | `,
    ]))

    await page.getByRole('searchbox').fill('PURGE')
    expect(await rowsOf(page, 'Guards')).toHaveLength(2)
    await press(page, 'app/components/Purge.vue:2')
    await eventually(() => existsSync(join(dir, 'opened.txt')) && read('opened.txt')).toBe(`${dir}/app/components/Purge.vue 2 11\n`)
    expect((await send(server.url, `${TAB}open`, {}, { file: 'editor.sh', line: 1, column: 1 })).status).toBe(422)
    expect(problems).toEqual([])
  })

  it('lists every handler with its guard, those with none first, and opens their files', async () => {
    const { page, problems } = await openTab()
    await press(page, 'Handlers')
    const rows = await rowsOf(page, 'Handlers')
    expect(rows.filter(row => row.includes('None'))).toEqual(rows.slice(1, 3))
    expect(rows.slice(0, 3)).toEqual([
      'Route | Method | Guard | File | Notes',
      `/${MARKUP} | Any | None | server/routes/${MARKUP}.ts | `,
      '/api/tally | GET | None | server/api/tally.get.ts | Cached, so only a route rule or except counts.',
    ])
    expect(rows).toEqual(expect.arrayContaining([
      '/api/:newsroom/admin/roles | GET | route rule /api/:newsroom/admin/** | server/api/[newsroom]/admin/roles.get.ts | ',
      '/api/:newsroom/posts/:id | DELETE | check in the file | server/api/[newsroom]/posts/[id]/index.delete.ts | ',
      '/api/:newsroom/headlines | GET | public, by skipAuthorization | server/api/[newsroom]/headlines.get.ts | ',
      '/api/login | POST | public, by except | server/api/login.post.ts | ',
    ]))
    expect(rows.filter(row => /_auth|_nuxt-can/.test(row))).toEqual([])
    expect(await page.locator('img').count()).toBe(0)

    await press(page, 'server/api/login.post.ts')
    await eventually(() => existsSync(join(dir, 'opened.txt')) && read('opened.txt')).toBe(`${dir}/server/api/login.post.ts 1 1\n`)
    expect(problems).toEqual([])
  })

  it('explains a cell and a typed subject, keeps their text as text, and names bad input', async () => {
    const { page } = await openTab()
    await page.getByRole('row', { name: 'post.delete' }).getByRole('button').nth(2).click()
    // A cell names no tenant, and `tenantField` refuses without one.
    await eventually(() => page.textContent('#answer h2')).toBe('Refused for "someone"')
    expect(await ask(page, { scope: 'courier' })).toContain('Depends on the record for "someone"')

    const record = JSON.stringify({ newsroomId: 'courier', authorId: MARKUP, status: 'draft', locked: false })
    await ask(page, { subject: '"cleo"', record })
    expect(await page.locator('mark').allTextContents()).toEqual([`false authorId is $ctx.id (here authorId is "${MARKUP}", $ctx.id is "cleo") decides`])
    expect(await page.locator('img').count()).toBe(0)
    expect(await ask(page, { record: '{ a: 1 }' })).toContain('The record is not JSON')
    expect(await ask(page, { record: '', subject: '{ "id": "x", "roles": "admin" }' })).toContain('its roles must be a list')
  })

  it('answers no other origin or host', async () => {
    const requests = [[TAB], [`${TAB}main.js`], [`${TAB}guards`], [`${TAB}policy`, { pairs: [] }], [`${TAB}explain`, { action: 'read', resource: 'post' }], ['/_nuxt-can/%64evtools/policy', { pairs: [] }]]
    const statuses = headers => Promise.all(requests.map(async ([path, body]) => (await send(server.url, path, headers, body)).status))
    expect(await statuses({ origin: server.url })).toEqual(requests.map(() => 200))
    for (const headers of [{ origin: 'http://localhost:1' }, { 'sec-fetch-site': 'cross-site' }, { host: 'other.test' }]) {
      expect(await statuses(headers)).toEqual(requests.map(() => 403))
    }
    expect((await send(server.url, TAB)).headers['content-security-policy']).toContain('frame-ancestors \'self\'')
  })

  it.each([
    ['guards', { hasPolicy: false }, 'There is no server/access.ts'],
    ['policy', { roles: undefined, rows: undefined }, 'is a function whose rules cannot be listed'],
  ])('says what it cannot show, and still lists the guards, by the reply to %s', async (path, change, words) => {
    const { page } = await openTab()
    await page.route(server.url + TAB + path, async route => route.fulfill({ json: { ...await (await route.fetch()).json(), ...change } }))
    await press(page, 'Reload')
    await eventually(() => page.textContent('#matrix')).toContain(words)
    await press(page, 'Guards')
    expect(await rowsOf(page, 'Guards')).toContain('archive.purge | v-can | app/components/Purge.vue:2 | ')
  })
})

describe.skipIf(!chromiumPath).each(NITROS)('the DevTools tab on Nitro %i, without requireAuthorization', (nitro) => {
  let app, server, browser

  const config = {
    modules: ['../src/module'],
    compatibilityDate: '2026-12-01',
    app: { baseURL: '/shop/' },
    devtools: { enabled: true },
    routeRules: { '/api/reports/**': { can: 'report.view' } },
  }
  const files = {
    'offline.mjs': OFFLINE,
    'editor.sh': '#!/bin/sh\necho "$@" > "$(dirname "$0")/opened.txt"\n',
    'nuxt.config.ts': `export default ${JSON.stringify(config)}`,
    'server/access.ts': `import { defineAccess } from 'nuxt-can/core'
      const policy = defineAccess({ roles: { editor: { rules: allow => allow('view', 'report') } } })
      export default defineServerAccess({ policy, subject: () => ({ id: 'ann', roles: ['editor'] }) })`,
    'server/api/open.post.ts': 'export default defineEventHandler(() => 1)',
    'server/api/reports/[id].ts': 'export default defineEventHandler(() => 1)',
  }

  beforeAll(async () => {
    app = appOn(nitro, { files })
    chmodSync(join(app.dir, 'editor.sh'), 0o755)
    const env = { LAUNCH_EDITOR: join(app.dir, 'editor.sh'), XDG_CONFIG_HOME: app.dir }
    server = await serve(app.dir, { args: ['--import', './offline.mjs', app.bin, 'dev', '--no-fork'], env })
    browser = await launchBrowser()
  })

  afterAll(async () => {
    await browser?.close()
    await server?.stop()
    app?.remove()
  })

  it('shows each view, opens the editor, and finds a new handler', async () => {
    await eventually(async () => (await send(server.url, '/shop/api/reports/1')).status).toBe(200)
    const { page, problems } = await newPage(browser)
    await page.goto(`${server.url}/shop${TAB.slice(0, -1)}`)
    await eventually(() => rowsOf(page, 'Permissions by role')).toContain('report.view | never | never | always')

    await press(page, 'Explain')
    expect(await ask(page, { action: 'view', resource: 'report' })).toContain('Allowed for "ann"')

    await press(page, 'Handlers')
    expect(await rowsOf(page, 'Handlers')).toEqual([
      'Route | Method | Guard | File | Notes',
      '/api/open | POST | None | server/api/open.post.ts | ',
      '/api/reports/:id | Any | route rule /api/reports/** | server/api/reports/[id].ts | ',
    ])
    await press(page, 'server/api/open.post.ts')
    await eventually(() => existsSync(join(app.dir, 'opened.txt'))).toBe(true)
    expect(problems).toEqual([])
    expect(server.log()).not.toContain('request error')

    writeFiles(app.dir, { 'server/routes/feed.ts': 'export default defineEventHandler(() => 1)' })
    await eventually(async () => (await send(server.url, `/shop${TAB}guards`)).text).toContain('server/routes/feed.ts')
  })

  it('answers no other origin', async () => {
    const requests = [['guards'], ['policy', { pairs: [] }]]
    const statuses = headers => Promise.all(requests.map(async ([name, body]) => (await send(server.url, `/shop${TAB}${name}`, headers, body)).status))
    await eventually(() => statuses({ origin: server.url })).toEqual([200, 200])
    expect(await statuses({ origin: 'http://localhost:1' })).toEqual([403, 403])
  })
})

it('lists a page guard once for all of its locales', async () => {
  const i18n = { locales: ['en', 'fr', 'de'], defaultLocale: 'en' }
  const app = appOn(2, { files: {
    'offline.mjs': OFFLINE,
    'nuxt.config.ts': `export default ${JSON.stringify({ modules: ['../src/module', '@nuxtjs/i18n'], i18n })}`,
    'app/pages/report.vue': '<script setup>definePageMeta({ can: ["report.view", "ledger.read"] })</script><template><p /></template>',
  } })
  onTestFinished(app.remove)
  const server = await serve(app.dir, { args: ['--import', './offline.mjs', app.bin, 'dev', '--no-fork'], env: { XDG_CONFIG_HOME: app.dir } })
  onTestFinished(server.stop)
  const listed = async () => JSON.parse((await send(server.url, `${TAB}guards`)).text).guards.map(({ kind, resource }) => `${kind} ${resource}`)
  await eventually(listed).toEqual(['page ledger', 'page report'])
})
