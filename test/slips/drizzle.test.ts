import { PGlite } from '@electric-sql/pglite'
import { eq, sql } from 'drizzle-orm'
import * as pg from 'drizzle-orm/pg-core'
import { drizzle } from 'drizzle-orm/pglite'
import * as lite from 'drizzle-orm/sqlite-core'
import { afterAll, beforeAll, describe, expect, it } from 'vitest'
import { MemoryAdapter } from 'nuxt-can/adapters/memory'
import { defineAccess, fromSnapshot } from 'nuxt-can/core'
import { toDrizzleWhere } from 'nuxt-can/filters/drizzle'
import { Engine, when } from 'nuxt-can/iam'
import { captureConsole } from '../support/quiet.ts'
import { startSqlite } from '../support/sqlite.ts'
import { ALLOW_ALL, afterJson, allowWhen, ask, denyWhen, expectAnswer, expectSlip, rowContract } from './support.ts'

captureConsole()

const NOON = { environment: { now: '2026-06-15T12:00:00.000Z' } }
const LOCKED = denyWhen({ locked: ['eq', true] })
const BOTH_TEXT = 'are both text, and the order of characters'

function drizzleContract(client, posts) {
  const row = (options?) => client().query.posts.findFirst({ where: eq(posts.id, 1), ...options })
  rowContract(row)

  it('refuses a row that was selected without the field of a deny', async () => {
    const [selected] = await client().select({ id: posts.id }).from(posts).where(eq(posts.id, 1))
    const [joined] = await client().select({ posts }).from(posts).where(eq(posts.id, 1))
    for (const partial of [selected, joined, await row({ columns: { locked: false } })]) {
      expectSlip('"locked" is missing from the record', LOCKED, {}, partial)
    }
    expectAnswer(false, LOCKED, {}, await row())
  })

  it('still reads a null column as null', async () => {
    expectAnswer(true, LOCKED, {}, await row({ where: eq(posts.id, 3) }))
  })

  it('refuses a row that was not found', async () => {
    expectSlip('it is undefined, as a row that was not found is', ALLOW_ALL, {}, await row({ where: eq(posts.id, 99) }))
  })

  it('refuses to order a numeric column as text', async () => {
    expectSlip(BOTH_TEXT, allowWhen({ total: ['lte', '$ctx.cap'] }), { cap: '500.00' }, await row())
  })

  it('refuses to order a time in text against an ISO instant', async () => {
    expectSlip(BOTH_TEXT, allowWhen({ opens: ['lte', '$env.now'] }), {}, await row(), NOON)
  })

  it('reads a day as midnight UTC with as: date', async () => {
    const definition = allowWhen({ day: ['lte', '$env.now', { as: 'date' }] })
    expectAnswer(true, definition, {}, await row(), { environment: { now: new Date('2026-06-15T00:00:00Z') } })
    expectAnswer(false, definition, {}, await row(), { environment: { now: new Date('2026-06-14T23:59:59Z') } })
  })

  it('refuses a time with no zone with as: date', async () => {
    expect(ask({ ...allowWhen({ local: ['gte', '$env.now', { as: 'date' }] }), strict: true }, {}, await row(), NOON))
      .toEqual({ server: false, browser: false, reports: [expect.stringContaining(`"local" is text that cannot be read as: 'date'`)] })
  })

  it('refuses a bigint that JSON has turned into text', async () => {
    expectSlip('"big" is text, but the value to compare is a number', denyWhen({ big: ['eq', 5] }), {}, afterJson(await row({ where: eq(posts.id, 2) })))
  })

  it.each([
    ['an id in text', denyWhen({ by: ['eq', '$ctx.id'] }), { id: '7' }],
    ['a missing key', denyWhen({ '$ctx.banned': ['eq', true] }), { id: 7 }],
    ['a guest', allowWhen({ by: ['neq', '$ctx.id'] }), null],
  ])('filters out what a check refuses for %s', async (_, definition, subject) => {
    const rows = await client().select().from(posts).orderBy(posts.id)
    for (const strict of [false, true]) {
      const checker = defineAccess({ ...definition, strict }).for(subject)
      const found = await client().select().from(posts).where(toDrizzleWhere(checker.plan('read', 'post'), posts)).orderBy(posts.id)
      expect(found).toEqual(rows.filter(row => checker.can('read', 'post', row)))
      expect(found.some(({ id }) => id === 1)).toBe(!strict)
    }
  })

  describe.each([false, true])('an Engine with strict: %s', (strict) => {
    it.each([[7, [1]], ['7', [1]], [8, [2]], ['07', []], ['seven', []]])('finds the posts that the subject %o owns', async (id, owned) => {
      const permissions = [{ action: 'read', resource: 'post', conditions: when().isOwner('by').buildAll() }]
      const engine = new Engine({ strict, adapter: new MemoryAdapter({ roles: [{ id: 'author', name: 'Author', permissions }] }) })
      await engine.admin.assignRole(id, 'author')
      const checker = await engine.for(id)
      const browser = fromSnapshot(afterJson(checker.snapshot()))

      const rows = await client().select().from(posts).orderBy(posts.id)
      const expected = rows.map(row => owned.includes(row.id))
      expect(await Promise.all(rows.map(row => engine.can(id, 'read', { type: 'post', id: row.id, attributes: row })))).toEqual(expected)
      expect(rows.map(row => checker.can('read', 'post', row))).toEqual(expected)
      expect(rows.map(row => browser.can('read', 'post', afterJson(row)))).toEqual(expected)
      for (const source of [checker, browser]) {
        const found = await client().select().from(posts).where(toDrizzleWhere(source.plan('read', 'post'), posts))
        expect(found.map(row => row.id)).toEqual(owned)
      }
    })
  })
}

