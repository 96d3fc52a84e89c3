// `nuxtCan.live` on each runtime, and its stand-in for development.
import { BASE, CLOUDFLARE } from '../../test/package/apps.ts'
import type { App } from '../../test/package/apps.ts'
import { LIVE, policyEdit, streams } from '../../test/package/live-checks.ts'
import { DEV_SERVER } from './rows.ts'
import type { Row } from './rows.ts'

function liveApp(nitro?: object, ...fixtures: string[]): App {
  return { fixtures: ['pages', 'live', ...fixtures], config: { ...BASE, nitro, nuxtCan: { live: LIVE } } }
}

function inDevelopment(install: Row['install'], builder?: string): Row {
  const app = { fixtures: ['pages', 'live', 'policy-edit'], config: { ...BASE, builder } }
  return { install, app, checks: policyEdit, build: [], server: DEV_SERVER }
}

export const LIVE_ROWS: Record<string, Row> = {
  'live-node': { install: 'nuxt-3.21', app: liveApp(), checks: streams, types: true },
  'live-bun': { install: 'workerd', app: liveApp({ preset: 'bun' }), checks: streams, bun: true },
  'live-workerd': { install: 'workerd', app: liveApp(CLOUDFLARE, 'workerd'), checks: streams, server: ['server.js'] },
  'live-nitro-3': { install: 'nitro-3', app: liveApp(), checks: streams },
  'live-nitro-3-bun': { install: 'nitro-3', app: liveApp({ preset: 'bun' }), checks: streams, bun: true },
  'edit-nitro-3': inDevelopment('nitro-3'),
  'edit-webpack': inDevelopment('builders-4.7', 'webpack'),
}
