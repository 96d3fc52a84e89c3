import { cpSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { writeFiles } from '../support/app.ts'

export interface App {
  /** Folders of `fixtures`, laid over each other. */
  fixtures: string[]
  /** Components of those fixtures that are switched to Vapor. */
  inVapor?: string[]
  /** Nuxt's configuration, unless it is a plain Vue app. */
  config?: Record<string, unknown>
}

const SHARED = { cache: { swr: true, maxAge: 60 } }
export const BASE = { modules: ['nuxt-can'], compatibilityDate: '2026-01-01', devtools: { enabled: false } }
export const CLOUDFLARE = { preset: 'cloudflare-module', cloudflare: { deployConfig: true, nodeCompat: true } }

/** `server/access.ts` decides, with declared permissions and record types. */
export const policyApp = {
  fixtures: ['guards', 'pages', 'policy'],
  config: {
    ...BASE,
    experimental: { componentIslands: true },
    routeRules: { '/api/reports/**': { can: 'report.view' }, '/summary': { can: 'report.view' }, '/cached': SHARED, '/late': SHARED },
    nuxtCan: { permissions: { post: ['read', 'update'], report: ['view'] } },
  },
} satisfies App

/** The same, and every handler must enforce something or be marked public. */
export const enforcingApp = {
  fixtures: [...policyApp.fixtures, 'enforcing'],
  config: {
    ...policyApp.config,
    nuxtCan: { ...policyApp.config.nuxtCan, requireAuthorization: { except: ['/api/excepted'] } },
  },
} satisfies App

/** The policy's app, with its guards and its late components in Vapor. */
export const vaporApp = {
  fixtures: [...policyApp.fixtures, 'vapor'],
  inVapor: ['AllGuards', 'AwaitedLinks', 'PayLinks'],
  config: { ...policyApp.config, routeRules: { ...policyApp.config.routeRules, '/late-in-vapor': SHARED }, vue: { vapor: true } },
} satisfies App

/** The tenant is in the URL. */
export const tenantsApp = {
  fixtures: ['guards', 'pages', 'tenants'],
  config: { ...BASE, nuxtCan: { ...policyApp.config.nuxtCan, scopeParam: 'org' } },
} satisfies App

/** The module has no options, and a plugin gives it a list. */
export const listApp = { fixtures: ['guards', 'pages', 'list'], config: BASE } satisfies App

/** The app's own `__can__` decides, from a Pinia store taken at the top of its file. */
export const ownCanApp = {
  fixtures: ['guards', 'pages', 'own-can'],
  config: { ...BASE, modules: ['nuxt-can', '@pinia/nuxt'], nuxtCan: { canFunctionImport: '~/permissions/can' } },
} satisfies App

export const vueApp: App = { fixtures: ['guards', 'vue'] }

const INSTALLED = /^(?:node_modules|package(?:-lock)?\.json|pnpm-.*)$/

function switchToVapor(file: string): void {
  const text = readFileSync(file, 'utf8')
  if (!text.includes('<script setup ')) throw new Error(`${file} has no <script setup> to switch to Vapor.`)
  writeFileSync(file, text.replace('<script setup ', '<script setup vapor '))
}

/** Replaces the app in an installed folder. Nuxt 3 has no `app` folder, and a single TypeScript project. */
export function writeApp(dir: string, { fixtures, inVapor = [], config }: App, nuxt3 = false): void {
  for (const name of [...readdirSync(dir).filter(name => !INSTALLED.test(name)), 'node_modules/.cache']) rmSync(join(dir, name), { recursive: true, force: true })
  for (const name of fixtures) cpSync(join(import.meta.dirname, 'fixtures', name), dir, { recursive: true })
  for (const name of inVapor) switchToVapor(join(dir, 'app/components', `${name}.vue`))
  if (nuxt3) {
    cpSync(join(dir, 'app'), dir, { recursive: true })
    rmSync(join(dir, 'app'), { recursive: true })
  }
  if (!config) return
  const references = ['app', 'server', 'shared', 'node'].map(name => ({ path: `./.nuxt/tsconfig.${name}.json` }))
  writeFiles(dir, {
    'nuxt.config.ts': `export default defineNuxtConfig(${JSON.stringify(config, null, 2)})\n`,
    'tsconfig.json': JSON.stringify(nuxt3 ? { extends: './.nuxt/tsconfig.json' } : { files: [], references }),
  })
}