describe('rows from Postgres', () => {
  const posts = pg.pgTable('posts', {
    id: pg.integer().primaryKey(),
    by: pg.integer(),
    locked: pg.boolean(),
    total: pg.numeric({ precision: 10, scale: 2 }),
    big: pg.bigint({ mode: 'bigint' }),
    opens: pg.timestamp({ mode: 'string', withTimezone: true }),
    local: pg.timestamp({ mode: 'string' }),
    day: pg.date(),
  })
  let db

  beforeAll(async () => {
    db = drizzle(await PGlite.create(), { schema: { posts } })
    await db.$client.exec(`
      set timezone = 'UTC';
      create table posts (id int primary key, by int, locked boolean, total numeric(10, 2), big bigint, opens timestamptz, local timestamp, day date);
      insert into posts values (1, 7, true, 10000, 9007199254740993, '2026-06-15 23:00Z', '2026-06-15 23:00', '2026-06-15');
      insert into posts (id, by, locked, big) values (2, 8, false, 5), (3, null, null, null)`)
  })

  afterAll(() => db?.$client.close())

  drizzleContract(() => db, posts)

  it.each(['Asia/Kolkata', 'America/St_Johns', 'Pacific/Auckland'])('reads one instant with as: date in the zone %s', async (zone) => {
    const row = await db.transaction(async (tx) => {
      await tx.execute(sql`select set_config('timezone', ${zone}, true)`)
      return tx.query.posts.findFirst({ where: eq(posts.id, 1) })
    })
    expect(row.opens).not.toContain('23:00')
    expectAnswer(true, allowWhen({ opens: ['eq', '$env.now', { as: 'date' }] }), {}, row, { environment: { now: new Date('2026-06-15T23:00Z') } })
  })
})

describe('rows from SQLite', () => {
  const posts = lite.sqliteTable('posts', {
    id: lite.integer().primaryKey(),
    by: lite.integer(),
    locked: lite.integer({ mode: 'boolean' }),
    total: lite.numeric(),
    big: lite.blob({ mode: 'bigint' }),
    opens: lite.text(),
    local: lite.text(),
    day: lite.text(),
  })
  const { db, sqlite, stop } = startSqlite({
    schema: { posts },
    sql: `
      create table posts (id integer primary key, by integer, locked integer, total numeric, big blob, opens text, local text, day text);
      insert into posts values (1, 7, 1, 10000.00, cast('9007199254740993' as blob), '2026-06-15 23:00:00+00:00', datetime('2026-06-15T23:00Z'), '2026-06-15');
      insert into posts (id, by, locked, big) values (2, 8, 0, cast('5' as blob)), (3, null, null, null)`,
  })

  afterAll(stop)

  drizzleContract(() => db, posts)

  it('refuses a flag that comes as 1', async () => {
    const [selected] = await db.select({ locked: sql`locked` }).from(posts).where(eq(posts.id, 1))
    for (const row of [selected, sqlite.prepare('select * from posts where id = 1').get()]) {
      expectSlip('"locked" is a number, but the value to compare is a boolean', LOCKED, {}, row)
    }
  })
})
