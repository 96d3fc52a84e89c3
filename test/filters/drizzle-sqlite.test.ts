import { getTableColumns } from 'drizzle-orm'
import * as lite from 'drizzle-orm/sqlite-core'
import fc from 'fast-check'
import { afterAll, beforeAll, expect, it } from 'vitest'
import { toDrizzleWhere } from 'nuxt-can/filters/drizzle'
import { startSqlite } from '../support/sqlite.ts'
import { convertedTests, pairTests } from './conditions.ts'
import { isVersion1, treeOf } from './drizzle-versions.ts'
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
  total: lite.numeric(),
  count: lite.numeric({ mode: 'bigint' }),
  big: lite.blob({ mode: 'bigint' }),
  flag: lite.integer({ mode: 'boolean' }),
  seconds: lite.integer({ mode: 'timestamp' }),
  millis: lite.integer({ mode: 'timestamp_ms' }),
  meta: lite.text({ mode: 'json' }),
})

// SQLite lets a column hold values of another type, so some rows do. Drizzle 1.0 converts more of them.
const strays = values => isVersion1 ? [] : values
const texts = [...v.TEXTS, ...v.ODD_TEXTS, 'b\0a']
const rows = sampleRows({
  text: texts, loose: texts, stamp: [...v.TIMES, 'a', '2026-01-01T00:00'],
  int: [...v.INTEGERS, 1.5, 'a', ...strays(['', Buffer.from('a')])], float: [...v.FLOATS, Infinity, 'a'], price: v.FLOATS,
  total: [...v.FLOATS, ...v.PRICES, 1e-7, 1e-6, 'a'], count: [0, 1, -1],
  big: v.BIGINTS.map(value => Buffer.from(String(value))), flag: [0, 1, 2],
  seconds: [...v.DATES.map(date => +date / 1000), ...strays(['2026-01-01 00:00:00'])], millis: [...v.DATES.map(Number), +v.DATES[0] + 0.5, 2 ** 48],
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
const { db: byProxy, sqlite, stop } = startSqlite({ sql: `create table items (${columns})`, ...treeOf(items) })
// Only Drizzle 1.0 has a driver for node:sqlite.
const db = isVersion1 ? (await import('drizzle-orm-1/node-sqlite')).drizzle({ client: sqlite, ...treeOf(items) }) : byProxy

let records
beforeAll(async () => {
  for (const row of rows) {
    sqlite.prepare(`insert into items (${Object.keys(row)}) values (${Object.keys(row).map(() => '?')})`).run(...Object.values(row))
  }
  records = linked(await db.select().from(items))
})
afterAll(stop)

const converted = [
  ...convertedTests('number', ['int', 'float', 'price', 'total', 'count', 'big', 'flag'], v.AS_NUMBERS),
  ...convertedTests('date', ['seconds', 'millis'], v.AS_DATES),
  ...convertedTests('text', ['text', 'loose', 'stamp'], [...v.TEXTS, v.TIMES[0]]),
]
const pairs = [
  pairTests(['parentId', 'price', 'flag']), pairTests(['count', 'big']), pairTests(['seconds', 'millis', 'price']),
  fc.constantFrom('eq', 'lt').map(op => ({ int: [op, '$record.price'] })),
  pairTests(['int', 'float', 'total'], { as: 'number' }), pairTests(['seconds', 'millis'], { as: 'date' }),
]

const { find } = drizzleContract({ items, fields, converted, pairs, runs: 600, state: () => ({ db, records }) })

it('lets an index serve an ownership rule with a deny beside it', () => {
  sqlite.exec('create index by_text on items (text)')
  const { sql, params } = find(planOf({ allows: [{ text: ['eq', 'a'] }], denies: [{ flag: ['eq', true] }] })).toSQL()
  expect(JSON.stringify(sqlite.prepare(`explain query plan ${sql}`).all(...params))).toContain('USING INDEX by_text')
})

it.runIf(isVersion1)('lets no empty text, which Drizzle reads as 0, past a deny', async () => {
  const imported = lite.sqliteTable('imported', { id: lite.integer(), level: lite.integer() })
  sqlite.exec(`create table imported (id integer, level integer); insert into imported values (1, 1), (2, '')`)
  expect(await db.select().from(imported)).toContainEqual({ id: 2, level: 0 })
  expect(idsOf(await db.select().from(imported).where(toDrizzleWhere(planOf({ denies: [{ level: 0 }] }), imported)))).toEqual([1])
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
