import { execFile } from 'node:child_process'
import { createHash, randomUUID } from 'node:crypto'
import { existsSync } from 'node:fs'
import { mkdir, mkdtemp, rename, rm, writeFile } from 'node:fs/promises'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { PGlite } from '@electric-sql/pglite'
import { PGLiteSocketServer } from '@electric-sql/pglite-socket'
import { PrismaPg } from '@prisma/adapter-pg'
import { build } from 'esbuild'
import { root } from './aliases.ts'

const require = createRequire(import.meta.url)
const cache = join(root, '.tmp/prisma')

const hashOf = (text: string) => createHash('sha256').update(text).digest('hex').slice(0, 16)

let bundled: Promise<string> | undefined

/** The path of our generator, bundled from its source. */
export function generatorPath(): Promise<string> {
  return bundled ??= (async () => {
    const entryPoints = [join(root, 'src/prisma-generator/index.ts')]
    const { outputFiles: [{ text }] } = await build({ entryPoints, bundle: true, format: 'esm', platform: 'node', write: false })
    const file = join(cache, `generator-${hashOf(text)}.mjs`)
    await mkdir(cache, { recursive: true })
    const draft = `${file}.${randomUUID()}`
    await writeFile(draft, text)
    await rename(draft, file)
    return file
  })()
}

/** `generate` never runs an engine, but downloads them unless these name a file. */
const OFFLINE = { PRISMA_SCHEMA_ENGINE_BINARY: process.execPath, PRISMA_QUERY_ENGINE_LIBRARY: process.execPath, CHECKPOINT_DISABLE: '1' }

/** Runs `prisma generate` on a folder's `schema.prisma`. */
export function runGenerate(cwd: string, env = {}) {
  const args = [require.resolve('prisma/build/index.js'), 'generate', '--schema', 'schema.prisma']
  return promisify(execFile)(process.execPath, args, { cwd, env: { ...process.env, ...OFFLINE, ...env } })
}

const header = (provider: string, generator: string) => `
generator client {
  provider            = "prisma-client"
  output              = "./client"
  importFileExtension = "ts"
  previewFeatures     = ["views"]
}

generator can {
  provider = ${JSON.stringify(`node "${generator}"`)}
  output   = "./can"
}

datasource db {
  provider = "${provider}"
}
`

/** Generates a client and our models for these blocks, once per text. Returns the path of the client's `client.ts`. */
export async function generatePrisma(models: string, provider = 'postgresql'): Promise<string> {
  const schema = header(provider, await generatorPath()) + models
  const folder = join(cache, hashOf(require('prisma/package.json').version + schema))
  const entry = join(folder, 'client/client.ts')
  if (existsSync(entry)) return entry

  const draft = await mkdtemp(`${folder}-`)
  try {
    await writeFile(join(draft, 'schema.prisma'), schema)
    await runGenerate(draft)
    await rename(draft, folder).catch((error) => {
      // Another test file may have generated the same schema meanwhile.
      if (!existsSync(entry)) throw error
    })
  }
  finally {
    await rm(draft, { recursive: true, force: true })
  }
  return entry
}

/** Imports what `generatePrisma` wrote. `modelsEntry` is the path of our file. */
export async function importGenerated(entry: string) {
  const modelsEntry = join(entry, '../../can/index.ts')
  const [{ Prisma, PrismaClient }, { models }] = await Promise.all([entry, modelsEntry].map(path => import(/* @vite-ignore */ path)))
  return { Prisma, PrismaClient, models, modelsEntry }
}

/**
 * A Prisma client for `models`, on a PGlite where `sql` has created their tables. PGlite has one
 * session, so the client has one connection. A `pglite` that is passed in stays open after `stop`.
 */
export async function startPrisma({ models, sql, pglite }: { models: string, sql: string, pglite?: PGlite }) {
  const [entry, db] = await Promise.all([generatePrisma(models), pglite ?? PGlite.create()])
  await db.exec(sql)
  // The pool replaces its connection after an error, before the old one has closed.
  const server = new PGLiteSocketServer({ db, host: '127.0.0.1', port: 0, maxConnections: 10 })
  await server.start()
  const url = `postgresql://postgres@${server.getServerConn()}/postgres`
  const { PrismaClient, ...generated } = await importGenerated(entry)
  const prisma = new PrismaClient({ adapter: new PrismaPg({ connectionString: url, max: 1 }) })

  async function stop() {
    await prisma.$disconnect()
    await server.stop()
    if (!pglite) await db.close()
  }
  return { prisma, ...generated, pglite: db, url, entry, stop }
}
