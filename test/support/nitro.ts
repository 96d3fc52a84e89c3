import { cpSync, existsSync, mkdirSync, mkdtempSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { root } from './aliases.ts'
import { run, writeFiles } from './app.ts'

const PROJECTS = { 2: root, 3: join(root, 'test/nitro3') }

function hasNitro3(): boolean {
  if (existsSync(join(PROJECTS[3], 'node_modules/nitro'))) return true
  const message = 'Nitro 3 is not installed. Install it with: npm ci --prefix test/nitro3'
  if (process.env.CI) throw new Error(message)
  console.warn(`Skipping tests: ${message}`)
  return false
}

/** The versions of Nitro that tests can build on. */
export const NITROS: (2 | 3)[] = hasNitro3() ? [2, 3] : [2]

export interface App {
  dir: string
  /** The `nuxt` program that goes with this app's Nitro. */
  bin: string
  nuxt: (command: string, env?: Record<string, string>) => ReturnType<typeof run>
  build: (env?: Record<string, string>) => Promise<void>
  remove: () => void
}

/**
 * An app on one version of Nitro, from a folder of `test/fixtures` and from files. The module is at `../src/module`:
 * a copy, so that its imports find the same Nuxt as the app's do.
 */
export function appOn(nitro: 2 | 3, { fixture, files = {} }: { fixture?: string, files?: Record<string, string> }): App {
  const project = PROJECTS[nitro]
  mkdirSync(join(project, '.tmp'), { recursive: true })
  const home = mkdtempSync(join(project, '.tmp/app-'))
  const dir = join(home, 'app')
  cpSync(join(root, 'src'), join(home, 'src'), { recursive: true })
  cpSync(join(root, 'package.json'), join(home, 'package.json'))
  if (fixture) cpSync(join(root, 'test/fixtures', fixture), dir, { recursive: true })
  const dependencies = nitro === 3 ? { nitro: '*' } : {}
  writeFiles(dir, { 'package.json': JSON.stringify({ type: 'module', private: true, dependencies }), ...files })

  const bin = join(project, 'node_modules/nuxt/bin/nuxt.mjs')
  const nuxt: App['nuxt'] = (command, env) => run(process.execPath, [bin, command], dir, env)
  async function build(env?: Record<string, string>): Promise<void> {
    const { ok, output } = await nuxt('build', env)
    if (!ok) throw new Error(output)
  }
  return { dir, bin, nuxt, build, remove: () => rmSync(home, { recursive: true, force: true }) }
}
