import { readFileSync, readdirSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import * as orm from 'drizzle-orm'
import ts from 'typescript'
import { expect, it, onTestFinished } from 'vitest'
import { root } from '../support/aliases.ts'
import { run, scratch } from '../support/app.ts'
import { fixture } from './support.ts'

const source = join(root, 'src/runtime/adapters/drizzle')
const drizzle = join(root, 'node_modules', 'defineRelations' in orm ? 'drizzle-orm-1' : 'drizzle-orm')

/** Made from one file alone, so it fails on an inferred type, which would hold one version's spelling. */
function declarationOf(name: string): [string, string] {
  const { outputText, diagnostics } = ts.transpileDeclaration(readFileSync(join(source, name), 'utf8'), { reportDiagnostics: true })
  expect(diagnostics.map(({ messageText }) => `${name}: ${messageText}`)).toEqual([])
  return [`adapters/drizzle/${name.replace(/ts$/, 'd.ts')}`, outputText]
}

it('publishes types that hold on this version of Drizzle', { timeout: 240_000 }, async () => {
  const names = ['index.ts', 'adapter.ts', 'config.ts', ...readdirSync(join(source, 'tables')).map(name => `tables/${name}`)]
  const paths = {
    'nuxt-can/adapters/drizzle': ['./adapters/drizzle/index.d.ts'],
    'drizzle-orm': [`${drizzle}/index.d.ts`],
    'drizzle-orm/*': [`${drizzle}/*/index.d.ts`],
  }
  const dir = scratch({
    ...Object.fromEntries(names.map(declarationOf)),
    'usage.ts': fixture('drizzle-usage.ts'),
    'tsconfig.json': JSON.stringify({ extends: join(root, 'test/types/tsconfig.json'), compilerOptions: { paths, types: [], lib: ['esnext'] }, include: ['usage.ts'] }),
  })
  onTestFinished(() => rmSync(dir, { recursive: true }))
  expect(await run(process.execPath, [join(root, 'node_modules/typescript/bin/tsc'), '-p', dir], root)).toEqual({ ok: true, output: '' })
})
