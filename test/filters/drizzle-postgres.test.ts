import { PGlite } from '@electric-sql/pglite'
import { getTableColumns, sql } from 'drizzle-orm'
import * as pg from 'drizzle-orm/pg-core'
import { drizzle } from 'drizzle-orm/pglite'
import fc from 'fast-check'
import { afterAll, beforeAll, describe, expect, it } from 'vitest'
import { toDrizzleWhere } from 'nuxt-can/filters/drizzle'
import { convertedTests, pairTests } from './conditions.ts'
import { isVersion1, sqlTypeOf, treeOf } from './drizzle-versions.ts'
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
  turkish: pg.text(),
  ascii: pg.text(),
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
  cents: pg.numeric({ mode: 'number', precision: 10, scale: 2 }),
  total: pg.numeric(),
  count: pg.numeric({ mode: 'bigint' }),
  ...isVersion1 && { bigText: pg.bigint({ mode: 'string' }) },
  flag: pg.boolean(),
  atText: pg.timestamp({ mode: 'string' }),
  zonedText: pg.timestamp({ mode: 'string', withTimezone: true }),
  at: pg.timestamp(),
  zoned: pg.timestamp({ withTimezone: true }),
  day: pg.date({ mode: 'date' }),
  dayText: pg.date(),
  tags: pg.text().array(),
  scores: pg.integer().array(),
  meta: pg.jsonb(),
})
const COLLATIONS = { sorted: 'collate "und-x-icu"', loose: 'collate loose', turkish: 'collate turkish', ascii: 'collate "C"' }

const texts = [...v.TEXTS, ...v.ODD_TEXTS]
const floats = [...v.FLOATS, 'NaN', 'Infinity']
const days = ['2026-01-01', '2026-01-02', '1969-12-31']
const rows = sampleRows({
  text: texts, sorted: texts, turkish: texts, ascii: texts, loose: ['a', 'A', 'e', 'é', 'É', 'ab', ''], code: ['a', 'a b', 'A', ''], uuid: v.UUIDS, state: v.STATES,
  int: v.INTEGERS, small: [0, 1, -1], wide: v.BIGINTS.map(String), big: v.BIGINTS.map(String), float: floats, real: floats,
  price: [...floats, ...v.DECIMALS], cents: [...v.PRICES, 'NaN'], total: [...v.DECIMALS, 'NaN', 'Infinity'], count: v.BIGINTS.map(String),
  bigText: v.BIGINTS.map(String), atText: v.TIMES, zonedText: [...v.MICRO_TIMES, 'infinity', '9999-12-31T23:00:00Z', '0044-03-15 BC'],
  flag: [true, false], at: v.MICRO_TIMES, zoned: [...v.MICRO_TIMES, 'infinity'], day: [...days, '-infinity'], dayText: [...days, 'infinity'],
  tags: listsOf(['a', 'A', 'B', 'É', '\'"{,}', null]), scores: listsOf([0, 1, 2, null]), meta: documents,
}, 80)

const text = values => ({ operators: [...EQUALITY, ...ORDER, ...SEARCH], values })
const ordered = values => ({ operators: [...EQUALITY, ...ORDER], values })
const words = text([...v.TEXTS, 'İ', 'ı', new v.Id('a')])
const fields = {
  text: words, sorted: words, turkish: words, ascii: words, loose: words, code: text(['a', 'a  ', 'a b', ' ', 'A  ']),
  uuid: text([...v.UUIDS, v.UUIDS[0].toUpperCase(), 'a0']), state: text([...v.STATES, 'live', 'gone']),
  int: ordered(v.NUMBERS), small: ordered(v.NUMBERS), wide: ordered([...v.INTEGERS, 1.5, 1n]), big: ordered([...v.BIGINTS, ...v.NUMBERS, 2 ** 60]),
  float: ordered(v.NUMBERS), real: ordered(v.NUMBERS), price: ordered(v.NUMBERS), cents: ordered(v.NUMBERS),
  count: ordered([...v.BIGINTS, 0.5]), ...isVersion1 && { bigText: text(['1', '01', '-1', String(2n ** 60n), String(2n ** 70n)]) }, flag: { operators: EQUALITY, values: [true, false] },
  at: ordered(v.INSTANTS), zoned: ordered(v.INSTANTS), day: ordered(v.INSTANTS), dayText: text([...days, '2026']),
  tags: { operators: [...LIST, 'hasNull'], values: ['a', 'B', 'é', '\'"{,}'] }, scores: { operators: [...LIST, 'hasNull'], values: [0, 1, 1.5, 2n] },
}

