import { getTableColumns, sql } from 'drizzle-orm'
import * as my from 'drizzle-orm/mysql-core'
import { drizzle } from 'drizzle-orm/mysql2'
import fc from 'fast-check'
import { createConnection } from 'mysql2/promise'
import { afterAll, beforeAll, describe, expect, it } from 'vitest'
import { toDrizzleWhere } from 'nuxt-can/filters/drizzle'
import { mariadbPath, startMariadb } from '../support/mariadb.ts'
import { convertedTests, pairTests } from './conditions.ts'
import { isVersion1, treeOf } from './drizzle-versions.ts'
import { documents, drizzleContract } from './drizzle.ts'
import { EQUALITY, ORDER, SEARCH, idsOf, linked, planOf, sampleRows } from './property.ts'
import * as v from './values.ts'

const items = my.mysqlTable('items', {
  id: my.int().primaryKey(),
  parentId: my.int(),
  text: my.text(),
  loose: my.varchar({ length: 40 }),
  padded: my.varchar({ length: 40 }),
  latin: my.varchar({ length: 40 }),
  code: my.char({ length: 3 }),
  state: my.mysqlEnum(v.STATES),
  int: my.int(),
  small: my.tinyint({ unsigned: true }),
  year: my.year(),
  wide: my.bigint({ mode: 'number' }),
  big: my.bigint({ mode: 'bigint' }),
  ...isVersion1 && { bigText: my.bigint({ mode: 'string' }) },
  float: my.double(),
  real: my.float(),
  fixed: my.float({ precision: 10, scale: 2 }),
  long: my.float({ precision: 53 }),
  price: my.decimal({ mode: 'number', precision: 65, scale: 30 }),
  cents: my.decimal({ mode: 'number', precision: 10, scale: 2 }),
  total: my.decimal({ precision: 65, scale: 38 }),
  count: my.decimal({ mode: 'bigint', precision: 30 }),
  flag: my.boolean(),
  at: my.datetime({ fsp: 6 }),
  zoned: my.timestamp({ fsp: 6 }),
  day: my.date(),
  atText: my.datetime({ mode: 'string' }),
  dayText: my.date({ mode: 'string' }),
  time: my.time(),
  meta: my.json(),
})
const EXTRAS = { padded: 'collate utf8mb4_bin', latin: 'character set latin1', code: 'character set utf8mb3', zoned: 'null' }

const written = time => time.replace('T', ' ').replace('Z', '')
const texts = [...v.TEXTS, ...v.ODD_TEXTS, '1\n', '-1']
const latin = ['a', 'A', 'a ', 'é', 'É', 'e', '']
const days = ['2026-01-01', '2026-01-02', '1969-12-31']
const bigints = v.BIGINTS.map(String)
const rows = sampleRows({
  text: texts, loose: texts, padded: texts, latin, code: ['a', 'a b', 'A', 'a ', ''], state: v.STATES,
  int: v.INTEGERS, small: [0, 1, 255], year: [2001, 2026], wide: bigints, big: bigints, bigText: bigints, float: v.FLOATS, real: [...v.FLOATS, 1.2345678],
  fixed: [0.1, 1, 12345.67], long: [0.1, 1.2345678], price: v.DECIMALS, cents: v.PRICES, total: v.DECIMALS, count: bigints, flag: [0, 1, 2],
  at: [...v.MICRO_TIMES.map(written), '0000-00-00'], zoned: v.MICRO_TIMES.filter(time => time > '2').map(written),
  day: [...days, '2026-00-00'], atText: days, dayText: [...days, '0000-00-00'], time: ['09:00:00', '23:00:00'],
  meta: documents.map(value => JSON.stringify(value)),
}, 80)

const text = values => ({ operators: [...EQUALITY, ...ORDER, ...SEARCH], values })
const ordered = values => ({ operators: [...EQUALITY, ...ORDER], values })
const words = text([...v.TEXTS, 'İ', 'ı', new v.Id('a')])
// The server refuses to compare a column with text that its character set lacks.
const fields = {
  text: words, loose: words, padded: words, latin: { ...text(latin), anything: [...latin, 1, true] }, code: { ...text(['a', 'a ', 'a b', ' ', 'A']), anything: ['a', '😀', 1] }, state: text([...v.STATES, 'live', '1']),
  int: ordered(v.NUMBERS), small: ordered(v.NUMBERS), year: ordered([1, 26, 2026]), wide: ordered([...v.INTEGERS, 1.5, 1n]),
  big: ordered([...v.BIGINTS, ...v.NUMBERS, 2 ** 60]), count: ordered([...v.BIGINTS, 0.5]), ...isVersion1 && { bigText: text(['1', '01', '-1']) },
  float: ordered(v.NUMBERS), real: ordered([...v.NUMBERS, 1.23457]), price: ordered(v.NUMBERS), cents: ordered(v.NUMBERS),
  fixed: ordered([0.1, 12345.67]), long: ordered([0.1, 1.2345678, 1.23457]),
  flag: { operators: EQUALITY, values: [true, false] }, at: ordered(v.INSTANTS), zoned: ordered(v.INSTANTS), day: ordered(v.INSTANTS),
  dayText: text([...days, '2026', '2026-1-1']), time: text(['09:00:00', '9:00']),
}

