import { cpSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { build } from 'esbuild'
import { afterAll, beforeAll, expect, it } from 'vitest'
import { passesGuardCases } from '../frameworks/guard-cases.ts'
import { as, call } from '../frameworks/support.ts'
import { root, sourceEntries } from '../support/aliases.ts'
import { run, scratch, serve } from '../support/app.ts'
import { marks } from '../support/http.ts'

const next = join(root, 'node_modules/next/dist/bin/next')
const env = { NEXT_TELEMETRY_DISABLED: '1' }
let dir, server, url

beforeAll(async () => {
  dir = scratch({
    'package.json': '{ "type": "module" }',
    'node_modules/nuxt-can/package.json': JSON.stringify({ name: 'nuxt-can', type: 'module', exports: { './*': './*.js' } }),
  })
  cpSync(join(root, 'test/fixtures/frameworks-next'), dir, { recursive: true })
  // Each entry is a bundle of its own, so the guards meet an engine from another copy of the package.
  const entryPoints = {
    'node_modules/nuxt-can/iam': sourceEntries['nuxt-can/iam'],
    'node_modules/nuxt-can/server/next': sourceEntries['nuxt-can/server/next'],
    'world': join(root, 'test/frameworks/world.ts'),
  }
  await build({ entryPoints, outdir: dir, bundle: true, packages: 'external', format: 'esm', platform: 'neutral' })
  const { ok, output } = await run(process.execPath, [next, 'build'], dir, env)
  if (!ok) throw new Error(output)
  server = await serve(dir, { args: [next, 'start', '--hostname', '127.0.0.1'], env })
  url = `${server.url}/shop`
})

afterAll(async () => {
  await server?.stop()
  rmSync(dir, { recursive: true, force: true })
})

passesGuardCases(() => url, { socket: false, routed: ['/%73ecrets/1', '/posts/../secrets/1'] })

it('guards a page, whose server component checks for itself', async () => {
  const pages = await Promise.all(['', 'stranger', 'reader', 'admin'].map(user => call(url, 'GET /desk', as(user))))
  expect(pages.map(page => `${page.status}${marks(page.text)}`)).toEqual(['401', '403', '200[delete false][create false]', '200[delete true][create true]'])
})

it('guards the requests of the client\'s router for that page', async () => {
  const statuses = await Promise.all(['stranger', 'reader'].map(async user => (await fetch(`${url}/desk`, { headers: { ...as(user), rsc: '1' } })).status))
  expect(statuses).toEqual([403, 200])
})
