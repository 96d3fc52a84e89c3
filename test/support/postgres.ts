import { execFileSync } from 'node:child_process'
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { delimiter, join } from 'node:path'
import { freePort } from './programs.ts'

/** Debian keeps these programs off PATH. */
const DEBIAN = '/usr/lib/postgresql'

/** `initdb` refuses to run as root. */
const NOBODY = 65534

function binFolder(): string {
  const ofDebian = existsSync(DEBIAN) ? readdirSync(DEBIAN).map(version => join(DEBIAN, version, 'bin')) : []
  const found = [...(process.env.PATH ?? '').split(delimiter), ...ofDebian].find(folder => existsSync(join(folder, 'initdb')))
  if (!found) throw new Error('initdb is not on PATH. Install it with: apt-get install postgresql')
  return found
}

/** Runs a real Postgres server on a free loopback port. */
export async function startPostgres(): Promise<{ url: string, close: () => void }> {
  const [bin, port] = [binFolder(), await freePort()]
  const dir = mkdtempSync(join(tmpdir(), 'nuxt-can-postgres-'))
  const user = process.getuid?.() === 0 ? { uid: NOBODY, gid: NOBODY } : undefined
  if (user) chownSync(dir, NOBODY, NOBODY)
  const run = (program: string, ...args: string[]) => execFileSync(join(bin, program), ['-D', dir, ...args], { cwd: dir, stdio: 'ignore', ...user })

  run('initdb', '-U', 'postgres', '-A', 'trust', '-E', 'UTF8')
  run('pg_ctl', 'start', '-w', '-o', `-h 127.0.0.1 -p ${port} -k ${dir} -F`)
  return {
    url: `postgresql://postgres@127.0.0.1:${port}/postgres`,
    close() {
      run('pg_ctl', 'stop', '-m', 'immediate')
      rmSync(dir, { recursive: true, force: true })
    },
  }
}