let pglite, db, records
beforeAll(async () => {
  pglite = await PGlite.create()
  const columns = Object.entries(getTableColumns(items)).map(([name, column]) => `"${name}" ${sqlTypeOf(column)} ${COLLATIONS[name] ?? ''}`)
  await pglite.exec(`
    set timezone = 'Asia/Tokyo';
    create type state as enum ('draft', 'Live', 'archived');
    create collation loose (provider = icu, locale = '@colStrength=primary', deterministic = false);
    create collation turkish (provider = icu, locale = 'tr');
    create table items (${columns})`)
  await pglite.query('insert into items select * from json_populate_recordset(null::items, $1)', [rows])
  db = drizzle({ client: pglite, ...treeOf(items) })
  records = linked(await db.select().from(items))
})
afterAll(() => pglite.close())

const exact = ['int', 'big', 'total', 'count', ...isVersion1 ? ['bigText'] : []]
const rounded = ['int', 'small', 'wide', 'float', 'real', 'price', 'cents']
const dates = ['at', 'zoned', 'day']
const spelt = ['atText', 'zonedText', 'dayText']
const converted = [
  ...convertedTests('number', [...exact, ...rounded, 'flag'], v.AS_NUMBERS),
  ...convertedTests('number', ['big', 'total'], [2 ** 60, String(2n ** 60n + 1n), `${2n ** 60n}.5`]),
  ...convertedTests('number', ['scores'], ['1', '1.0', 2, '0.5'], ['has', 'hasSome', 'hasEvery']),
  ...convertedTests('date', [...dates, ...spelt], v.AS_DATES),
  ...convertedTests('text', ['text', 'sorted', 'state', 'dayText', 'int'], [...v.TEXTS, v.TIMES[0]]),
]
const pairs = [
  pairTests([...rounded, 'flag']), pairTests(['int', 'big', 'count']), pairTests([...dates, 'int']),
  pairTests(['text', 'sorted', 'code', 'state', 'int'], { operators: ['eq', 'neq'] }),
  pairTests(exact, { as: 'number' }), pairTests(rounded, { as: 'number' }), pairTests([...dates, ...spelt], { as: 'date' }),
  fc.constantFrom(
    { tags: ['has', '$record.text'] }, { scores: ['has', '$record.parent.float'] }, { text: ['in', '$record.tags'] },
    { float: ['nin', '$record.parent.scores'] }, { int: ['lt', '$record.tags.length'] },
  ),
]

const extra = [lengthTests('tags', [0, 1, 2, 1.5])]
const { find } = drizzleContract({ items, fields, extra, converted, pairs, runs: 400, state: () => ({ db, records }) })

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
  expect(await db.select().from(notes)).toContainEqual({ id: 2, meta: isVersion1 ? '{"secret": true}' : { secret: true } })
  expect(idsOf(await db.select().from(notes).where(toDrizzleWhere(planOf({ denies: [{ meta: { secret: ['eq', true] } }] }), notes)))).toEqual([1])
})

it('filters a table under an alias', async () => {
  const other = pg.alias(items, 'other')
  const access = checkerOf({ allows: [{ children: ['some', { int: ['eq', 1] }] }] })
  const found = await db.select().from(other).where(toDrizzleWhere(access.plan('read', 'item'), other, optionsFor(items)))
  expect(idsOf(found)).toEqual(allowedIds(access, records))
})

it('joins on several columns, across schemas, with snake-case names', async () => {
  const app = isVersion1 ? pg.snakeCase.schema('app') : pg.pgSchema('app')
  const teams = app.table('teams', { id: pg.integer(), orgId: pg.integer() })
  const seats = app.table('seats', { teamId: pg.integer(), orgId: pg.integer(), userId: pg.text() })
  await pglite.exec(`
    create schema app;
    create table app.teams as values (1, 1), (2, 1); alter table app.teams rename column1 to id; alter table app.teams rename column2 to org_id;
    create table app.seats (team_id int, org_id int, user_id text); insert into app.seats values (1, 1, 'editor'), (2, 2, 'editor')`)
  const where = toDrizzleWhere(planOf({ allows: [{ seats: ['some', { userId: ['eq', 'editor'] }] }] }), teams, {
    relations: { seats: { many: seats, fields: [teams.id, teams.orgId], references: [seats.teamId, seats.orgId] } },
  })
  expect(idsOf(await drizzle({ client: pglite, casing: 'snake_case' }).select().from(teams).where(where))).toEqual([1])
})

