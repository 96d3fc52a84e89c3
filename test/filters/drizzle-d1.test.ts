import { and, inArray } from 'drizzle-orm'
import { drizzle } from 'drizzle-orm/d1'
import * as lite from 'drizzle-orm/sqlite-core'
import { afterAll, beforeAll, expect, it } from 'vitest'
import { toDrizzleWhere } from 'nuxt-can/filters/drizzle'
import { startD1 } from '../support/d1.ts'
import { allowedIds, checkerOf, idsOf } from './property.ts'

const posts = lite.sqliteTable('posts', { id: lite.integer(), team: lite.text(), score: lite.real(), meta: lite.text({ mode: 'json' }) })

const teams = ['o\'brien', '\'); drop table posts; --', 'a?', 'é\\', '😀', 'plain']
const records = teams.map((team, index) => ({ id: index - 2, team, score: index / 10, meta: { team } }))
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index))
const padded = (wanted, length) => [wanted, ...times(length - 1, index => `${wanted} ${index}`)]

let db, stop
beforeAll(async () => {
  const started = await startD1()
  stop = started.stop
  await started.d1.exec('create table posts (id integer, team text, score real, meta text)')
  db = drizzle(started.d1)
  await db.insert(posts).values(records)
})
afterAll(() => stop())

it('is held to 100 parameters', async () => {
  await expect(db.select().from(posts).where(inArray(posts.id, times(101, Number)))).rejects.toThrow()
})

it.each([
  ['six lists of 20', times(6, index => ({ team: ['in', padded(teams[index % 5], 20)] }))],
  ['60 lists of 8', times(60, index => ({ team: ['in', padded(teams[index % 5], 8)] }))],
  ['300 rules', times(300, index => ({ id: -index, score: ['lt', index % 10 ? 1 : 0.15] }))],
  ['40 keys of a document', times(40, index => ({ meta: { team: teams[index % 5] } }))],
  ['a list longer than a statement, among 200 rules', [{ team: ['in', padded(teams[0], 20_000)] }, ...times(200, index => ({ id: index + 2 }))]],
])('takes %s, and leaves 50 parameters to the query', async (_, conditions) => {
  for (const access of [checkerOf({ allows: conditions }), checkerOf({ denies: conditions })]) {
    const mine = inArray(posts.id, times(50, index => index - 2))
    const found = await db.select().from(posts).where(and(toDrizzleWhere(access.plan('read', 'item'), posts), mine))
    expect(idsOf(found)).toEqual(allowedIds(access, records))
    expect(found).not.toHaveLength(0)
  }
})
