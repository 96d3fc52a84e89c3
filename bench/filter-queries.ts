import { deepStrictEqual } from 'node:assert'
import { and, desc, eq, gt, sql } from 'drizzle-orm'
import type { Query, SQL } from 'drizzle-orm'
import { drizzle } from 'drizzle-orm/node-postgres'
import { boolean, integer, jsonb, numeric, pgTable, text } from 'drizzle-orm/pg-core'
import pg from 'pg'
import { defineAccess } from 'nuxt-can/core'
import { toDrizzleWhere } from 'nuxt-can/filters/drizzle'
import { median } from './clock.ts'

const ROUNDS = Number(process.env.ROUNDS ?? 1001)
const LIMIT = 1.5

const posts = pgTable('posts', {
  id: integer().primaryKey(),
  org: text().notNull(),
  authorId: text('author_id'),
  locked: boolean().notNull(),
  email: text(),
  price: numeric({ mode: 'number' }),
  total: numeric({ precision: 12, scale: 2 }),
  meta: jsonb(),
})

const SETUP = `
  create table posts as select
    n as id, 'org' || abs(hashint4(n)) % 120 as org, 'u' || n % 50000 as author_id, n % 7 = 0 as locked,
    'Kim.' || n || '@Example.com' as email, n / 100.0 as price, (n / 100.0)::numeric(12, 2) as total,
    jsonb_build_object('team', 't' || n % 50000, 'pinned', n % 2 = 0) as meta
    from generate_series(1, 1000000) n;
  alter table posts add primary key (id);
  create index on posts (org);
  create index on posts (author_id);
  create index on posts (lower(email));
  create index on posts (price);
  create index on posts (total);
  create index on posts ((meta ->> 'team'))`

interface Case {
  name: string
  allow: object
  deny?: object
  byHand: () => SQL | undefined
  /** It asks for the newest 20. */
  isPage?: boolean
}

const CASES: Case[] = [
  {
    name: 'Ownership with a deny',
    allow: { authorId: 'u7' },
    deny: { locked: true },
    byHand: () => and(eq(posts.authorId, 'u7'), eq(posts.locked, false)),
  },
  { name: 'A `numeric` comparison', allow: { price: ['gt', 9999.8] }, byHand: () => gt(posts.price, 9999.8) },
  {
    name: 'The same on text, with `as: \'number\'`',
    allow: { total: ['gt', '9999.80', { as: 'number' }] },
    byHand: () => gt(posts.total, '9999.80'),
  },
  {
    name: '`caseInsensitive` equality',
    allow: { email: ['eq', 'kim.7@example.com', { caseInsensitive: true }] },
    byHand: () => eq(sql`lower(${posts.email})`, 'kim.7@example.com'),
  },
  { name: 'A `jsonb` key', allow: { meta: { team: 't7' } }, byHand: () => eq(sql`${posts.meta} ->> 'team'`, 't7') },
  {
    name: 'A page of one tenant, by a text column',
    allow: { org: 'org7' },
    byHand: () => eq(posts.org, 'org7'),
    isPage: true,
  },
]

interface PlanNode {
  'Node Type': string
  'Index Name'?: string
  'Plans'?: PlanNode[]
}

const outline = (node: PlanNode): unknown[] => [node['Node Type'], node['Index Name'], node.Plans?.map(outline)]

type Run = () => PromiseLike<unknown>

async function timed(run: Run): Promise<number> {
  const start = performance.now()
  await run()
  return performance.now() - start
}

/** The median time of each, and the median of their ratios, over alternating rounds. */
async function race(ours: Run, byHand: Run): Promise<{ ours: number, byHand: number, ratio: number }> {
  const rounds: { ours: number, byHand: number }[] = []
  for (let round = 0; round < 2 * ROUNDS; round++) rounds.push({ ours: await timed(ours), byHand: await timed(byHand) })
  const warm = rounds.slice(ROUNDS)
  return {
    ours: median(warm.map(round => round.ours)),
    byHand: median(warm.map(round => round.byHand)),
    ratio: median(warm.map(round => round.ours / round.byHand)),
  }
}

function checkerFor({ allow, deny }: Case) {
  const rule = { action: 'read', resource: 'post' }
  const denies = deny ? [{ ...rule, effect: 'deny', condition: deny }] : []
  const rules = [{ ...rule, effect: 'allow', condition: allow }, ...denies]
  return defineAccess({ strict: true, rules } as never).for({})
}

async function compare(client: pg.Client, each: Case): Promise<void> {
  const db = drizzle({ client })
  const access = checkerFor(each)

  function select(where: SQL | undefined) {
    const query = db.select().from(posts).where(where)
    return each.isPage ? query.orderBy(desc(posts.id)).limit(20) : query
  }
  const ours = () => select(toDrizzleWhere(access.plan('read', 'post'), posts))
  const byHand = () => select(each.byHand())
  const [ourQuery, theirQuery] = [ours().toSQL(), byHand().toSQL()]

  const send = (query: Query, prefix = '') => client.query(prefix + query.sql, query.params)
  const planOf = async (query: Query) =>
    outline((await send(query, 'explain (format json) ')).rows[0]['QUERY PLAN'][0].Plan)
  deepStrictEqual(await ours(), await byHand(), `${each.name}: the rows differ`)
  deepStrictEqual(await planOf(ourQuery), await planOf(theirQuery), `${each.name}: the plans differ`)

  const sent = await race(() => send(ourQuery), () => send(theirQuery))
  const built = await race(ours, byHand)
  const times = [sent.ours, sent.byHand].map(time => `${time.toFixed(2)} ms`)
  const ratios = [sent.ratio, built.ratio].map(ratio => `${ratio.toFixed(2)}×`)
  console.log(`| ${[each.name, ...times, ...ratios].join(' | ')} |`)
  if (sent.ratio > LIMIT) process.exitCode = 1
}

export async function compareAll(url: string): Promise<void> {
  const client = new pg.Client(url)
  await client.connect()
  await client.query(SETUP)
  await client.query('vacuum analyze posts')
  console.log('| Rule | nuxt-can | By hand | Ratio | With the filter\'s making |\n|---|--:|--:|--:|--:|')
  for (const each of CASES) await compare(client, each)
  await client.end()
}
