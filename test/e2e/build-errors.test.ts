import { rmSync } from 'node:fs'
import { join } from 'node:path'
import { loadNuxt } from '@nuxt/kit'
import { describe, expect, it, onTestFinished } from 'vitest'
import { root } from '../support/aliases.ts'
import { nuxt, scratch } from '../support/app.ts'

const ACCESS = { 'server/access.ts': 'import { defineAccess } from "nuxt-can/core"\nexport default defineServerAccess({ policy: defineAccess({}), subject: () => null })' }
const page = (meta = '{}', body = '') => `<script setup>definePageMeta(${meta})</script><template><p>${body}</p></template>`
const GUARDED = page('{ can: "report.view" }')
const can = 'report.view'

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
