import { execFile } from 'node:child_process'
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { root } from '../support/aliases.ts'

/** Generates a client for a provider and its models. */
export async function generateClient(provider: string, models: string) {
  mkdirSync(join(root, '.tmp'), { recursive: true })
  const cwd = mkdtempSync(join(root, '.tmp/prisma-store-'))
  writeFileSync(join(cwd, 'schema.prisma'), `
    generator client {
      provider            = "prisma-client"
      output              = "./client"
      importFileExtension = "ts"
    }
    datasource db {
      provider = "${provider}"
    }
    ${models}`)
  const cli = createRequire(import.meta.url).resolve('prisma/build/index.js')
  // `generate` never runs the schema engine, but downloads it unless this names a file.
  const env = { ...process.env, PRISMA_SCHEMA_ENGINE_BINARY: process.execPath, CHECKPOINT_DISABLE: '1' }
  await promisify(execFile)(process.execPath, [cli, 'generate', '--schema', 'schema.prisma'], { cwd, env })
  const { PrismaClient } = await import(/* @vite-ignore */ join(cwd, 'client/client.ts'))
  return { PrismaClient, dir: cwd, remove: () => rmSync(cwd, { recursive: true, force: true }) }
}
