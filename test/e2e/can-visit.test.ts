import type { Browser, Page } from 'playwright-core'
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest'
import { serve } from '../support/app.ts'
import type { Server } from '../support/app.ts'
import { chromiumPath, launchBrowser, newPage, visit } from '../support/browser.ts'
import { send } from '../support/http.ts'
import { appOn } from '../support/nitro.ts'
import type { App } from '../support/nitro.ts'

const can = 'report.view'

/** An analyst everywhere, an owner who is an analyst in `acme` alone, and a clerk. */
const ACCESS = `
import { defineAccess } from 'nuxt-can/core'
const USERS = { analyst: { roles: ['analyst'] }, owner: { scopedRoles: [{ role: 'analyst', scope: 'acme' }] }, clerk: { roles: ['clerk'] } }
export default defineServerAccess({
  policy: defineAccess({ roles: {
    analyst: { rules: allow => allow('view', 'report') },
    clerk: { rules: allow => allow('read', ['ledger', { open: ['eq', true] }]) },
  } }),
  scope: (event) => { if (getHeader(event, 'x-fail')) throw new Error('No scope') },
  subject: event => getCookie(event, 'user') ? { id: 1, ...USERS[getCookie(event, 'user')] } : null,
})`

const page = (meta: object | string = {}) =>
  `<script setup>definePageMeta(${typeof meta === 'string' ? meta : JSON.stringify(meta)})</script><template><div><NuxtPage /></div></template>`

/** Lists the answer for each location in the query's `ask`. */
const answers = (setup = '') => `<script setup>
${setup}
const { canVisit } = useAccess()
const asked = JSON.parse(useRoute().query.ask ?? '[]')
</script><template><p>{{ asked.map(to => Number(canVisit(to))).join('') }}</p></template>`

const FILES = {
  'nuxt.config.ts': `export default ${JSON.stringify({
    compatibilityDate: '2026-12-01',
    devtools: false,
    debug: { hydration: true },
    modules: ['../src/module', '@nuxtjs/i18n'],
    i18n: { locales: ['en', 'fr'], defaultLocale: 'en', strategy: 'prefix', detectBrowserLanguage: false },
    nuxtCan: { scopeParam: 'org' },
    routeRules: {
      '/admin/**': { can },
      '/docs/salaries': { can },
      '/books': { can: 'ledger.read' },
      '/gate': { can },
      '/old': { redirect: '/en/reports' },
      '/older': { redirect: '/en/about' },
    },
  })}`,
  'server/access.ts': ACCESS,
  'app/app.vue': '<template><OwnAnswers id="own" /><ProvidedAnswers id="provided" /><NuxtPage /></template>',
  'app/error.vue': '<template><p>error</p></template>',
  'app/components/OwnAnswers.vue': answers(),
  'app/components/ProvidedAnswers.vue': answers('import { provideAccess } from "nuxt-can/vue"\nprovideAccess(["report.view"])'),
  'app/pages/index.vue': page(),
  'app/pages/about.vue': page(),
  'app/pages/reports.vue': page({ can }),
  'app/pages/reports/open.vue': page(),
  'app/pages/reports/ledger.vue': page({ can: 'ledger.read' }),
  'app/pages/ledger.vue': page({ can: 'ledger.read' }),
  'app/pages/books.vue': page(),
  'app/pages/admin/bonus.vue': '<script setup>defineI18nRoute({ paths: { fr: "/prime" } })</script><template><p /></template>',
  'app/pages/docs/[slug].vue': page({ alias: '/d/:slug' }),
  'app/pages/moved.vue': page({ redirect: '/en/reports' }),
  'app/pages/gate.vue': page({ redirect: '/en/about' }),
  'app/pages/latest/[slug].vue': page('{ redirect: () => ({ name: "docs-slug___en" }) }'),
  'app/pages/loop.vue': page({ redirect: '/fr/loop' }),
  'app/pages/broken.vue': page('{ redirect: () => { throw new Error("No target") } }'),
  'app/pages/orgs/[org]/index.vue': page(),
  'app/pages/orgs/[org]/report.vue': page({ can }),
}