it.each(['text', 'sorted', 'loose', 'turkish', 'ascii'])('ignores case as JavaScript does, whatever the locale of %s lowers', async (name) => {
  for (const word of ['i', 'k', 'é', 'ß', 'ı', 'İ', 'AB']) {
    const condition = { [name]: ['eq', word, { caseInsensitive: true }] }
    for (const access of [checkerOf({ allows: [condition] }), checkerOf({ denies: [condition] })]) {
      expect(idsOf(await find(access.plan('read', 'item'))), word).toEqual(allowedIds(access, records))
    }
  }
})

it('has a locale that lowers I to another letter', async () => {
  expect((await pglite.query(`select lower('I' collate turkish) as lower`)).rows).toEqual([{ lower: 'ı' }])
})

describe('on 30,000 rows', () => {
  const posts = pg.pgTable('posts', {
    id: pg.integer(),
    authorId: pg.text('author_id'),
    locked: pg.boolean(),
    readers: pg.integer().array(),
    org: pg.text(),
    email: pg.text(),
    login: pg.varchar(),
    price: pg.numeric({ mode: 'number' }),
    total: pg.numeric(),
    meta: pg.jsonb(),
  })
  beforeAll(() => pglite.exec(`
    create table posts as select
      n as id, 'u' || n % 300 as author_id, nullif(n % 3, 0) = 1 as locked, array[n % 500] as readers, 'org' || n % 20 as org,
      ('Kim' || n || '@example.com') collate "und-x-icu" as email, ('Kim' || n)::varchar collate "C" as login, n / 100.0 as price, n / 100.0 as total,
      jsonb_build_object('team', 't' || n % 1000, 'owner', jsonb_build_object('id', 'o' || n)) as meta
      from generate_series(1, 30000) n;
    create index by_author on posts (author_id);
    create index by_reader on posts using gin (readers);
    create index by_org on posts (org, id);
    create index by_email on posts (lower(email));
    create index by_login on posts (lower(login));
    create index by_price on posts (price);
    create index by_total on posts (total);
    create index by_team on posts ((meta ->> 'team'));
    create index by_owner on posts ((meta -> 'owner' ->> 'id'));
    analyze posts`))

  const query = (allow, denies = []) => db.select().from(posts).where(toDrizzleWhere(planOf({ allows: [allow], denies, strict: true }, { id: 'u7' }), posts))
  const explain = async built => (await db.execute(sql`explain (format json) ${built.getSQL()}`)).rows[0]['QUERY PLAN'][0].Plan
  const ignoringCase = { caseInsensitive: true }

  it.each([
    ['by_author', { authorId: '$ctx.id' }, 100],
    ['by_reader', { readers: ['has', 7] }, 60],
    ['by_email', { email: ['eq', 'KIM7@example.com', ignoringCase] }, 1],
    ['by_login', { login: ['in', ['kim7', 'KIM8'], ignoringCase] }, 2],
    ['by_price', { price: ['gt', 299.9] }, 10],
    ['by_price', { price: 0.07 }, 1],
    ['by_total', { total: ['lte', '0.10', { as: 'number' }] }, 10],
    ['by_team', { meta: { team: 't7' } }, 30],
    ['by_owner', { meta: { owner: { id: ['in', ['o7', 'o8']] } } }, 2],
  ])('lets %s serve a rule with a deny beside it (%#)', async (index, allow, count) => {
    expect(JSON.stringify(await explain(query(allow, [{ locked: true }])))).toContain(`"Index Name":"${index}"`)
    expect(await query(allow)).toHaveLength(count)
  })

  it('lets the planner know how large a tenant is', async () => {
    expect((await explain(query({ org: 'org7' })))['Plan Rows']).toBeGreaterThan(1400)
    expect(JSON.stringify(await explain(query({ org: 'org7' }).orderBy(posts.id).limit(20)))).not.toContain('Sort')
  })
})
