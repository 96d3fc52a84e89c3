import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { Redis } from 'ioredis'
import { vi } from 'vitest'
import { freePort } from './programs.ts'
import { redisPath } from './redis.ts'

async function startNode(dir: string) {
  const [port, busPort] = [await freePort(), await freePort()]
  const settings = {
    port, dir,
    'bind': '127.0.0.1',
    'save': '',
    'dbfilename': `${port}.rdb`,
    'repl-diskless-sync-delay': 0,
    'cluster-enabled': 'yes',
    'cluster-port': busPort,
    'cluster-config-file': `${port}.conf`,
    'cluster-require-full-coverage': 'no',
  }
  const child = spawn(redisPath!, Object.entries(settings).flatMap(([name, value]) => [`--${name}`, String(value)]))
  let log = ''
  await new Promise<void>((resolve, reject) => {
    child.stdout.on('data', chunk => (log += chunk).includes('Ready to accept connections') && resolve())
    child.on('error', reject).on('exit', () => reject(new Error(`redis-server did not start:\n${log}`)))
  })
  const client = new Redis(port, '127.0.0.1')

  async function stop() {
    client.disconnect()
    const exited = once(child, 'exit')
    if (child.kill('SIGKILL')) await exited
  }
  return { port, busPort, client, stop }
}

async function until(what: string, isDone: () => Promise<boolean>) {
  await vi.waitUntil(isDone, { timeout: 30_000 }).catch(() => Promise.reject(new Error(`The cluster never had ${what}.`)))
}

/** A real Redis cluster on loopback: two primaries with half of the slots each, and a replica of the first. */
export async function startRedisCluster() {
  const dir = mkdtempSync(join(tmpdir(), 'nuxt-can-cluster-'))
  const nodes = [await startNode(dir), await startNode(dir), await startNode(dir)] as const
  const [first, second, replica] = nodes
  await first.client.call('cluster', 'addslotsrange', 0, 8191)
  await second.client.call('cluster', 'addslotsrange', 8192, 16383)
  for (const [from, to] of [[first, second], [first, replica], [second, replica]] as const) {
    await from.client.call('cluster', 'meet', '127.0.0.1', to.port, to.busPort)
  }
  const firstId = await first.client.cluster('MYID')
  await until('a replica', () => replica.client.cluster('REPLICATE', firstId).then(() => true, () => false))
  // A replica is listed among the slots only once it has copied something.
  for (const { client } of nodes) {
    await until('every node', async () => {
      await first.client.call('eval', 'redis.call("set", KEYS[1], 1) redis.call("del", KEYS[1])', 1, '{b}').catch(() => {})
      const slots = await client.cluster('SLOTS')
      return slots.flatMap(range => range.slice(2)).length === 3 && (await client.cluster('INFO')).includes('state:ok')
    })
  }

  async function close() {
    await Promise.all(nodes.map(node => node.stop()))
    rmSync(dir, { recursive: true, force: true })
  }
  return { primaries: [first, second], replica, close }
}
