import { mkdtempSync, readdirSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { expect, it, onTestFinished } from 'vitest'
import { readPageFile } from '../../src/setup/devtools/page-files.ts'
import { packagesImportedBy } from '../package/contents.ts'
import { root } from '../support/aliases.ts'
import { writeFiles } from '../support/app.ts'

const source = join(root, 'src/runtime/devtools/page')
const scripts = readdirSync(source).filter(name => name.endsWith('.ts')).map(name => name.replace(/ts$/, 'js'))

it.each(scripts)('serves %s from the source, with no import that a browser cannot follow', async (name) => {
  const { text, type } = (await readPageFile(source, name))!
  expect(type).toBe('text/javascript')
  expect(text).not.toContain('import type')
  expect(packagesImportedBy([[name, text]])).toEqual([])
  const imported = Array.from(text.matchAll(/ from '(.+)'$/gm), ([, path]) => path)
  expect(scripts.map(script => `./${script}`)).toEqual(expect.arrayContaining(imported))
})

it('serves a built script as it is, and never its declarations', async () => {
  const built = mkdtempSync(join(tmpdir(), 'nuxt-can-page-'))
  onTestFinished(() => rmSync(built, { recursive: true }))
  writeFiles(built, { 'main.js': 'start()', 'main.d.ts': 'export {}' })
  expect(await readPageFile(built, 'main.js')).toEqual({ type: 'text/javascript', text: 'start()' })
  expect(await readPageFile(built, 'main.d.js')).toBeUndefined()
})

it.each(['main.ts', 'missing.js', '../gate.js', 'policy'])('has no %s', async (name) => {
  expect(await readPageFile(source, name)).toBeUndefined()
})
