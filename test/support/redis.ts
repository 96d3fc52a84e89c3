import { spawn } from 'node:child_process'
import type { ChildProcess } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { findProgram, freePort } from './programs.ts'

/** Undefined where Redis is missing: use `describe.skipIf(!redisPath)`. */
export const redisPath = findProgram(['redis-server'], 'apt-get install redis-server')

export interface RedisServer {
  port: number
  url: string
  /** Ends the process and keeps its data, so that `start` resumes on the same port. */
  stop: () => Promise<void>
  start: () => Promise<void>
  restart: () => Promise<void>
  /** Ends the process and deletes its data. */
  close: () => Promise<void>
}

/** Runs a real `redis-server` on a free loopback port. */
export async function startRedis(): Promise<RedisServer> {
  const port = await freePort()
  const dir = mkdtempSync(join(tmpdir(), 'nuxt-can-redis-'))
  let child: ChildProcess | undefined

  async function start() {
    if (child) return
    // With a save point, Redis writes its data when it is asked to end.
    const started = child = spawn(redisPath!, ['--port', String(port), '--bind', '127.0.0.1', '--dir', dir, '--save', '3600 1'])
    let log = ''
    await new Promise<void>((resolve, reject) => {
      started.stdout.on('data', chunk => (log += chunk).includes('Ready to accept connections') && resolve())
      started.on('error', reject).on('exit', () => {
        if (child === started) child = undefined
        reject(new Error(`redis-server did not start:\n${log}`))
      })
    })
  }

  async function stop() {
    if (!child) return
    const exited = once(child, 'exit')
    child.kill()
    await exited
  }

  await start()
  return {
    port,
    url: `redis://127.0.0.1:${port}`,
    start,
    stop,
    restart: () => stop().then(start),
    close: () => stop().then(() => rmSync(dir, { recursive: true, force: true })),
  }
}
