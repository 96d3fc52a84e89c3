import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, readdirSync, realpathSync, rmSync, symlinkSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { delimiter, dirname, join } from 'node:path'
import { transform } from 'esbuild'
import { afterAll, beforeAll, describe, expect, it } from 'vitest'
import { policyApp, writeApp } from '../package/apps.ts'
import { effectsIn, packagesImportedBy, readAll } from '../package/contents.ts'
import { api, html, pageGuard, policyPages } from '../package/http-checks.ts'
import { brokenLinksIn } from '../package/links.ts'
import { manifest, pack } from '../package/pack.ts'
import { PUBLIC_API, namesIn } from '../package/public-api.ts'
import { NPM_INSTALL, findTool, shell, shellWith } from '../package/shell.ts'
import { root, sourceEntries } from '../support/aliases.ts'
import { serve, writeFiles } from '../support/app.ts'
import { runGenerate } from '../support/prisma.ts'

const work = realpathSync(mkdtempSync(join(tmpdir(), 'nuxt-can-package-')))
let tarball, oldestNode

beforeAll(async () => void ([tarball, oldestNode] = await Promise.all([pack(work), findTool(work, 'node', '20.19')])))
afterAll(() => rmSync(work, { recursive: true, force: true }))

describe('the tarball', () => {
  it('passes publint', async () => {
    expect(await shell(root, 'publint', tarball, '--strict')).toContain('All good')
  })

  it('passes attw', async () => {
    expect(await shell(root, 'attw', tarball, '--profile', 'esm-only', '--no-definitely-typed')).toContain('nuxt-can/core')
  })
})

describe('installed alone on the oldest Node', () => {
  const dir = join(work, 'alone')
  const installed = join(dir, 'node_modules/nuxt-can')
  const evaluate = async code => JSON.parse(await shellWith(oldestNode)(dir, 'node', '--input-type=module', '-e', code))

  beforeAll(() => shellWith(oldestNode)(writeFiles(dir, { 'package.json': '{}' }), 'npm', ...NPM_INSTALL, '--engine-strict', tarball))

  it('holds the build, its manual and its licence, and no source or test', () => {
    expect(readdirSync(installed).filter(name => !/^(?:README\.md|CHANGELOG\.md|node_modules)$/.test(name))).toEqual(['CONTRIBUTING.md', 'LICENSE', 'dist', 'docs', 'package.json'])
  })

  it('has no link that leads out of it, or to no heading', () => {
    expect(brokenLinksIn(installed)).toEqual([])
  })

  it('brings no peer along', () => {
    expect(Object.keys(manifest.peerDependencies).filter(name => existsSync(join(dir, 'node_modules', name)))).toEqual([])
  })

  it('decides with nuxt-can/core', async () => {
    expect(await evaluate(`
      import { defineAccess } from 'nuxt-can/core'
      const { can } = defineAccess({ rules: allow => allow('update', ['post', { by: ['eq', '$ctx.id'] }]) }).for({ id: 'a' })
      console.log(JSON.stringify([process.version.slice(0, 7), can('update', 'post', { by: 'a' }), can('update', 'post', { by: 'b' })]))
    `)).toEqual(['v20.19.', true, false])
  })

  it.each(Object.keys(sourceEntries))('imports %s with only its own peers', async (name) => {
    const { values, peers = [] } = PUBLIC_API[name]
    const links = peers.map(peer => join(dir, 'node_modules', peer))
    for (const [i, link] of links.entries()) {
      mkdirSync(dirname(link), { recursive: true })
      symlinkSync(join(root, 'node_modules', peers[i]), link, 'junction')
    }
    try {
      expect(await evaluate(`console.log(JSON.stringify(Object.keys(await import('${name}'))))`)).toEqual(namesIn(values))
      expect(Object.keys(manifest.peerDependencies)).toEqual(expect.arrayContaining(peers))
    }
    finally {
      for (const link of links) rmSync(link)
    }
  })

  it('gives prisma generate its generator', async () => {
    writeFiles(dir, { 'prisma/schema.prisma': `
      generator can {
        provider = "nuxt-can-prisma"
      }
      datasource db {
        provider = "sqlite"
      }
      model Post {
        id Int @id
      }` })
    const PATH = [dirname(oldestNode), join(dir, 'node_modules/.bin'), process.env.PATH].join(delimiter)
    await runGenerate(join(dir, 'prisma'), { PATH })
    const { code } = await transform(readFileSync(join(dir, 'generated/can/index.ts'), 'utf8'), { loader: 'ts' })
    expect(await evaluate(`${code}
      import { toPrismaWhere } from 'nuxt-can/filters/prisma'
      console.log(JSON.stringify(toPrismaWhere({ kind: 'never' }, { model: models.Post })))
    `)).toEqual({ AND: [{ id: { in: [] } }] })
  })

  it('depends on exactly what it imports', () => {
    // Nuxt supplies these to the files that only Nuxt loads.
    const supplied = ['nuxt', '@nuxt/schema', 'nitro', 'nitropack', 'nuxt-can', ...Object.keys(manifest.peerDependencies)]
    expect(packagesImportedBy(readAll(join(installed, 'dist'), /\.m?[jt]s$/)).filter(name => !supplied.includes(name))).toEqual(Object.keys(manifest.dependencies).sort())
  })

  it('loses nothing to sideEffects: false', () => {
    // The DevTools page is served as it is, and never bundled.
    expect(readAll(join(installed, 'dist/runtime'), /^(?!devtools.page).*\.js$/).flatMap(effectsIn)).toEqual([])
  })

  it('leaves NODE_ENV for the app\'s build to replace', () => {
    const readers = (folder, pattern) => readAll(folder, pattern).filter(([, text]) => text.includes('process.env.NODE_ENV')).map(([name]) => name.replace(pattern, '')).sort()
    expect(readers(join(installed, 'dist/runtime'), /\.js$/)).toEqual(readers(join(root, 'src/runtime'), /\.ts$/))
  })
})

describe('installed in a Nuxt app', () => {
  const dir = join(work, 'app')
  let server

  beforeAll(async () => {
    // Starting from the checkout's lock file gives the same Nuxt on every run, out of npm's cache.
    const { packages } = JSON.parse(readFileSync(join(root, 'package-lock.json'), 'utf8'))
    const dependencies = Object.fromEntries(['nuxt', 'pug'].map(name => [name, packages[`node_modules/${name}`].version]))
    writeFiles(dir, { 'package.json': JSON.stringify({ type: 'module', dependencies }) })
    cpSync(join(root, 'package-lock.json'), join(dir, 'package-lock.json'))
    await shell(dir, 'npm', ...NPM_INSTALL, tarball)
    writeApp(dir, policyApp)
    await shell(dir, 'nuxt', 'build')
    server = await serve(dir)
  })
  afterAll(() => server?.stop())

  it.each(Object.entries({ ...html, ...pageGuard, ...api, ...policyPages }))('%s', (_, check) => check(server.url))
})
