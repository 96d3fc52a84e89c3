import { mkdtempSync, realpathSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { ESLint } from 'eslint'
import { describe, expect, it, onTestFinished } from 'vitest'
import config from '../../eslint.config.mjs'
import { root } from '../support/aliases.ts'
import { writeFiles } from '../support/app.ts'

const overrideConfig = await config

/** The project's own config, cut down to one rule. */
function linterFor(rule: string, cwd = root): ESLint {
  return new ESLint({ cwd, overrideConfigFile: true, overrideConfig, ruleFilter: ({ ruleId }) => ruleId === rule })
}

async function problemsIn(rule: string, file: string, code: string): Promise<string[]> {
  const [result] = await linterFor(rule).lintText(code, { filePath: join(root, 'src', file) })
  return result.messages.map(({ message }) => message)
}

describe('layers', () => {
  it.each([
    ['runtime/vue/a.ts', `import { a } from '../core'`],
    ['runtime/vue/a.ts', `import type { A } from 'h3'`],
    ['transform/a.ts', `import { a } from 'node:fs'`],
  ])('lets %s have %s', async (file, code) => {
    expect(await problemsIn('layers/imports', file, code)).toEqual([])
  })

  it.each([
    ['runtime/vue/a.ts', `import { a } from 'h3'`],
    ['runtime/vue/a.ts', `import type { A } from '../server/a'`],
    ['runtime/core/a.ts', `import type { A } from 'vue'`],
  ])('refuses in %s: %s', async (file, code) => {
    expect(await problemsIn('layers/imports', file, code)).toEqual([expect.stringContaining('may not import')])
  })
})

describe('doors', () => {
  it.each([
    ['runtime/vue/a.ts', `import { a } from '../core'`],
    ['runtime/vue/a.ts', `import { a } from '../core/index.js'`],
    ['runtime/vue/a.ts', `import { a } from '../core/internal'`],
    ['runtime/vue/a.ts', `import { a } from '../core-like/a'`],
    ['runtime/adapters/a.ts', `import { a } from '../iam/internal'`],
    ['runtime/core/a.ts', `import { a } from './base/values'`],
  ])('lets %s have %s', async (file, code) => {
    expect(await problemsIn('layers/doors', file, code)).toEqual([])
  })

  it.each([
    ['runtime/vue/a.ts', `import { a } from '../core/policy'`],
    ['runtime/vue/a.ts', `import type { A } from '../core/types'`],
    ['runtime/vue/a.ts', `export { a } from '../core/base/values'`],
    ['runtime/vue/a.ts', `export type * from '../core/types/index'`],
    ['runtime/vue/a.ts', `await import('../core/policy')`],
    ['runtime/vue/a.d.ts', `type A = import('../core/types').A`],
    ['runtime/iam/a.ts', `import { a } from '../core/policy'`],
    ['runtime/adapters/a.ts', `import { a } from '../iam/engine'`],
    ['module.ts', `import { a } from './runtime/core/policy'`],
    ['module.ts', `import { a } from './setup/routes/checks'`],
  ])('refuses in %s: %s', async (file, code) => {
    expect(await problemsIn('layers/doors', file, code)).toEqual([expect.stringContaining('is private to')])
  })
})

describe('rooms', () => {
  it.each([
    ['runtime/core/rules/a.ts', `import { a } from '../base/a'`],
    ['runtime/core/rules/a.ts', `import { a } from './b'`],
    ['runtime/core/rules/a.ts', `import type { A } from '../types'`],
    ['runtime/core/a.ts', `import { a } from './snapshots/a'`],
    ['setup/devtools/a.ts', `import { a } from '../routes'`],
    ['setup/routes/a.ts', `import { a } from '../options'`],
  ])('lets %s have %s', async (file, code) => {
    expect(await problemsIn('layers/rooms', file, code)).toEqual([])
  })

  it.each([
    ['runtime/core/base/a.ts', `import { a } from '../conditions/a'`, 'base may not import conditions'],
    ['runtime/core/conditions/a.ts', `import type { A } from '../types'`, 'conditions may not import types'],
    ['runtime/core/snapshots/a.ts', `import { a } from '../policy'`, 'may not import the files at the top'],
    ['runtime/core/rules/a.ts', `import { a } from '..'`, 'may not import the files at the top'],
    ['runtime/core/attic/a.ts', `import { a } from '../base/a'`, 'no place for attic'],
    ['setup/routes/a.ts', `import { a } from '../devtools'`, 'routes may not import devtools'],
    ['setup/a.ts', `import { a } from './routes'`, 'may not import routes'],
  ])('refuses in %s: %s', async (file, code, words) => {
    expect(await problemsIn('layers/rooms', file, code)).toEqual([expect.stringContaining(words)])
  })
})

describe('circles', () => {
  /** Lints `a`, which imports `b`, whose import of `c` is given. `c` imports `a`. */
  async function problemsWith(code: string): Promise<(string | null)[]> {
    const dir = realpathSync(mkdtempSync(join(tmpdir(), 'nuxt-can-lint-')))
    onTestFinished(() => rmSync(dir, { recursive: true }))
    writeFiles(dir, {
      'package.json': '{ "name": "circle" }',
      'src/a.ts': `import type { B } from './b'\nexport type A = B[]`,
      'src/b.ts': `${code}\nexport type B = string`,
      'src/c/index.ts': `import type { A } from '../a'\nexport type C = A\nexport const c = 1`,
    })
    const [result] = await linterFor('import/no-cycle', dir).lintFiles('src/a.ts')
    return result.messages.map(({ ruleId }) => ruleId)
  }

  it('lets a chain be', async () => {
    expect(await problemsWith('')).toEqual([])
  })

  it.each([
    `import { c } from './c'`,
    `import { c } from './c/index.js'`,
    `import type { C } from './c'`,
    `import { type C } from './c'`,
    `export type { C } from './c'`,
    `export type * from './c'`,
    `export * from './c'`,
    `await import('./c')`,
  ])('refuses one that is closed by %s', async (code) => {
    expect(await problemsWith(code)).toEqual(['import/no-cycle'])
  })
})
