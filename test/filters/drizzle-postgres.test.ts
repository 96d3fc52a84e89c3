import { PGlite } from '@electric-sql/pglite'
import { getTableColumns, sql } from 'drizzle-orm'
import * as pg from 'drizzle-orm/pg-core'
import { drizzle } from 'drizzle-orm/pglite'
import { afterAll, beforeAll, expect, it } from 'vitest'
import { toDrizzleWhere } from 'nuxt-can/filters/drizzle'
import { documents, drizzleContract, optionsFor } from './drizzle.ts'
import { EQUALITY, LIST, ORDER, SEARCH, allowedIds, checkerOf, idsOf, lengthTests, linked, listsOf, planOf, sampleRows } from './property.ts'
import { LIST_TESTS, expectStored, stored } from './stored.ts'
import * as v from './values.ts'

const items = pg.pgTable('items', {
  id: pg.integer().primaryKey(),
  parentId: pg.integer(),
  text: pg.text(),
  sorted: pg.varchar(),
  loose: pg.text(),
  code: pg.char({ length: 3 }),
  uuid: pg.uuid(),
  state: pg.pgEnum('state', v.STATES)(),
  int: pg.integer(),
  small: pg.smallint(),
  wide: pg.bigint({ mode: 'number' }),
  big: pg.bigint({ mode: 'bigint' }),
  float: pg.doublePrecision(),
  real: pg.real(),
  price: pg.numeric({ mode: 'number' }),
  flag: pg.boolean(),
  at: pg.timestamp(),
  zoned: pg.timestamp({ withTimezone: true }),
  day: pg.date({ mode: 'date' }),
  dayText: pg.date(),
  tags: pg.text().array(),
  scores: pg.integer().array(),
  meta: pg.jsonb(),
})
const COLLATIONS = { sorted: 'collate "und-x-icu"', loose: 'collate loose' }

const texts = [...v.TEXTS, ...v.ODD_TEXTS]
const floats = [...v.FLOATS, 'NaN', 'Infinity']
const days = ['2026-01-01', '2026-01-02', '1969-12-31']
const rows = sampleRows({
  text: texts, sorted: texts, loose: ['a', 'A', 'e', 'é', 'É', 'ab', ''], code: ['a', 'a b', 'A', ''], uuid: v.UUIDS, state: v.STATES,
  int: v.INTEGERS, small: [0, 1, -1], wide: v.BIGINTS.map(String), big: v.BIGINTS.map(String), float: floats, real: floats, price: floats,
  flag: [true, false], at: v.MICRO_TIMES, zoned: [...v.MICRO_TIMES, 'infinity'], day: [...days, '-infinity'], dayText: days,
  tags: listsOf(['a', 'A', 'B', 'É', '\'"{,}', null]), scores: listsOf([0, 1, 2, null]), meta: documents,
}, 80)

const text = values => ({ operators: [...EQUALITY, ...ORDER, ...SEARCH], values })
const ordered = values => ({ operators: [...EQUALITY, ...ORDER], values })
const words = text([...v.TEXTS, 'İ', 'ı', new v.Id('a')])
const fields = {
  text: words, sorted: words, loose: words, code: text(['a', 'a  ', 'a b', ' ', 'A  ']),
  uuid: text([...v.UUIDS, v.UUIDS[0].toUpperCase(), 'a0']), state: text([...v.STATES, 'live', 'gone']),
  int: ordered(v.NUMBERS), small: ordered(v.NUMBERS), wide: ordered([...v.INTEGERS, 1.5, 1n]), big: ordered([...v.BIGINTS, ...v.NUMBERS, 2 ** 60]),
  float: ordered(v.NUMBERS), real: ordered(v.NUMBERS), price: ordered(v.NUMBERS), flag: { operators: EQUALITY, values: [true, false] },
  at: ordered(v.INSTANTS), zoned: ordered(v.INSTANTS), day: ordered(v.INSTANTS), dayText: text([...days, '2026']),
  tags: { operators: [...LIST, 'hasNull'], values: ['a', 'B', 'é', '\'"{,}'] }, scores: { operators: [...LIST, 'hasNull'], values: [0, 1, 1.5, 2n] },
}

let pglite, db, records
beforeAll(async () => {
  pglite = await PGlite.create()
  const columns = Object.entries(getTableColumns(items)).map(([name, column]) => `"${name}" ${column.getSQLType()} ${COLLATIONS[name] ?? ''}`)
  await pglite.exec(`
    set timezone = 'Asia/Tokyo';
    create type state as enum ('draft', 'Live', 'archived');
    create collation loose (provider = icu, locale = '@colStrength=primary', deterministic = false);
    create table items (${columns})`)
  await pglite.query('insert into items select * from json_populate_recordset(null::items, $1)', [rows])
  db = drizzle(pglite, { schema: { records: items } })
  records = linked(await db.select().from(items))
})
afterAll(() => pglite.close())