const exact = ['int', 'big', 'total', 'count', ...isVersion1 ? ['bigText'] : []]
const rounded = ['int', 'small', 'wide', 'float', 'real', 'fixed', 'long', 'cents']
const dates = ['at', 'zoned', 'day']
const converted = [
  ...convertedTests('number', [...exact, ...rounded, 'price', 'flag'], v.AS_NUMBERS),
  ...convertedTests('number', ['big', 'total'], [2 ** 60, String(2n ** 60n + 1n), `${2n ** 60n}.5`, 1e40, -1e70, 1e-50, -1e-50]),
  ...convertedTests('date', [...dates, 'atText', 'dayText'], v.AS_DATES),
  ...convertedTests('text', ['text', 'padded', 'state', 'dayText', 'int'], [...v.TEXTS, v.TIMES[0]]),
]
const pairs = [
  pairTests([...rounded, 'flag']), pairTests(['int', 'big', 'count']), pairTests([...dates, 'int']),
  pairTests(['text', 'padded', 'latin', 'code', 'state', 'int'], { operators: ['eq', 'neq'] }),
  fc.constantFrom('eq', 'neq').map(op => ({ parent: { loose: [op, '$record.loose'] } })),
  pairTests(exact, { as: 'number' }), pairTests(rounded, { as: 'number' }), pairTests([...dates, 'atText', 'dayText'], { as: 'date' }),
]

describe.skipIf(!mariadbPath)('on MariaDB', () => {
  let server, client, db, records
  beforeAll(async () => {
    server = await startMariadb()
    client = await createConnection({ uri: server.url, supportBigNumbers: true })
    const columns = Object.entries(getTableColumns(items)).map(([name, column]) => `\`${name}\` ${column.getSQLType()} ${EXTRAS[name] ?? ''}`)
    await client.query(`set time_zone = '+09:00', sql_mode = ''`)
    await client.query(`create table items (${columns}, key (id), key (parentId), key (loose))`)
    const names = Object.keys(getTableColumns(items))
    await client.query('insert into items (??) values ?', [names, rows.map(row => names.map(name => row[name]))])
    db = drizzle({ client, mode: 'planetscale', ...treeOf(items) })
    records = linked(await db.select().from(items))
  })
  afterAll(async () => {
    await client?.end()
    await server?.close()
  })

  drizzleContract({ items, fields, converted, pairs, runs: 400, state: () => ({ db, records }) })

  it('gives no row the cached answer of a subquery for its lookalike', async () => {
    const teams = my.mysqlTable('teams', { id: my.int(), lead: my.varchar({ length: 40 }) })
    const notes = my.mysqlTable('notes', { id: my.int(), teamId: my.int(), author: my.varchar({ length: 40 }) })
    await client.query('create table teams (id int primary key, `lead` varchar(40)) select 1 as id, "ana" as `lead` union select 2, "bo"')
    await client.query('create table notes (id int primary key, teamId int, author varchar(40))')
    await db.insert(notes).values(['ana', 'ANA', 'aña', 'ana '].map((author, index) => ({ id: index + 1, teamId: 1, author })))
    const relations = {}
    relations.team = { one: teams, fields: [notes.teamId], references: [teams.id], relations: { notes: { many: notes, fields: [teams.id], references: [notes.teamId] } } }

    for (const team of [{ lead: '$record.author' }, { '$record.author': 'ana' }, { notes: ['some', { id: 1, author: '$record.author' }] }]) {
      const find = async rules => idsOf(await db.select().from(notes).where(toDrizzleWhere(planOf(rules), notes, { relations })))
      expect(await find({ allows: [{ team }, { id: 99 }] })).toEqual([1])
      expect(await find({ denies: [{ team }] })).toEqual([2, 3, 4])
    }
  })

  it('tells ana from ANA, aña and "ana ", through the index', async () => {
    const posts = my.mysqlTable('posts', { id: my.int(), authorId: my.varchar({ length: 40 }) })
    await client.query('create table posts (id int, authorId varchar(40), key by_author (authorId)) select seq as id, concat("u", seq) as authorId from seq_5_to_2000')
    await db.insert(posts).values(['ana', 'ANA', 'aña', 'ana '].map((authorId, index) => ({ id: index + 1, authorId })))
    expect((await client.query('select id from posts where authorId = "ana"'))[0]).toHaveLength(4)

    const query = rules => db.select().from(posts).where(toDrizzleWhere(planOf(rules, { id: 'ana' }), posts))
    const owned = { authorId: '$ctx.id' }
    expect(idsOf(await query({ allows: [owned] }))).toEqual([1])
    expect(idsOf(await query({ allows: [{ id: ['lt', 5] }], denies: [owned] }))).toEqual([2, 3, 4])
    expect((await db.execute(sql`explain ${query({ allows: [owned] }).getSQL()}`))[0]).toMatchObject([{ key: 'by_author' }])
  })
})
