// Installs the package in empty folders outside the checkout, builds an app in each and checks its guards. See CONTRIBUTING.md.
import assert from 'node:assert/strict'
import { mkdirSync, mkdtempSync, realpathSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { parseArgs } from 'node:util'
import { writeApp } from '../test/package/apps.ts'
import { gitUrl, pack } from '../test/package/pack.ts'
import { findTool } from '../test/package/shell.ts'
import { serve, writeFiles } from '../test/support/app.ts'
import { chromiumPath } from '../test/support/browser.ts'
import { INSTALLS, install } from './installs/installs.ts'
import type { Install, Installed } from './installs/installs.ts'
import { LIVE_ROWS } from './installs/live-rows.ts'
import { ROWS as GUARD_ROWS } from './installs/rows.ts'
import type { Row } from './installs/rows.ts'

const ROWS = { ...GUARD_ROWS, ...LIVE_ROWS }

function stop(message: string): never {
  console.error(message)
  process.exit(2)
}

const { values, positionals } = parseArgs({ allowPositionals: true, options: { keep: { type: 'string' }, tarball: { type: 'string' } } })
const names = positionals.length ? positionals : Object.keys(ROWS)
const unknown = names.find(name => !Object.hasOwn(ROWS, name))
if (unknown !== undefined) stop(`There is no row "${unknown}". The rows are: ${Object.keys(ROWS).join(', ')}.`)
if (!chromiumPath) stop('Every row needs Chromium.')

if (values.keep) mkdirSync(values.keep, { recursive: true })
const work = realpathSync(values.keep ?? mkdtempSync(join(tmpdir(), 'nuxt-can-installs-')))

let tarball = values.tarball && Promise.resolve(realpathSync(values.tarball))
const installed: Partial<Record<Row['install'], Promise<Installed>>> = {}

async function attempt(title: string, step: () => Promise<unknown>): Promise<boolean> {
  const start = Date.now()
  const failure = await step().then(() => undefined, (error: Error) => error.message.replace(/^/gm, '       '))
  console.log(`  ${failure ? 'FAIL' : 'ok  '} ${title} (${Math.round((Date.now() - start) / 1000)} s)${failure ? `\n${failure}` : ''}`)
  return !failure
}

async function tryRow(row: Row): Promise<boolean> {
  const { from, packages }: Install = INSTALLS[row.install]
  const ready = installed[row.install] ??= (from === 'git' ? gitUrl(work) : tarball ||= pack(work)).then(source => install(work, row.install, source))
  if (!await attempt('installs', () => ready)) return false

  const { dir, node, sh } = await ready
  const runAll = async (lines: string[]): Promise<void> => {
    for (const line of lines) await sh(dir, ...line.split(' ') as [string])
  }
  writeApp(dir, row.app, packages.nuxt?.startsWith('3'))
  if (!await attempt('builds', () => runAll(row.build ?? ['nuxt build']))) return false

  const results: boolean[] = []
  const runtime = row.bun ? await findTool(work, 'bun', '1') : node
  // DevTools keeps its settings in the home folder.
  const starting = serve(dir, { node: runtime, args: row.server, env: { HOME: dir, XDG_CONFIG_HOME: dir } })
  if (!await attempt('starts', () => starting)) return false
  const server = await starting
  for (const [title, check] of Object.entries(row.checks)) results.push(await attempt(title, () => check(server.url)))
  await server.stop()
  if (results.includes(false)) console.log(`  The end of the server's log:\n${server.log().slice(-3000)}`)

  if (row.types) results.push(await attempt('type-checks', () => runAll(['nuxt prepare', 'vue-tsc -b --noEmit'])))
  for (const [title, [files, error]] of Object.entries(row.refuses ?? {})) {
    writeFiles(dir, files)
    results.push(await attempt(`${title} stops the build`, () => assert.rejects(runAll(['nuxt build']), error)))
  }
  return !results.includes(false)
}

const failed: string[] = []
try {
  for (const name of names) {
    console.log(name)
    if (!await tryRow(ROWS[name]!)) failed.push(name)
  }
}
finally {
  if (!values.keep) rmSync(work, { recursive: true, force: true })
}

if (failed.length) console.log(`\nTo look closer: npm run test:installs -- ${failed.join(' ')} --keep <folder outside the checkout>`)
console.log(`${names.length - failed.length} passed, ${failed.length} failed`)
process.exitCode = failed.length ? 1 : 0
