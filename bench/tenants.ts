// npm run bench:tenants: what a tenant costs among 100 and among 10,000, on Redis and Postgres. See docs/reference/performance.md.
import { execFileSync } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import pg from 'pg'
import { root } from '../test/support/aliases.ts'
import { startPostgres } from '../test/support/postgres.ts'
import { startRedis } from '../test/support/redis.ts'
import { bundle } from './bundle.ts'
import { median } from './clock.ts'
import { range } from './inputs.ts'

const SIZES = [100, 10_000] as const
const ROUNDS = Number(process.env.ROUNDS ?? 5)
const LIMIT = 2

const ROWS = {
  firstCheck: ['A tenant\'s first check', 'ms'],
  firstCheckElapsed: ['The same, with the wait for the store', 'ms'],
  snapshots: ['A snapshot', 'ms'],
  saveRole: ['`saveRole` with an actor', 'ms'],
  saveRoleElapsed: ['The same, with the wait for the store', 'ms'],
  heapOfSample: ['Heap, with 100 tenants in use', 'MB'],
  heapOfAll: ['Heap, after every tenant has made a check', 'MB'],
}

type Measures = Record<keyof typeof ROWS, number>

interface Server {
  url: string
  close: () => unknown
}

const entry = await bundle('tenant-probes', `import * as probes from './tenant-probes.ts'
const [name, url, tenants] = process.argv.slice(2)
process.stdout.write(JSON.stringify(await probes[name](url, Number(tenants))), () => process.exit())`)

function probe(name: string, url: string, tenants: number): Measures {
  return JSON.parse(execFileSync(process.execPath, ['--expose-gc', entry, name, url, String(tenants)], { encoding: 'utf8' }))
}

/** With the tables as the docs give them. */
async function startPostgresWithTables(): Promise<Server> {
  const server = await startPostgres()
  const client = new pg.Client(server.url)
  await client.connect()
  for (const [, sql] of readFileSync(join(root, 'docs/reference/adapters.md'), 'utf8').matchAll(/```sql\n(.*?)```/gs)) await client.query(sql!)
  await client.end()
  return server
}

async function compare(store: string, start: () => Promise<Server>): Promise<void> {
  const servers: Server[] = []
  try {
    for (const tenants of SIZES) {
      servers.push(await start())
      probe('seed', servers.at(-1)!.url, tenants)
    }
    const rounds = range(ROUNDS, () => SIZES.map((tenants, index) => probe('measure', servers[index]!.url, tenants)))
    for (const [key, [name, unit]] of Object.entries(ROWS) as [keyof Measures, string[]][]) {
      const figures = SIZES.map((_, index) => `${median(rounds.map(round => round[index]![key])).toFixed(unit === 'MB' ? 0 : 2)} ${unit}`)
      const ratio = median(rounds.map(([few, many]) => many![key] / few![key]))
      console.log(`| ${store} | ${name} | ${figures.join(' | ')} | ${ratio.toFixed(1)}× |`)
      if (ratio > LIMIT) process.exitCode = 1
    }
  }
  finally {
    for (const server of servers) await server.close()
  }
}

console.log('| Store | Cost | 100 tenants | 10,000 tenants | Ratio |\n|---|---|--:|--:|--:|')
await compare('Redis', startRedis)
await compare('Postgres', startPostgresWithTables)
if (process.exitCode) console.log(`A ratio is above ${LIMIT}×.`)