const { find } = drizzleContract({ items, fields, extra: [lengthTests('tags', [0, 1, 2, 1.5])], runs: 500, state: () => ({ db, records }) })

it('translates the list tests of stored policies', () =>
  expectStored([...LIST_TESTS, stored('.tags', 'subsetOf', ['a', 'A']), stored('.tags', 'subsetOf', []), stored('a', 'overlaps', '.tags')], records, find))

it.each([false, true])('translates subsetOf, with strict %s', async (strict) => {
  for (const operand of [['a', 'A'], [], '$ctx.tags', '$ctx.nobody', '$ctx.missing']) {
    const condition = { tags: ['subsetOf', operand] }
    for (const rules of [{ allows: [condition] }, { denies: [condition] }]) {
      const access = checkerOf({ ...rules, strict }, { tags: ['a', null, 'b'], nobody: null })
      expect(idsOf(await find(access.plan('read', 'item')))).toEqual(allowedIds(access, records))
    }
  }
})

it('has rows that a plain comparison would get wrong', async () => {
  const { rows: [counts] } = await pglite.query(`
    select count(*) filter (where loose = 'a' and loose <> 'a' collate "C") as "equal",
      count(*) filter (where sorted < 'B' and sorted collate "C" > 'B') as "order",
      count(*) filter (where at <> date_trunc('milliseconds', at)) as micro,
      count(*) filter (where float = 'NaN') as nan
    from items`)
  for (const [trap, count] of Object.entries(counts)) expect(count, trap).toBeGreaterThan(0)
})

it('lets no JSON that was encoded twice past a deny', async () => {
  const notes = pg.pgTable('notes', { id: pg.integer(), meta: pg.json() })
  await pglite.exec(`create table notes (id int, meta json); insert into notes values (1, '{"secret": false}'), (2, to_json('{"secret": true}'::text))`)
  expect(await db.select().from(notes)).toContainEqual({ id: 2, meta: { secret: true } })
  expect(idsOf(await db.select().from(notes).where(toDrizzleWhere(planOf({ denies: [{ meta: { secret: ['eq', true] } }] }), notes)))).toEqual([1])
})

it('filters a table under an alias', async () => {
  const other = pg.alias(items, 'other')
  const access = checkerOf({ allows: [{ children: ['some', { int: ['eq', 1] }] }] })
  const found = await db.select().from(other).where(toDrizzleWhere(access.plan('read', 'item'), other, optionsFor(items)))
  expect(idsOf(found)).toEqual(allowedIds(access, records))
})

it('joins on several columns, across schemas, with snake-case names', async () => {
  const app = pg.pgSchema('app')
  const teams = app.table('teams', { id: pg.integer(), orgId: pg.integer() })
  const seats = app.table('seats', { teamId: pg.integer(), orgId: pg.integer(), userId: pg.text() })
  await pglite.exec(`
    create schema app;
    create table app.teams as values (1, 1), (2, 1); alter table app.teams rename column1 to id; alter table app.teams rename column2 to org_id;
    create table app.seats (team_id int, org_id int, user_id text); insert into app.seats values (1, 1, 'editor'), (2, 2, 'editor')`)
  const where = toDrizzleWhere(planOf({ allows: [{ seats: ['some', { userId: ['eq', 'editor'] }] }] }), teams, {
    relations: { seats: { many: seats, fields: [teams.id, teams.orgId], references: [seats.teamId, seats.orgId] } },
  })
  expect(idsOf(await drizzle(pglite, { casing: 'snake_case' }).select().from(teams).where(where))).toEqual([1])
})

it('lets an index serve an ownership rule with a deny beside it, on 100,000 rows', async () => {
  const posts = pg.pgTable('posts', { id: pg.integer(), authorId: pg.text('author_id'), locked: pg.boolean(), readers: pg.integer().array() })
  await pglite.exec(`
    create table posts as select n as id, 'u' || n % 1000 as author_id, nullif(n % 3, 0) = 1 as locked, array[n % 500] as readers from generate_series(1, 100000) n;
    create index by_author on posts (author_id);
    create index by_reader on posts using gin (readers);
    analyze posts`)
  const query = allow => db.select().from(posts).where(toDrizzleWhere(planOf({ allows: [allow], denies: [{ locked: ['eq', true] }] }, { id: 'u7' }), posts))
  const explain = async allow => JSON.stringify((await db.execute(sql`explain ${query(allow).getSQL()}`)).rows)

  const owned = { authorId: ['eq', '$ctx.id'] }
  expect(query(owned).toSQL().sql).toContain('"posts"."author_id" = $1')
  expect(await explain(owned)).toMatch(/Index Scan (using|on) by_author/)
  expect(await query(owned)).toHaveLength(66)
  expect(await explain({ readers: ['has', 7] })).toContain('Index Scan on by_reader')
})
