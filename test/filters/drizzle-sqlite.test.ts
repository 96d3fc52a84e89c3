import { getTableColumns } from 'drizzle-orm'
import * as lite from 'drizzle-orm/sqlite-core'
import { afterAll, beforeAll, expect, it } from 'vitest'
import { toDrizzleWhere } from 'nuxt-can/filters/drizzle'
import { startSqlite } from '../support/sqlite.ts'
import { documents, drizzleContract } from './drizzle.ts'
import { EQUALITY, ORDER, SEARCH, idsOf, linked, planOf, sampleRows } from './property.ts'
import * as v from './values.ts'

const items = lite.sqliteTable('items', {
  id: lite.integer().primaryKey(),
  parentId: lite.integer(),
  text: lite.text(),
  loose: lite.text(),
  stamp: lite.text(),
  int: lite.integer(),
  float: lite.real(),
  price: lite.numeric({ mode: 'number' }),
  count: lite.numeric({ mode: 'bigint' }),
  big: lite.blob({ mode: 'bigint' }),
  flag: lite.integer({ mode: 'boolean' }),
  seconds: lite.integer({ mode: 'timestamp' }),
  millis: lite.integer({ mode: 'timestamp_ms' }),
  meta: lite.text({ mode: 'json' }),
})

// SQLite lets a column hold values of another type, so some rows do.
const texts = [...v.TEXTS, ...v.ODD_TEXTS, 'b\0a']
const rows = sampleRows({
  text: texts, loose: texts, stamp: [...v.TIMES, 'a', '2026-01-01T00:00'],
  int: [...v.INTEGERS, 1.5, 'a', '', Buffer.from('a')], float: [...v.FLOATS, Infinity, 'a'], price: v.FLOATS, count: [0, 1, -1],
  big: v.BIGINTS.map(value => Buffer.from(String(value))), flag: [0, 1, 2],
  seconds: [...v.DATES.map(date => +date / 1000), '2026-01-01 00:00:00'], millis: [...v.DATES.map(Number), +v.DATES[0] + 0.5],
  meta: documents.map(value => JSON.stringify(value)),
}, 120)

const ordered = values => ({ operators: [...EQUALITY, ...ORDER], values })
const words = { operators: [...EQUALITY, ...ORDER, ...SEARCH], values: [...v.TEXTS, 'İ', 'ı', new v.Id('a')] }
const fields = {
  text: words, loose: words,
  // Date-times in a text column compare as text, which is exact when both sides are written alike.
  stamp: { ...ordered([...v.DATES, ...v.TIMES]), anything: [...v.DATES, ...v.TIMES, 'a', 1, true] },
  int: ordered([...v.INTEGERS, 1.5, 1n, Infinity, '1', 'a']), float: ordered(v.NUMBERS), price: ordered([0, 1, 0.1, 1.5]),
  count: ordered([...v.BIGINTS, 0.5]), big: ordered([...v.BIGINTS, 0.5, 2 ** 60]), flag: { operators: EQUALITY, values: [true, false] },
  seconds: ordered(v.INSTANTS), millis: ordered(v.INSTANTS),
}

const columns = Object.entries(getTableColumns(items)).map(([name, column]) => `"${name}" ${column.getSQLType()} ${name === 'loose' ? 'collate nocase' : ''}`)
const { db, sqlite, stop } = startSqlite({ sql: `create table items (${columns})`, schema: { records: items } })

let records
beforeAll(async () => {
  for (const row of rows) {
    sqlite.prepare(`insert into items (${Object.keys(row)}) values (${Object.keys(row).map(() => '?')})`).run(...Object.values(row))
  }
  records = linked(await db.select().from(items))
})
afterAll(stop)

const { find } = drizzleContract({ items, fields, runs: 800, state: () => ({ db, records }) })

it('lets an index serve an ownership rule with a deny beside it', () => {
  sqlite.exec('create index by_text on items (text)')
  const { sql, params } = find(planOf({ allows: [{ text: ['eq', 'a'] }], denies: [{ flag: ['eq', true] }] })).toSQL()
  expect(JSON.stringify(sqlite.prepare(`explain query plan ${sql}`).all(...params))).toContain('USING INDEX by_text')
})

it('ignores the case of every letter as JavaScript does', async () => {
  const letters = lite.sqliteTable('letters', { id: lite.integer(), letter: lite.text() })
  sqlite.exec('create table letters (id integer, letter text)')
  const capitals = Array.from({ length: 0x20000 }, (_, code) => String.fromCodePoint(code)).filter(letter => letter !== letter.toLowerCase() && letter !== 'Σ')
  const insert = sqlite.prepare('insert into letters values (?, ?)')
  capitals.forEach((letter, id) => insert.run(id, letter))

  for (let start = 0; start < capitals.length; start += 100) {
    const wanted = capitals.slice(start, start + 100).map(letter => letter.toLowerCase())
    const where = toDrizzleWhere(planOf({ allows: [{ letter: ['in', wanted, { caseInsensitive: true }] }] }), letters)
    expect(idsOf(await db.select().from(letters).where(where))).toEqual(capitals.flatMap((letter, id) => wanted.includes(letter.toLowerCase()) ? [id] : []))
  }
})
