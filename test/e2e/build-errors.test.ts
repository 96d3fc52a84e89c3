import { mkdirSync, rmSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { loadNuxt } from '@nuxt/kit'
import { describe, expect, it, onTestFinished } from 'vitest'
import { root } from '../support/aliases.ts'
import { nuxt, scratch } from '../support/app.ts'

const ACCESS = { 'server/access.ts': 'import { defineAccess } from "nuxt-can/core"\nexport default defineServerAccess({ policy: defineAccess({}), subject: () => null })' }
const page = (meta = '{}', body = '') => `<script setup>definePageMeta(${meta})</script><template><p>${body}</p></template>`
const GUARDED = page('{ can: "report.view" }')
const can = 'report.view'
const inline = { experimental: { inlineRouteRules: true } }
const withRules = rules => `<script setup>defineRouteRules(${rules})</script><template><p /></template>`
const RULED = withRules('{ can: "report.view" }')
const i18n = (options, routeRules) => ({
  modules: ['@nuxtjs/i18n', join(root, 'src/module')],
  i18n: { locales: ['en', 'fr'], defaultLocale: 'en', ...options },
  routeRules,
})
const PAY = { ...ACCESS, 'app/pages/admin/pay.vue': page() }
const translated = { customRoutes: 'config', pages: { 'admin-pay': { en: '/payroll', fr: '/paie' } } }
const PUBLIC = { 'cache-control': 'public, max-age=60' }
const vite = { server: { builder: 'vite' } }
const domains = { differentDomains: true, locales: [{ code: 'en', domain: 'en.test' }, { code: 'fr', domain: 'fr.test' }] }

function app(config, files = {}) {
  const dir = scratch({
    'nuxt.config.ts': `export default ${JSON.stringify({ modules: [join(root, 'src/module')], compatibilityDate: '2026-12-01', devtools: false, ...config })}`,
    ...files,
  })
  onTestFinished(() => rmSync(dir, { recursive: true }))
  return dir
}

/** Runs a build up to the bundler, which is where these checks end and the time begins. */
async function errorBeforeBundling(dir) {
  let instance
  try {
    instance = await loadNuxt({ cwd: dir, overrides: { logLevel: 'silent', test: false } })
    instance.hook('build:before', () => Promise.reject(new Error('no error')))
    await (await import('nuxt')).build(instance)
  }
  catch (error) {
    return `${error.message} ${error.cause?.message}`
  }
  finally {
    await instance?.close()
  }
}

describe('the build stops', () => {
  it.each([
    ['Write [\'read\']', { nuxtCan: { permissions: { post: 'read' } } }],
    ['nuxtCan.permission is not an option. Did you mean "permissions"?', { nuxtCan: { permission: {} } }],
    ['loginPath must be a path in this app', { nuxtCan: { loginPath: '//example.com' } }],
    ['there is no file at \'~/can\'', { nuxtCan: { canFunctionImport: '~/can' } }],
    ['as in nuxt-can 1.1', { nuxtCan: { canFunctionImport: '~/can', reporter: true } }, { 'app/can.ts': 'export const __can__ = (...path: string[]) => path[0] !== "secret"' }],
    ['does not export __can__', { nuxtCan: { canFunctionImport: '~/can' } }, { 'app/can.ts': 'export const can = () => true' }],
    ['can.ts:1:19: this use of useStore outlives the request', { nuxtCan: { canFunctionImport: '~/can' } }, { 'app/can.ts': 'const { check } = useStore()\nexport const __can__ = check' }],
    ['Create server/access.ts', { routeRules: { '/api/**': { can } } }],
    ['can must be \'resource.action\'', { routeRules: { '/api/**': { can: false } } }, ACCESS],
    ['Did you mean "report.view"?', { nuxtCan: { permissions: { report: ['view'] } }, routeRules: { '/api/**': { can: 'report.veiw' } } }, ACCESS],
    ['would not guard what it seems to', { routeRules: { '/files/*.pdf': { can } } }, ACCESS],
    ['covers /files/a.txt, a public or prerendered file', { routeRules: { '/files/**': { can } } }, { ...ACCESS, 'public/files/a.txt': '' }],
    ['guards /api/a, which has prerender', { routeRules: { '/api/**': { can }, '/api/a': { prerender: true } } }, ACCESS],
    ['pages/a.vue: "report.view" is not declared', { nuxtCan: { permissions: { report: ['read'] } } }, { 'app/pages/a.vue': GUARDED }],
    ['pages/a.vue has a page guard, and /a has swr or cache', { routeRules: { '/**': { swr: 5 } } }, { 'app/pages/a.vue': GUARDED }],
    ['[id].vue has a page guard, and /a/7 has isr', { routeRules: { '/a/7': { isr: 5 } } }, { 'app/pages/a.vue': GUARDED, 'app/pages/a/[id].vue': page() }],
    ['/a has a public cache header', { routeRules: { '/a': { can, headers: { 'Cache-Control': 's-maxage=5' } } } }, { ...ACCESS, 'app/pages/a.vue': page() }],
    ['scopeParam must be the name of a route parameter', { nuxtCan: { scopeParam: ':org' } }, ACCESS],
    ['scopeParam needs a policy', { nuxtCan: { scopeParam: 'org' } }, { 'app/pages/[org].vue': page() }],
    ['has that parameter. Did you mean "orgId"?', { nuxtCan: { scopeParam: 'orgid' } }, { ...ACCESS, 'app/pages/[orgId].vue': page() }],
    ['which has another name for "org"', { nuxtCan: { scopeParam: 'org' }, routeRules: { '/orgs/:org/**': { can } } }, { ...ACCESS, 'app/pages/orgs/[id]/a.vue': page() }],
    ['nuxtCan.live needs a policy', { nuxtCan: { live: true } }],
    ['nuxtCan.live must be true', { nuxtCan: { live: 'true' } }, ACCESS],
    ['live.maxStream is not an option. Did you mean "maxStreams"?', { nuxtCan: { live: { maxStream: 5 } } }, ACCESS],
    ['live.pollSeconds must be a number of seconds', { nuxtCan: { live: { pollSeconds: 0 } } }, ACCESS],
    ['requireAuthorization needs a policy', { nuxtCan: { requireAuthorization: true } }],
    ['or list the public routes', { nuxtCan: { requireAuthorization: { excpet: ['/api/a'] } } }, ACCESS],
    ['{ except: [', { nuxtCan: { requireAuthorization: { except: '/api/a' } } }, ACCESS],
    ...['api/a', 'POST /api/a', '/api/auth*', '/**/a'].map(route => [`except has "${route}"`, { nuxtCan: { requireAuthorization: { except: ['/api/*/b/**', route] } } }, ACCESS]),
    ['requireAuthorization must be', { nuxtCan: { requireAuthorization: 'true' } }, ACCESS],
    ['server/access.ts needs Nitro', vite, ACCESS],
    ['The can in routeRules[\'/a\'] needs Nitro', { ...vite, routeRules: { '/a': { can } } }],
    ['streamed page private needs Nitro', { ...vite, experimental: { ssrStreaming: true } }],
    ['the cache header of routeRules[\'/**\'] needs Nitro', { ...vite, routeRules: { '/_nuxt/**': { headers: PUBLIC }, '/**': { headers: PUBLIC } } }],
    ['needs Nitro', { ...vite, ...inline }, { 'app/pages/a.vue': RULED }],
    ['[org] is how a file names a parameter', { routeRules: { '/orgs/[org]/secret': { can } } }, ACCESS],
    ['can applies to every method', { routeRules: { 'POST /api/posts': { can } } }, ACCESS],
    ['a static site has no server', { nitro: { static: true }, routeRules: { '/old': { can, redirect: '/new' } } }, ACCESS],
    ['no route rule can say /slip-:id()', inline, { ...ACCESS, 'app/pages/slip-[id].vue': RULED }],
    ['since experimental.inlineRouteRules is off', {}, { ...ACCESS, 'app/pages/a.vue': RULED }],
    ['a.vue: Nuxt drops the can', inline, { ...ACCESS, 'app/pages/a.vue': withRules('{ can: "report.view", swr: 2 * 3 }') }],
    ['b.vue: Nuxt drops the can', inline, { ...ACCESS, 'app/pages/b.vue': withRules('{ ssr: true }); defineRouteRules({ can: "a.b" }') }],
    ['c.vue: Nuxt drops the can', inline, { ...ACCESS, 'app/layouts/c.vue': RULED }],
    ['Nuxt drops this defineRouteRules', inline, { ...ACCESS, 'app/pages/a.vue': withRules('rules') }],
    ['/d/salaries has swr', { routeRules: { '/docs/salaries': { can }, '/d/**': { swr: 5 } } }, { ...ACCESS, 'app/pages/docs/[slug].vue': page('{ alias: "/d/:slug" }') }],
    ['/en/admin/pay has isr', i18n({ strategy: 'prefix_and_default' }, { '/admin/**': { can }, '/en/**': { isr: 5 } }), PAY],
    ['/paie has isr', i18n({ strategy: 'no_prefix', ...domains, ...translated }, { '/admin/**': { can }, '/paie': { isr: 5 } }), PAY],
  ])('with %s', async (message, config, files) => {
    expect(await errorBeforeBundling(app(config, files))).toContain(message)
  })

  it('at a guarded page that the crawler finds, even with failOnError off', async () => {
    const { ok, output } = await nuxt('build', app(
      { nitro: { prerender: { routes: ['/'], crawlLinks: true, failOnError: false } } },
      { ...ACCESS, 'app/pages/index.vue': page('{}', '<a href="/admin">admin</a>'), 'app/pages/admin.vue': GUARDED },
    ))
    expect([ok, output]).toEqual([false, expect.stringContaining('/admin has a guard and was prerendered')])
  })
})

it('goes on where a guard can work', async () => {
  const routeRules = { '/**': { swr: 5 }, '/a': { swr: false }, '/b': { ssr: false }, '/api/reports/**': { can } }
  const files = { ...ACCESS, 'app/pages/a.vue': GUARDED, 'app/pages/b.vue': GUARDED, 'app/pages/[...rest].vue': page() }
  expect(await errorBeforeBundling(app({ routeRules }, files))).toContain('no error')
})

it('goes on where a cached page only looks like a covered one', async () => {
  const routeRules = { '/docs/**': { can }, '/about': { swr: 5 } }
  const files = { ...ACCESS, 'app/pages/about.vue': withRules('{ swr: 2 * 3 }'), 'app/pages/docs/[slug].vue': page('{ alias: "/:slug" }') }
  expect(await errorBeforeBundling(app({ routeRules }, files))).toContain('no error')
})

describe('a function as the where of db.query', () => {
  const FILTER = { 'server/utils/readable.ts': 'import { toDrizzleWhere } from "nuxt-can/filters/drizzle"\nexport const readable = toDrizzleWhere' }
  const query = options => ({ 'server/api/posts.ts': `export default () => useDb()\n  .query.posts.findMany(${options})` })

  function errorOn(drizzle, files) {
    const dir = app({}, files)
    mkdirSync(join(dir, 'node_modules'), { recursive: true })
    symlinkSync(join(root, 'node_modules', drizzle), join(dir, 'node_modules/drizzle-orm'))
    return errorBeforeBundling(dir)
  }

  it.each(['{ where: () => readable() }', '{ with: { notes: { where(table) { return readable(table) } } } }'])('stops the build on Drizzle 1.0: %s', async (options) => {
    expect(await errorOn('drizzle-orm-1', { ...FILTER, ...query(options) })).toMatch(/returns every row: server\/api\/posts.ts:2\. Write where: \{ RAW/)
  })

  it.each([
    ['on Drizzle 0.45', 'drizzle-orm', { ...FILTER, ...query('{ where: () => readable() }') }],
    ['under RAW', 'drizzle-orm-1', { ...FILTER, ...query('{ where: { RAW: table => readable(table) } }') }],
    ['in an app that makes no filter', 'drizzle-orm-1', query('{ where: () => mine() }')],
  ])('passes %s', async (_, drizzle, files) => {
    expect(await errorOn(drizzle, files)).toContain('no error')
  })
})

it('says what to set for the file that nuxt-can 1 used without being told', async () => {
  const { output } = await nuxt('prepare', app({}, { 'app/permissions/__can__.ts': 'export const __can__ = () => true' }))
  expect(output).toContain('set nuxtCan: { canFunctionImport: \'~/permissions/__can__\' }')
})
