import { execFile, spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { createConnection } from 'mysql2/promise'
import { findProgram, freePort } from './programs.ts'

const INSTALL = 'apt-get install mariadb-server'

/** Undefined where MariaDB is missing: use `describe.skipIf(!mariadbPath)`. */
export const mariadbPath = findProgram(['mariadbd'], INSTALL, ['/usr/sbin'])

export interface MariadbServer {
  port: number
  /** Of an empty database, whose collation is Debian's default: it ignores case, accents and trailing spaces. */
  url: string
  close: () => Promise<void>
}

/** Runs a real MariaDB on a free loopback port. */
export async function startMariadb(): Promise<MariadbServer> {
  const port = await freePort()
  const dir = mkdtempSync(join(tmpdir(), 'nuxt-can-mariadb-'))
  const common = [
    '--no-defaults', `--datadir=${dir}`, '--innodb-log-file-size=8M', '--innodb-flush-log-at-trx-commit=0',
    '--character-set-server=utf8mb4', '--collation-server=utf8mb4_general_ci',
    ...process.getuid?.() === 0 ? ['--user=root'] : [],
  ]
  await promisify(execFile)(findProgram(['mariadb-install-db'], INSTALL)!, [...common, '--auth-root-authentication-method=normal', '--skip-test-db'])

  const child = spawn(mariadbPath!, [...common, `--port=${port}`, '--bind-address=127.0.0.1', `--socket=${join(dir, 'socket')}`])
  let log = ''
  await new Promise<void>((resolve, reject) => {
    child.stderr.on('data', chunk => (log += chunk).includes('ready for connections') && resolve())
    child.on('error', reject).on('exit', () => reject(new Error(`mariadbd did not start:\n${log}`)))
  })

  const admin = await createConnection({ host: '127.0.0.1', port, user: 'root' })
  await admin.query('create database test')
  await admin.end()

  return {
    port,
    url: `mysql://root@127.0.0.1:${port}/test`,
    async close() {
      const exited = once(child, 'exit')
      if (child.kill('SIGKILL')) await exited
      rmSync(dir, { recursive: true, force: true })
    },
  }
}
