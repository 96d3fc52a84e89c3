import { readFileSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import type { Browser } from 'playwright-core'
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest'
import { serve } from '../support/app.ts'
import type { Server } from '../support/app.ts'
import { chromiumPath, launchBrowser, newPage, visit } from '../support/browser.ts'
import { marks, send } from '../support/http.ts'
import { NITROS, appOn } from '../support/nitro.ts'
import type { App } from '../support/nitro.ts'

const can = 'report.view'

/** A user is their roles, joined by `-`. */
const ACCESS = `
import { defineAccess } from 'nuxt-can/core'
const role = (action, resource) => ({ rules: allow => allow(action, resource) })
export default defineServerAccess({
  policy: defineAccess({ roles: { analyst: role('view', 'report'), clerk: role('read', 'ledger') } }),
  subject(event) {
    const user = /user=([\\w-]+)/.exec((event.headers ?? event.req.headers).get('cookie') ?? '')?.[1]
    if (user === 'broken') throw new Error('SECRET_CAUSE')
    return user ? { id: user, roles: user.split('-') } : null
  },
})`

const page = (mark: string, script = '') => `<script setup>${script};</script><template><div>[${mark}]</div></template>`
const meta = (mark: string, value: object) => page(mark, `definePageMeta(${JSON.stringify(value)})`)
const ruled = (mark: string, value: object) => page(mark, `defineRouteRules(${JSON.stringify(value)})`)
const translated = (mark: string, paths: object) => page(mark, `defineI18nRoute(${JSON.stringify({ paths })})`)
const config = (values: object) => `export default ${JSON.stringify({ compatibilityDate: '2026-12-01', devtools: false, ...values })}`
const extending = (rules: object) => `
import { defineNuxtModule, extendRouteRules } from '@nuxt/kit'
export default defineNuxtModule({ setup() { for (const entry of Object.entries(${JSON.stringify(rules)})) extendRouteRules(...entry) } })`

const COMMON = {
  'server/access.ts': ACCESS,
  'server/api/[...all].ts': 'export default defineEventHandler(() => "[api]")',
  'app/app.vue': '<template><NuxtPage /></template>',
  'app/error.vue': '<script setup>defineProps(["error"])</script><template><p>[error {{ error.statusCode }}] {{ error.message }}</p></template>',
  'app/pages/index.vue': page('home'),
  'app/pages/about.vue': page('about'),
  'app/pages/admin/pay.vue': page('pay'),
  'app/pages/reports.vue': meta('reports', { can }),
}

const MAIN = {
  ...COMMON,
  'nuxt.config.ts': config({
    extends: ['./base'],
    modules: ['./early', '@nuxtjs/i18n', '@pinia/nuxt', '../src/module', './late'],
    i18n: { locales: ['en', 'fr'], defaultLocale: 'en', detectBrowserLanguage: false },
    nuxtCan: { loginPath: '/login' },
    experimental: { inlineRouteRules: true },
    nitro: { routeRules: { '/api/twice': { can: 'ledger.read' } } },
    routeRules: {
      '/admin/**': { can },
      '/docs/salaries': { can },
      '/team/staff': { can },
      '/short': { can },
      '/fr/coffre': { can },
      '/wiki/**': { can },
      '/computed': { can },
      '/inline': { can: 'ledger.read' },
      '/api/twice': { can },
      '/api/layer': { can },
      '/api/early': { can },
      '/api/late': { can },
      '/api/list': { can: [can, 'ledger.read'] },
      '/api/org/:id': { can },
      '/api/org/:name': { can: 'ledger.read' },
      '/api/replaced': { can },
      '/api/added': { headers: { 'x-added': '1' } },
    },
  }),
  'base/nuxt.config.ts': config({ routeRules: { '/api/layer': { can: 'ledger.read' } } }),
  'early.ts': extending({ '/api/early': { can: 'ledger.read' } }),
  'late.ts': extending({ '/api/late': { can: 'ledger.read' } }),
  'modules/pages.ts': `export default (_, nuxt) => {
    nuxt.hook('pages:extend', (pages) => { pages.push({ name: 'wages', path: '/wages', file: nuxt.options.srcDir + '/pages/admin/pay.vue' }) })
  }`,
  'public/robots.txt': '[robots]',
  'server/routes/health.ts': 'export default defineEventHandler(() => "[health]")',
  'app/pages/login.vue': translated('login', { fr: '/connexion' }),
  'app/pages/admin/bonus.vue': translated('bonus', { en: '/bonus', fr: '/prime-été' }),
  'app/pages/vault.vue': translated('vault', { fr: '/coffre' }),
  'app/pages/docs/[slug].vue': meta('doc', { alias: ['/d/:slug', '/n/doc-:name'] }),
  'app/pages/team.vue': '<script setup>definePageMeta({ alias: "/crew" })</script><template><NuxtPage /></template>',
  'app/pages/team/staff.vue': page('staff'),
  'app/pages/team/open.vue': page('open'),
  'app/pages/long.vue': meta('long', { alias: '/short' }),
  'app/pages/wiki/[title].vue': meta('wiki', { alias: '/:title' }),
  'app/pages/computed.vue': page('computed', 'definePageMeta({ alias: ["/x", "computed"].join("/") })'),
  'app/pages/inline.vue': ruled('inline', { can: [can] }),
  'app/pages/shop/[id]/till.vue': ruled('till', { can }),
}

const PREFIXED = {
  ...COMMON,
  'nuxt.config.ts': config({
    modules: ['../src/module', '@nuxtjs/i18n'],
    i18n: { locales: ['en', 'fr'], defaultLocale: 'en', strategy: 'prefix', detectBrowserLanguage: false, experimental: { compactRoutes: true } },
    nuxtCan: { loginPath: '/login?from=guard' },
    routeRules: { '/admin/**': { can }, '/posts/secret': { can } },
  }),
  'app/pages/login.vue': page('login'),
  'app/pages/admin/bonus.vue': translated('bonus', { en: '/bonus', fr: '/prime' }),
  'app/pages/posts/[slug].vue': page('post'),
  'app/pages/[...rest].vue': page('rest'),
}

/** A path, what an analyst sees there, and the sign-in page to which a guest goes. */
type Guarded = [path: string, mark: string, signIn: string]

const SITES: { name: string, files: Record<string, string>, guarded: Guarded[], open: [string, string][] }[] = [{
  name: 'aliases and translated paths',
  files: MAIN,
  guarded: [
    ['/admin/pay', 'pay', '/login'],
    ['/fr/admin/pay', 'pay', '/fr/connexion'],
    ['/fr/ADMIN/pay/', 'pay', '/fr/connexion'],
    ['/fr/reports', 'reports', '/fr/connexion'],
    ['/bonus', 'bonus', '/login'],
    ['/fr/prime-%C3%A9t%C3%A9', 'bonus', '/fr/connexion'],
    ['/vault', 'vault', '/login'],
    ['/d/salaries', 'doc', '/login'],
    ['/d/%73alaries', 'doc', '/login'],
    ['/n/doc-salaries', 'doc', '/login'],
    ['/fr/d/salaries', 'doc', '/fr/connexion'],
    ['/crew/staff', 'staff', '/login'],
    ['/fr/crew/staff', 'staff', '/fr/connexion'],
    ['/long', 'long', '/login'],
    ['/wages', 'pay', '/login'],
    ['/fr/wages', 'pay', '/fr/connexion'],
    ['/anything', 'wiki', '/login'],
    ['/x/computed', 'computed', '/login'],
    ['/fr/shop/7/till', 'till', '/fr/connexion'],
  ],
  open: [['/about', 'about'], ['/fr/about', 'about'], ['/fr', 'home'], ['/d/menu', 'doc'], ['/fr/crew/open', 'open'], ['/fr/connexion', 'login']],
}, {
  name: 'a prefix for every locale',
  files: PREFIXED,
  guarded: [
    ['/en/admin/pay', 'pay', '/en/login'],
    ['/fr/admin/pay', 'pay', '/fr/login'],
    ['/fr/prime', 'bonus', '/fr/login'],
    ['/fr/reports', 'reports', '/fr/login'],
    ['/fr/posts/secret', 'post', '/fr/login'],
    ['/fr/admin/a/b', 'rest', '/fr/login'],
  ],
  open: [['/en/about', 'about'], ['/fr/posts/menu', 'post'], ['/fr/other', 'rest'], ['/fr/login', 'login']],
}]

const PUBLIC = { 'cache-control': 'public, s-maxage=61', 'cdn-cache-control': 'max-age=61' }

const HOSTED = {
  'server/access.ts': ACCESS,
  'server/api/[...all].ts': COMMON['server/api/[...all].ts'],
  'app/pages/docs/[slug].vue': meta('doc', { alias: '/d/:slug' }),
  'nuxt.config.ts': config({
    modules: ['../src/module'],
    routeRules: {
      '/api/guarded/**': { can },
      '/api/guarded/cached': { swr: 60 },
      '/api/guarded/public': { headers: { ...PUBLIC, 'x-kept': 'yes' } },
      '/api/wide/**': { swr: 60 },
      '/api/wide/secret': { can },
      '/api/open/cached': { swr: 60 },
      '/api/open/public': { headers: { 'cache-control': 'public, s-maxage=62' } },
      '/moved': { can, redirect: '/guarded-target' },
      '/docs/salaries': { can },
      '/d/**': { redirect: '/guarded-target' },
      '/upstream/**': { can, proxy: 'https://upstream.invalid/guarded-target/**' },
      '/old': { redirect: '/open-target' },
    },
  }),
}

function textIn(dir: string, only = /./): string {
  return readdirSync(dir, { recursive: true, withFileTypes: true })
    .filter(entry => entry.isFile() && only.test(entry.name) && !entry.parentPath.slice(dir.length).includes('node_modules'))
    .map(entry => readFileSync(join(entry.parentPath, entry.name), 'utf8'))
    .join('\n')
}

describe.each(NITROS)('on Nitro %i', (nitro) => {
  describe.each(SITES)('with $name', ({ files, guarded, open }) => {
    let app: App
    let server: Server
    const get = (path: string, user?: string) => send(server.url, path, { accept: 'text/html', ...user && { cookie: `user=${user}` } })

    afterAll(async () => {
      await server?.stop()
      app.remove()
    })
    beforeAll(async () => {
      app = appOn(nitro, { files })
      await app.build()
      const NUXT_NITRO_ROUTE_RULES = JSON.stringify({ '/api/replaced': { headers: { 'x-new': '1' } }, '/api/added': { can } })
      server = await serve(app.dir, { env: { NUXT_NITRO_ROUTE_RULES } })
    })

    it.each(guarded)('guards %s', async (path, mark, signIn) => {
      const { status, headers } = await get(path)
      expect([status, headers.location?.split('?')[0]]).toEqual([302, signIn])
      expect((await get(path, 'clerk')).status).toBe(403)
      const allowed = await get(path, 'analyst')
      expect([marks(allowed.text), allowed.headers['cache-control']]).toEqual([`[${mark}]`, expect.stringContaining('private')])
    })

    it.each(open)('leaves %s open', async (path, mark) => {
      expect(marks((await get(path)).text)).toBe(`[${mark}]`)
    })

    it('guards the payload of a page', async () => {
      expect((await get('/fr/admin/pay/_payload.json', 'clerk')).status).toBe(403)
    })

    describe.skipIf(!chromiumPath)('in client navigation', () => {
      let browser: Browser
      beforeAll(async () => void (browser = await launchBrowser()))
      afterAll(() => browser.close())

      async function navigator(user?: string) {
        const { page } = await newPage(browser)
        if (user) await page.context().addCookies([{ name: 'user', value: user, url: server.url }])
        await visit(page, server.url + open[0]![0])
        const go = async (path: string) => {
          await page.evaluate(`useNuxtApp().$router.push(${JSON.stringify(path)}).then(() => {}, () => {})`)
          return new URL(page.url()).pathname
        }
        return { go, shows: (mark: string) => page.getByText(`[${mark}]`).waitFor() }
      }

      it('sends a guest to the sign-in page of the locale', async () => {
        const { go, shows } = await navigator()
        for (const [path, , signIn] of guarded) expect([path, await go(path)]).toEqual([path, signIn])
        await shows('login')
        for (const [path] of open) expect(await go(path)).toBe(path)
      })

      it('lets in a user who may', async () => {
        const { go, shows } = await navigator('analyst')
        for (const [path, mark] of guarded) {
          await go(path)
          await shows(mark)
        }
      })
    })

    if (files === PREFIXED) {
      it('sends a guest without a locale to the default one, with the query of loginPath', async () => {
        expect((await get('/admin/pay')).headers.location).toBe('/en/login?from=guard&redirect=/admin/pay')
      })
      return
    }

    it.each(['/health', '/robots.txt'])('leaves %s, which a covered page matches and does not serve', async (path) => {
      expect((await get(path)).status).toBe(200)
    })

    it.each(['/api/layer', '/api/early', '/api/late', '/api/twice', '/api/list', '/api/org/7', '/inline'])('applies each can of %s', async (path) => {
      const replies = await Promise.all(['analyst', 'clerk', 'analyst-clerk'].map(user => get(path, user)))
      expect(replies.map(({ status }) => status)).toEqual([403, 403, 200])
    })

    // Nitro 3 takes no route rule from the environment.
    it.each(nitro === 2 ? ['/api/replaced', '/api/added'] : ['/api/replaced'])('guards %s, whose rule is set at run time', async (path) => {
      expect([(await get(path)).status, (await get(path, 'analyst')).status]).toEqual([401, 200])
    })

    it('shows its own 500 beside Pinia when subject throws', async () => {
      const { status, text } = await get('/about', 'broken')
      expect([status, marks(text)]).toEqual([500, '[error 500]'])
      expect(text).toContain('Access could not be checked')
      expect(text).not.toContain('SECRET_CAUSE')
      expect(server.log()).not.toContain('TypeError')
    })
  })

  it.each([
    ['vercel', '.vercel/output', /^config\.json$/, '.vercel/output/functions'],
    ['netlify', 'dist', /^_(?:redirects|headers)$/, nitro === 2 ? '.netlify/functions-internal' : '.netlify/v1/functions'],
  ])('gives %s no rule that would pass a guard by', async (preset, output, names, functions) => {
    const app = appOn(nitro, { files: HOSTED })
    onTestFinished(app.remove)
    await app.build({ NITRO_PRESET: preset })

    const forHost = textIn(join(app.dir, output), names)
    expect(forHost.match(/guarded-target|age=61/g)).toBeNull()
    for (const kept of ['open-target', 's-maxage=62', 'x-kept']) expect(forHost).toContain(kept)
    expect(textIn(join(app.dir, functions), /\.mjs$/).includes('upstream.invalid/guarded-target')).toBe(true)
    if (preset !== 'vercel') return
    const cached = readdirSync(join(app.dir, functions), { recursive: true }).filter(name => `${name}`.endsWith('prerender-config.json'))
    expect(cached.filter(name => !`${name}`.startsWith('api/open/'))).toEqual([])
    expect(cached.length > 0).toBe(nitro === 2)
  })
})