const USERS = ['guest', 'clerk', 'analyst']
const ANALYST = ['analyst']

/** A path, and those for whom it opens. */
const PATHS: [string, string[]][] = [
  ['/en/about', USERS],
  ['/en/reports', ANALYST],
  ['/fr/reports/?a=1#b', ANALYST],
  ['/en/reports/open', ANALYST],
  ['/en/reports/ledger', []],
  ['/en/ledger', ['clerk']],
  ['/en/books', []],
  ['/fr/prime', ANALYST],
  ['/fr/d/salaries', ANALYST],
  ['/fr/d/menu', USERS],
  ['/en/moved', ANALYST],
  ['/en/gate', USERS],
  ['/en/latest/salaries', ANALYST],
  ['/en/latest/menu', USERS],
  ['/old', ANALYST],
  ['/older', USERS],
  ['/', USERS],
  ['/en/nothing', []],
  ['/nothing', []],
]

/** i18n gives these their prefix only in a navigation inside the browser. */
const UNPREFIXED: [string, string[]][] = [
  ['/about', USERS],
  ['/reports', ANALYST],
  ['/docs/salaries', ANALYST],
  ['/docs/menu', USERS],
]

const OTHERS: [unknown, string[]][] = [
  [null, USERS],
  ['', USERS],
  ['https://elsewhere.invalid/en/reports', USERS],
  ['//elsewhere.invalid', USERS],
  ['mailto:a@b.invalid', USERS],
  ['#top', USERS],
  [{ query: { page: 2 } }, USERS],
  ['reports', ANALYST],
  [{ path: '/en/reports' }, ANALYST],
  [{ name: 'reports___fr' }, ANALYST],
  [{ name: 'reports' }, ANALYST],
  [{ name: 'docs-slug___en', params: { slug: 'salaries' } }, ANALYST],
  [{ name: 'docs-slug___en' }, []],
  [{ name: 'nothing' }, []],
  ['/en/loop', []],
]

