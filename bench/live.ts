// npm run bench:live: 2,000 streams on one server, and changes made on another. See docs/live.md.
import assert from 'node:assert/strict'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { serve } from '../test/support/app.ts'
import type { Server } from '../test/support/app.ts'
import { launchBrowser, newPage, visit } from '../test/support/browser.ts'
import { send } from '../test/support/http.ts'
import { change, listen, roleWith } from '../test/support/live.ts'
import { appOn } from '../test/support/nitro.ts'
import { startRedis } from '../test/support/redis.ts'
import { median } from './clock.ts'
import { range } from './inputs.ts'

const STREAMS = 2000
const FEW = 100
const AT_ONCE = 50
const PAGE_ROUNDS = 20
const NITRO = process.env.NITRO === '3' ? 3 : 2

const users = range(STREAMS, index => `user${index}`)
const print = (what: string, figure: string): void => console.log(`| ${what} | ${figure} |`)
const inMs = (time: number): string => `${Math.round(time)} ms`

async function until(isDone: () => boolean): Promise<void> {
  const limit = Date.now() + 60_000
  while (!isDone()) {
    assert(Date.now() < limit, 'Nothing happened for a minute.')
    await sleep(5)
  }
}

async function forEachUser(run: (user: string) => Promise<unknown>): Promise<void> {
  for (let from = 0; from < STREAMS; from += AT_ONCE) await Promise.all(users.slice(from, from + AT_ONCE).map(run))
}

async function memoryOf(server: Server): Promise<NodeJS.MemoryUsage> {
  const from = server.log().length
  const line = (): string | undefined => server.log().slice(from).match(/memory (.+)\n/)?.[1]
  process.kill(server.pid, 'SIGUSR2')
  await until(() => !!line())
  return JSON.parse(line()!)
}

/** The time from a revocation on one server until a guarded page of the other has closed. */
async function measurePage(changing: Server, holding: Server): Promise<void> {
  await using browser = await launchBrowser()
  const { page } = await newPage(browser)
  await page.context().addCookies([{ name: 'user', value: 'ada', url: holding.url }])
  await visit(page, `${holding.url}/base/reports`)
  const times: number[] = []
  for (let round = 0; round < PAGE_ROUNDS; round++) {
    await change(changing.url, 'admin', 'assignRole', 'ada', 'staff')
    await page.getByText('[reports]').waitFor()
    await sleep(200)
    const start = performance.now()
    await change(changing.url, 'admin', 'revokeRole', 'ada', 'staff')
    await page.waitForFunction('document.body.innerText.includes("[error 403]")')
    times.push(performance.now() - start)
  }
  print('A revocation closes a page in Chromium: median, slowest', [median(times), Math.max(...times)].map(inMs).join(', '))
}

async function measureStreams(changing: Server, holding: Server): Promise<void> {
  const loadSnapshot = (user: string): Promise<unknown> =>
    send(holding.url, '/base/_nuxt-can/snapshot', { cookie: `user=${user}` })
  let refreshed: number[] = []

  /** Does what a browser does: when it is told, it opens another stream and loads its snapshot. */
  async function connect(user: string): Promise<void> {
    const stream = await listen(`${holding.url}/base`, user)
    assert.equal(stream.status, 200)
    void stream.ended.then(async () => {
      if (!stream.said().includes('changed')) return
      await connect(user)
      await loadSnapshot(user)
      refreshed.push(performance.now())
    })
  }

  async function timeChange(what: string, affected: number, ...call: unknown[]): Promise<void> {
    refreshed = []
    const start = performance.now()
    await change(changing.url, 'admin', ...call)
    await until(() => refreshed.length >= affected)
    await sleep(2000)
    assert.equal(refreshed.length, affected)
    print(what, inMs(Math.max(...refreshed) - start))
  }

  // This fills the engine's caches, which are no cost of a stream.
  await forEachUser(loadSnapshot)
  const before = await memoryOf(holding)
  await forEachUser(connect)
  const after = await memoryOf(holding)
  assert.equal((await listen(`${holding.url}/base`, 'one-more')).status, 204)
  const each = (key: 'heapUsed' | 'rss'): string => `${Math.round((after[key] - before[key]) / STREAMS / 1000)} kB`
  print('Memory for each stream: heap, resident', `${each('heapUsed')}, ${each('rss')}`)

  await timeChange('One user\'s assignment', 1, 'assignRole', users[1], 'extra')
  await timeChange(`A shared role that ${FEW} of them hold`, FEW, 'saveRole', roleWith('few', 'order'))
  await timeChange('A shared role that all of them hold', STREAMS, 'saveRole', roleWith('staff', 'order'))

  const start = performance.now()
  assert.equal(await holding.stop(), 0)
  print('From SIGTERM to the server\'s exit', inMs(performance.now() - start))
}

const redis = await startRedis()
const app = appOn(NITRO, { fixture: 'live' })
const servers: Server[] = []
try {
  await app.build({ LIVE: JSON.stringify({ maxStreams: STREAMS }) })
  // Under CI, Nitro 3 leaves signals alone.
  const env = { REDIS_URL: redis.url, CI: '' }
  const args = ['--expose-gc', '--import', join(import.meta.dirname, 'live-memory.mjs'), '.output/server/index.mjs']
  servers.push(await serve(app.dir, { env }), await serve(app.dir, { env, args }))
  const [changing, holding] = servers as [Server, Server]

  for (const role of ['staff', 'few', 'extra']) await change(changing.url, 'admin', 'saveRole', roleWith(role, 'report'))
  await forEachUser(user => change(changing.url, 'admin', 'assignRole', user, 'staff'))
  const few = users.filter((_, index) => index % (STREAMS / FEW) === 0)
  for (const user of few) await change(changing.url, 'admin', 'assignRole', user, 'few')

  console.log(`| On Nitro ${NITRO} | Measured |\n|---|--:|`)
  await measurePage(changing, holding)
  await measureStreams(changing, holding)
}
finally {
  await Promise.all(servers.map(server => server.stop()))
  await redis.close()
  app.remove()
}
