import { cpSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { build } from 'esbuild'
import { root, sourceEntries } from './aliases.ts'
import { run, scratch, serve } from './app.ts'

const next = join(root, 'node_modules/next/dist/bin/next')
const env = { NEXT_TELEMETRY_DISABLED: '1' }
const ENTRIES = ['nuxt-can/iam', 'nuxt-can/server/next', 'nuxt-can/client/react']

/** Builds and serves a Next.js app of `test/fixtures`, whose base path is `/shop`. `files` are compiled into its root. */
export async function startNext(fixture: string, files: Record<string, string> = {}) {
  const dir = scratch({
    'package.json': '{ "type": "module" }',
    'node_modules/nuxt-can/package.json': JSON.stringify({ name: 'nuxt-can', type: 'module', exports: { './*': './*.js' } }),
  })
  cpSync(join(root, 'test/fixtures', fixture), dir, { recursive: true })
  // Each entry is a bundle of its own, so the guards meet an engine from another copy of the package.
  const entryPoints = { ...Object.fromEntries(ENTRIES.map(name => [`node_modules/${name}`, sourceEntries[name]])), ...files }
  await build({ entryPoints, outdir: dir, bundle: true, packages: 'external', format: 'esm', platform: 'neutral' })
  const { ok, output } = await run(process.execPath, [next, 'build'], dir, env)
  if (!ok) throw new Error(output)
  const server = await serve(dir, { args: [next, 'start', '--hostname', '127.0.0.1'], env })

  async function stop(): Promise<void> {
    await server.stop()
    rmSync(dir, { recursive: true, force: true })
  }
  return { url: `${server.url}/shop`, stop }
}
