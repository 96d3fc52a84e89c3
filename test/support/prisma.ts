import { execFile } from 'node:child_process'
import { createHash } from 'node:crypto'
import { existsSync } from 'node:fs'
import { mkdir, mkdtemp, rename, rm, writeFile } from 'node:fs/promises'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { PGlite } from '@electric-sql/pglite'
import { PGLiteSocketServer } from '@electric-sql/pglite-socket'
import { PrismaPg } from '@prisma/adapter-pg'
import { root } from './aliases.ts'

const require = createRequire(import.meta.url)
const cache = join(root, '.tmp/prisma')

const HEADER = `
generator client {
  provider            = "prisma-client"
  output              = "./client"
  importFileExtension = "ts"
}

datasource db {
  provider = "postgresql"
}
`

/** Generates a Postgres client for these `model` and `enum` blocks, once per text. Returns the path of its `client.ts`. */
export async function generatePrisma(models: string): Promise<string> {
  const schema = HEADER + models
  const folder = join(cache, createHash('sha256').update(require('prisma/package.json').version + schema).digest('hex').slice(0, 16))
  const entry = join(folder, 'client/client.ts')
  if (existsSync(entry)) return entry

  await mkdir(cache, { recursive: true })
  const draft = await mkdtemp(`${folder}-`)
  try {
    await writeFile(join(draft, 'schema.prisma'), schema)
    await promisify(execFile)(process.execPath, [require.resolve('prisma/build/index.js'), 'generate', '--schema', 'schema.prisma'], {
      cwd: draft,
      // `generate` never runs the schema engine, but downloads it unless this names a file.
      env: { ...process.env, PRISMA_SCHEMA_ENGINE_BINARY: process.execPath, CHECKPOINT_DISABLE: '1' },
    })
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
  const { Prisma, PrismaClient } = await import(/* @vite-ignore */ entry)
  const prisma = new PrismaClient({ adapter: new PrismaPg({ connectionString: url, max: 1 }) })

  async function stop() {
    await prisma.$disconnect()
    await server.stop()
    if (!pglite) await db.close()
  }
  return { prisma, Prisma, pglite: db, url, entry, stop }
}
