import {
  CLOUDFLARE, enforcingApp, listApp, ownCanApp, policyApp, tenantsApp, vaporApp, vueApp,
} from '../../test/package/apps.ts'
import type { App } from '../../test/package/apps.ts'
import {
  hydration, lateHydration, navigation, policyNavigation, tenantNavigation, vapor,
} from '../../test/package/browser-checks.ts'
import {
  api, devtools, enforcement, html, pageGuard, policyPages, staticHtml, tenants,
} from '../../test/package/http-checks.ts'
import type { Checks } from '../../test/package/http-checks.ts'
import type { INSTALLS } from './installs.ts'

export interface Row {
  /** Rows with the same install share its folder. */
  install: keyof typeof INSTALLS
  app: App
  checks: Checks
  /** By default, `nuxt build`. */
  build?: string[]
  /** Node's arguments to serve the app. By default, Nitro's build. */
  server?: string[]
  /** Whether Bun serves it, in the place of Node. */
  bun?: true
  /** Whether `vue-tsc` must pass too, with every expected error. */
  types?: true
  /** Files to lay over the app, each with the error with which it must stop the build. */
  refuses?: Record<string, [files: Record<string, string>, error: RegExp]>
}

const configured = (app: App, config: App['config']): App => ({ ...app, config: { ...app.config, ...config } })

export const DEV_SERVER = ['node_modules/nuxt/bin/nuxt.mjs', 'dev', '--no-fork']

const display = { ...html, ...pageGuard, ...hydration('editor'), ...navigation }
const everything = { ...display, ...api, ...policyPages, ...policyNavigation, ...lateHydration }
const inTenants = { ...tenants, ...tenantNavigation }

const VAPOR_GUARDS = /cannot be compiled, and its element would show to everybody/
const SCRIPT = '<script setup vapor>const rows = [1]</script>'
const VAPOR_REFUSES: Row['refuses'] = {
  'a guard in Pug': [{
    'app/pages/refused.vue': `${SCRIPT}<template lang="pug">\np(v-for="row in rows")\n  b(v-can="can.post.update")\n</template>`,
  }, VAPOR_GUARDS],
  'a guard in <template src>': [{
    'app/pages/refused.vue': `${SCRIPT}<template src="./refused.html" />`,
    'app/pages/refused.html': '<p v-if="rows"><b v-can="can.post.update" /></p>',
  }, VAPOR_GUARDS],
  'a prop named __can__': [{
    'app/pages/refused.vue': '<script setup vapor>defineProps(["__can__"])</script><template><b v-can="can.post.update" /></template>',
  }, /__can__ is what guards compile to/],
}

export const ROWS: Record<string, Row> = {
  'nuxt-3.21': { install: 'nuxt-3.21', app: policyApp, checks: everything, types: true },
  'nuxt-4.4': { install: 'nuxt-4.4', app: policyApp, checks: everything },
  'nuxt-4.7': { install: 'nuxt-4.7', app: policyApp, checks: everything, types: true },
  'nitro-3': { install: 'nitro-3', app: enforcingApp, checks: { ...everything, ...enforcement }, types: true },
  'no-options': { install: 'nuxt-4.7', app: listApp, checks: display, types: true },
  'generate': {
    install: 'nuxt-4.7',
    app: configured({ ...listApp, fixtures: [...listApp.fixtures, 'static-host'] }, { routeRules: { '/reports': { ssr: false } } }),
    checks: { ...staticHtml, ...hydration('viewer'), ...navigation },
    build: ['nuxt generate'],
    server: ['server.js'],
  },
  'spa': { install: 'nuxt-4.7', app: configured(policyApp, { ssr: false }), checks: { ...api, ...hydration('editor'), ...navigation } },
  'webpack': { install: 'builders-4.7', app: configured(policyApp, { builder: 'webpack' }), checks: everything },
  'rspack': { install: 'builders-4.7', app: configured(policyApp, { builder: 'rspack' }), checks: everything },
  'own-can': { install: 'builders-4.5', app: configured(ownCanApp, { builder: 'rspack' }), checks: display },
  'tenants-3.21': { install: 'nuxt-3.21', app: tenantsApp, checks: inTenants, types: true },
  'tenants-4.4': { install: 'nuxt-4.4', app: tenantsApp, checks: inTenants },
  'tenants-webpack': { install: 'builders-4.7', app: configured(tenantsApp, { builder: 'webpack' }), checks: inTenants },
  'tenants-spa': { install: 'nuxt-4.7', app: configured(tenantsApp, { ssr: false }), checks: tenantNavigation },
  'vapor': { install: 'vapor', app: vaporApp, checks: { ...everything, ...vapor }, refuses: VAPOR_REFUSES },
  'vapor-dev': {
    install: 'vapor',
    app: vaporApp,
    checks: { ...display, ...vapor },
    build: [],
    server: DEV_SERVER,
  },
  'workerd': {
    install: 'workerd',
    app: configured({ ...enforcingApp, fixtures: [...enforcingApp.fixtures, 'workerd'] }, { nitro: CLOUDFLARE }),
    checks: { ...everything, ...enforcement },
    server: ['server.js'],
  },
  'pnpm': { install: 'pnpm', app: policyApp, checks: everything, types: true },
  'dev': {
    install: 'pnpm',
    app: configured(policyApp, { devtools: { enabled: true } }),
    checks: { ...display, ...api, ...devtools },
    build: [],
    server: DEV_SERVER,
  },
  'layer': {
    install: 'layer',
    app: configured({ ...policyApp, fixtures: ['pages', 'policy'] }, { extends: ['guarded-layer'], modules: undefined, nuxtCan: undefined }),
    checks: everything,
    types: true,
  },
  'vue': {
    install: 'vue',
    app: vueApp,
    checks: { ...html, ...hydration('editor') },
    build: ['vite build', 'vite build --ssr app/main.js --outDir dist/server'],
    server: ['server.js'],
  },
  'git': { install: 'git', app: listApp, checks: display },
}
