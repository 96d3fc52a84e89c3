import { execFile, spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdirSync, mkdtempSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { root } from './aliases.ts'
import { freePort } from './programs.ts'

export const nuxtBin = join(root, 'node_modules/nuxt/bin/nuxt.mjs')

/** The environment of a user's shell: Nuxt behaves differently when it sees a test runner's variables. */
export function userEnv(extra: Record<string, string> = {}): NodeJS.ProcessEnv {
  const inherited = Object.entries(process.env).filter(([name]) => !/^(?:VITEST|TEST$|NODE_ENV$|MODE$|DEV$|PROD$|SSR$|BASE_URL$)/.test(name))
  return { ...Object.fromEntries(inherited), NUXT_TELEMETRY_DISABLED: '1', NO_COLOR: '1', ...extra }
}

export function run(command: string, args: string[], cwd: string, env?: Record<string, string>): Promise<{ ok: boolean, output: string }> {
  return new Promise((resolve) => {
    execFile(command, args, { cwd, env: userEnv(env), maxBuffer: 2 ** 26 }, (error, stdout, stderr) => resolve({ ok: !error, output: stdout + stderr }))
  })
}

export function nuxt(command: string, dir: string, env?: Record<string, string>): ReturnType<typeof run> {
  return run(process.execPath, [nuxtBin, command], dir, env)
}

export async function buildApp(dir: string, env?: Record<string, string>): Promise<void> {
  const { ok, output } = await nuxt('build', dir, env)
  if (!ok) throw new Error(output)
}

export function writeFiles(dir: string, files: Record<string, string>): string {
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(dir, name)), { recursive: true })
    writeFileSync(join(dir, name), text)
  }
  return dir
}

/** A new folder with these files, inside the checkout so that it sees `node_modules`. */
export function scratch(files: Record<string, string>): string {
  mkdirSync(join(root, '.tmp'), { recursive: true })
  return writeFiles(mkdtempSync(join(root, '.tmp/app-')), files)
}

export interface Server {
  url: string
  /** All that the process has printed. */
  log: () => string
  pid: number
  /** Sends SIGTERM, and gives the exit code. That is null if a signal ended it, as SIGKILL does after three seconds. */
  stop: () => Promise<number | null>
}

/** Runs a Node server on a free loopback port, given in `PORT`. By default, a built Nuxt app. */
export async function serve(dir: string, { args = ['.output/server/index.mjs'], env = {}, node = process.execPath, port = 0 } = {}): Promise<Server> {
  port ||= await freePort()
  const child = spawn(node, args, { cwd: dir, env: userEnv({ PORT: String(port), HOST: '127.0.0.1', ...env }) })
  const exited = once(child, 'exit')
  let log = ''
  for (const stream of [child.stdout, child.stderr]) stream.on('data', chunk => log += chunk)
  const stop = async () => {
    child.kill()
    const timer = setTimeout(() => child.kill('SIGKILL'), 3000)
    await exited
    clearTimeout(timer)
    return child.exitCode
  }

  const url = `http://127.0.0.1:${port}`
  for (let tries = 0; tries < 1800 && child.exitCode === null; tries++) {
    const status = await fetch(`${url}/favicon.ico`).then(response => response.status, () => 503)
    if (status !== 503) return { url, pid: child.pid!, log: () => log, stop }
    await sleep(100)
  }
  await stop()
  throw new Error(`The server in ${dir} did not start:\n${log}`)
}