describe('canVisit', () => {
  let app: App
  let server: Server
  let browser: Browser

  afterAll(async () => {
    await browser?.close()
    await server?.stop()
    app.remove()
  })
  beforeAll(async () => {
    app = appOn(2, { files: FILES })
    await app.build()
    server = await serve(app.dir)
    if (chromiumPath) browser = await launchBrowser()
  })

  const headersOf = (user: string) => ({ accept: 'text/html', ...user !== 'guest' && { cookie: `user=${user}` } })
  const asking = (from: string, asked: unknown[]) => `${from}?ask=${encodeURIComponent(JSON.stringify(asked))}`

  /** Those of the locations that the server's render of `from` says would open. */
  async function rendered(user: string, from: string, asked: unknown[], id = 'own'): Promise<unknown[]> {
    const { text } = await send(server.url, asking(from, asked), headersOf(user))
    const digits = new RegExp(`<p id="${id}">(\\d+)`).exec(text)![1]
    return asked.filter((_, index) => digits[index] === '1')
  }

  async function opensOnServer(user: string, path: string): Promise<boolean> {
    const { status, headers } = await send(server.url, path.replace(/#.*/, ''), headersOf(user))
    return headers.location ? opensOnServer(user, headers.location.replace(server.url, '')) : status === 200
  }

  async function open(user: string, path: string): Promise<{ page: Page, problems: string[] }> {
    const opened = await newPage(browser)
    onTestFinished(() => opened.page.context().close())
    if (user !== 'guest') await opened.page.context().addCookies([{ name: 'user', value: user, url: server.url }])
    await visit(opened.page, server.url + path)
    return opened
  }

  const all = [...PATHS, ...UNPREFIXED, ...OTHERS]
  const locations = all.map(([to]) => to)

  it.each(USERS)('says what the server then does, for a %s', async (user) => {
    expect(await rendered(user, '/en/about', locations)).toEqual(all.filter(([, users]) => users.includes(user)).map(([to]) => to))
    for (const [path, users] of PATHS) expect(await opensOnServer(user, path), path).toBe(users.includes(user))
  })

  it('answers from the state of provideAccess', async () => {
    expect(await rendered('clerk', '/en/about', ['/en/reports', '/en/ledger'], 'provided')).toEqual(['/en/reports'])
  })

  it('refuses, and does not throw, where a redirect throws', async () => {
    expect(await rendered('analyst', '/en/about', ['/en/broken', '/en/about'])).toEqual(['/en/about'])
    await expect.poll(server.log).toContain('canVisit refused /en/broken')
  })

  it('answers only for the tenant whose snapshot it has', async () => {
    const own = ['/en/orgs/acme', '/fr/orgs/%61cme/report', '/orgs/acme/report', { name: 'orgs-org-report___en' }, '/en/about']
    const others = ['/en/orgs/bolt', '/en/orgs/bolt/report', '/en/orgs/ACME/report', '/en/orgs/a%2Fb', '/en/reports']
    expect(await rendered('owner', '/en/orgs/acme', [...own, ...others])).toEqual(own)
    expect(await opensOnServer('owner', '/en/reports')).toBe(false)
    expect(await rendered('clerk', '/en/orgs/acme', own)).toEqual(['/en/orgs/acme', '/en/about'])
    expect(await rendered('owner', '/en/about', own)).toEqual(['/en/about'])
  })

  it('answers for the pages outside a tenant by the snapshot that they open with', async () => {
    const outside = ['/en/reports', '/en/ledger', '/fr/prime', '/old']
    for (const user of [...USERS, 'owner']) {
      expect(await rendered(user, '/en/orgs/acme', outside), user).toEqual(await rendered(user, '/en/about', outside))
    }
    expect(await rendered('clerk', '/en/orgs/acme', outside)).toEqual(['/en/ledger'])
    expect(await rendered('analyst', '/en/orgs/acme', outside, 'provided')).toEqual([])
  })

  it('sends that snapshot only with a page that asked', async () => {
    const html = async asked => (await send(server.url, asking('/en/orgs/acme', asked), headersOf('analyst'))).text
    expect(await html(['/en/reports'])).toContain('"outside"')
    expect(await html(['/en/about', '/en/orgs/acme/report'])).not.toContain('"outside"')
  })

  it('shows a tenant\'s page without those links when that snapshot fails', async () => {
    const asked = asking('/en/orgs/acme', ['/en/orgs/acme/report', '/en/reports'])
    const { status, text } = await send(server.url, asked, { ...headersOf('analyst'), 'x-fail': '1' })
    expect([status, /<p id="own">(\d+)/.exec(text)![1]]).toEqual([200, '10'])
  })

  describe.skipIf(!chromiumPath)('in the browser', () => {
    const digitsFor = (user: string) => all.map(([, users]) => Number(users.includes(user))).join('')

    it('gives the server\'s answers without a warning, and follows a refresh', async () => {
      const { page, problems } = await open('clerk', asking('/en/about', locations))
      expect(await page.textContent('#own')).toBe(digitsFor('clerk'))
      await page.context().addCookies([{ name: 'user', value: 'analyst', url: server.url }])
      await page.evaluate('useNuxtApp().vueApp._context.provides[Symbol.for("nuxt-can")].refresh()')
      await expect.poll(() => page.textContent('#own')).toBe(digitsFor('analyst'))
      expect(problems).toEqual([])
    })

    it.each(['clerk', 'analyst'])('says what a navigation then does, for a %s', async (user) => {
      const { page } = await open(user, '/en/about')
      // Where there is no page, Nuxt leaves the app to ask the server.
      for (const [path, users] of [...PATHS, ...UNPREFIXED].filter(([path]) => !path.endsWith('/nothing'))) {
        await page.evaluate('useNuxtApp().$router.push("/en/docs/start")')
        await page.evaluate(`useNuxtApp().$router.push('${path}').catch(() => {})`)
        expect(await page.evaluate('!useNuxtApp().payload.error'), path).toBe(users.includes(user))
      }
    })

    describe('for pages outside the tenant', () => {
      const STATE = 'useNuxtApp().vueApp._context.provides[Symbol.for("nuxt-can")]'
      const ASKED = ['/en/reports', '/en/ledger']
      const shown = (page: Page) => expect.poll(() => page.textContent('#own'))

      function snapshotsOf(page: Page): string[] {
        const searches = []
        page.on('request', request => request.url().includes('/_nuxt-can/') && searches.push(new URL(request.url()).search))
        return searches
      }

      it('hydrates, follows the user, and forgets at a sign-out', async () => {
        const { page, problems } = await open('analyst', asking('/en/orgs/acme', ASKED))
        await shown(page).toBe('10')
        await page.context().addCookies([{ name: 'user', value: 'clerk', url: server.url }])
        const afterRefresh = `${STATE}.refresh().then(() => ${JSON.stringify(ASKED)}.map(${STATE}.canVisit))`
        expect(await page.evaluate(afterRefresh)).toEqual([false, true])
        await page.evaluate(`${STATE}.update(null)`)
        await shown(page).toBe('00')
        expect(problems).toEqual([])
      })

      it('keeps a link through the way into a tenant, and gives none for a role in that tenant alone', async () => {
        for (const [user, opens] of [['analyst', true], ['owner', false]] as const) {
          const { page } = await open(user, asking('/en/about', ASKED))
          const inside = `useNuxtApp().$router.push('/en/orgs/acme').then(() => ${STATE}.canVisit('/en/reports'))`
          expect(await page.evaluate(inside), user).toBe(opens)
        }
      })

      it('loads nothing until it is asked, and then once', async () => {
        const { page } = await open('analyst', '/en/orgs/acme')
        const snapshots = snapshotsOf(page)
        await page.evaluate(`${STATE}.refresh()`)
        expect(snapshots).toEqual(['?scope=acme'])
        expect(await page.evaluate(`${STATE}.canVisit('/en/reports')`)).toBe(false)
        await page.waitForFunction(`${STATE}.canVisit('/en/reports')`)
        expect(snapshots).toEqual(['?scope=acme', ''])
      })

      it('refuses them when their snapshot fails, and keeps the tenant\'s own', async () => {
        const { page } = await open('analyst', asking('/en/orgs/acme', ['/en/orgs/acme/report', '/en/reports']))
        await page.route(url => url.pathname.includes('/_nuxt-can/') && !url.search, route => route.fulfill({ body: '<p>' }))
        await page.evaluate(`${STATE}.refresh()`)
        await shown(page).toBe('10')
      })
    })

    it('follows a navigation to another tenant', async () => {
      const { page } = await open('analyst', asking('/en/orgs/acme', ['/en/orgs/acme/report', '/en/orgs/bolt/report', '/en/reports']))
      expect(await page.textContent('#own')).toBe('101')
      for (const [path, digits] of [['/en/orgs/bolt', '011'], ['/en/about', '001']]) {
        await page.evaluate(`void useNuxtApp().$router.push('${path}')`)
        await expect.poll(() => page.textContent('#own')).toBe(digits)
      }
    })
  })
})

it('makes the router warn of nothing in development', async () => {
  const app = appOn(2, { files: FILES })
  onTestFinished(app.remove)
  const server = await serve(app.dir, { args: [app.bin, 'dev', '--no-fork'] })
  onTestFinished(server.stop)
  const asked = ['/nothing', '/en/nothing', '/about', { name: 'nothing' }, { name: 'about___en', params: { spare: 1 } }]
  const render = async () => (await send(server.url, `/en/about?ask=${encodeURIComponent(JSON.stringify(asked))}`, { accept: 'text/html' })).text
  await expect.poll(render, { timeout: 60_000 }).toMatch(/id="own"[^>]*>00101</)
  expect(server.log()).not.toMatch(/VUE_ROUTER|Vue Router|Discarded|No match/i)
})
