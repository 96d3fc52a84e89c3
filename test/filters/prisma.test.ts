import { execFile } from 'node:child_process'
import { mkdtemp, rm, writeFile } from 'node:fs/promises'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { promisify } from 'node:util'
import fc from 'fast-check'
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest'
import { toPrismaWhere } from 'nuxt-can/filters/prisma'
import { root, sourceEntries } from '../support/aliases.ts'
import { startPrisma } from '../support/prisma.ts'
import { EQUALITY, LIST, ORDER, SEARCH, allowedIds, checkerOf, expectAgreement, idsOf, linked, listsOf, mismatched, planOf, sampleRows } from './property.ts'
import { LIST_TESTS, SCALAR_TESTS, expectStored, idTests, strictly } from './stored.ts'
import * as v from './values.ts'

const models = `
enum State {
  draft
  Live
  archived
}

model Item {
  id       Int       @id
  parentId Int?
  parent   Item?     @relation("tree", fields: [parentId], references: [id])
  children Item[]    @relation("tree")
  name     String
  text     String?
  sorted   String?
  bytes    String?
  uuid     String?   @db.Uuid
  state    State?
  int      Int?
  big      BigInt?
  float    Float?
  flag     Boolean?
  at       DateTime? @db.Timestamptz(6)
  day      DateTime? @db.Date
  tags     String[]
  bigs     BigInt[]
}`

const sql = `
  set timezone = 'UTC';
  create type "State" as enum ('draft', 'Live', 'archived');
  create table "Item" (
    id int primary key, "parentId" int, name text not null, text text, sorted text collate "und-x-icu", bytes text collate "C", uuid uuid,
    state "State", int int, big bigint, float float8, flag boolean, at timestamptz, day date, tags text[], bigs bigint[]
  )`

const texts = [...v.TEXTS, ...v.ODD_TEXTS]
const rows = sampleRows({
  text: texts, sorted: texts, bytes: texts, uuid: v.UUIDS, state: v.STATES, int: v.INTEGERS, big: v.BIGINTS.map(String), float: [...v.FLOATS, 'NaN', 'Infinity'],
  flag: [true, false], at: v.MICRO_TIMES, tags: listsOf(['a', 'A', 'B', '1']), bigs: listsOf([0, 1]),
  day: ['2026-05-31', '2026-06-01', '2026-06-02', '1969-12-31'],
}, 80).map((row, index) => ({ ...row, name: v.TEXTS[index % v.TEXTS.length] }))

// The documented limits: no fractions for an Int column, and no date-times for a text column.
const whole = v.ANYTHING.filter(value => typeof value !== 'number' || !(value % 1))
const timeless = v.ANYTHING.filter(value => !/^\d{4}-.*T/.test(typeof value === 'string' ? value : ''))
const words = { operators: [...EQUALITY, ...SEARCH], values: [...v.TEXTS, new v.Id('a')], anything: timeless }
const ordered = values => ({ operators: [...EQUALITY, ...ORDER], values })
const plain = values => ({ operators: EQUALITY, values, fold: false })
const aroundDays = ['2026-06-01T00:00:00Z', '2026-06-01T12:00:00Z', '2026-05-31T23:59:59.999Z', '2026-06-02T01:00:00+02:00', '1969-12-31T12:00:00Z']
  .flatMap(time => [time, new Date(time)])
const fields = {
  name: words, text: words, sorted: words, bytes: words, uuid: plain(v.UUIDS), state: plain(v.STATES), flag: plain([true, false]),
  int: { ...ordered([...v.INTEGERS, 1n]), anything: whole }, big: ordered([...v.BIGINTS, 1, 2 ** 60]), float: ordered([...v.FLOATS, 1n]), at: ordered(v.INSTANTS),
  tags: { operators: LIST, values: ['a', 'B', '1'], fold: false }, bigs: { operators: LIST, values: [0n, 1, 2n ** 60n] },
  day: ordered(aroundDays),
}

const prefixes = depth => ['', ...depth ? prefixes(depth - 1).flatMap(prefix => [`parent.${prefix}`, `children.${prefix}`]) : []]
const everywhere = names => prefixes(4).flatMap(prefix => names.map(name => prefix + name))
const options = {
  nullable: Object.fromEntries(everywhere([...Object.keys(fields), 'id', 'parent']).map(path => [path, !/\b(?:name|id)$/.test(path)])),
  lists: everywhere(['tags', 'bigs']),
  floats: everywhere(['float']),
}

let server, records
beforeAll(async () => {
  server = await startPrisma({ models, sql })
  await server.pglite.query('insert into "Item" select * from json_populate_recordset(null::"Item", $1)', [rows])
  records = linked(await server.prisma.item.findMany())
})
afterAll(() => server.stop())

const select = where => server.prisma.item.findMany({ where, select: { id: true } })
const find = plan => select(toPrismaWhere(plan, options))

async function expectRows(rules, subject?, given = options) {
  const access = checkerOf(rules, subject)
  expect(idsOf(await select(toPrismaWhere(access.plan('read', 'item'), given)))).toEqual(allowedIds(access, records))
}

it('returns the rows that can() accepts', () => {
  const lengths = fc.constantFrom(['eq', 0], ['neq', 0], ['gt', 0], ['gte', 1], ['lt', 1], ['gte', 0]).map(length => ({ tags: { length } }))
  return expectAgreement({ fields, extra: [lengths], records, find, runs: 400 })
})

it('returns them or throws, whatever the operator and operand', () => {
  const refusal = error => error.code === 'unsupported-filter' || error.name.startsWith('PrismaClient')
  return expectAgreement({ fields: mismatched(fields), records, find, runs: 400, refusal })
})

it('translates the tests of stored policies', () => expectStored([...SCALAR_TESTS, ...LIST_TESTS], records, find))

it('translates them under strict', () => expectStored(strictly([...SCALAR_TESTS, ...LIST_TESTS]), records, find))

it('keeps an id as text, which an integer column refuses', async () => {
  await expectStored(idTests(['.text'], ['1']), records, find)
  await expect(find({ kind: 'where', condition: idTests(['.int'], ['1'])[0] })).rejects.toMatchObject({ name: 'PrismaClientValidationError' })
})

it('does not order a text column by a date-time under strict', async () => {
  const plan = planOf({ strict: true, denies: [{ text: ['lt', v.TIMES[0]] }] })
  await expect(find(plan)).rejects.toMatchObject({ name: 'PrismaClientValidationError' })
})

it.each([
  { big: ['eq', '1'] },
  { big: ['nin', ['1', '0']] },
  { bigs: ['has', '1'] },
  { uuid: ['eq', v.UUIDS[0].toUpperCase()] },
  { at: ['eq', '2026-01-01 00:00:00Z'] },
])('does not let Prisma parse text for a column of another type: %j', async (condition) => {
  await expect(find(planOf({ allows: [condition] }))).rejects.toThrow(/Unknown argument|Invalid value/)
})

it('tells lists, relations and columns apart without the lists option', async () => {
  const given = { nullable: { tags: true, text: true } }
  await expectRows({ denies: [{ tags: { $expr: ['has', 'a'] } }, { parent: { id: ['exists', '$ctx.missing'] } }] }, undefined, given)
  await expectRows({ allows: [{ children: { $expr: ['some', { int: ['eq', 1] }] } }], denies: [{ tags: ['has', '$ctx.nobody'] }] }, undefined, {})
  await expect(select(toPrismaWhere(planOf({ denies: [{ tags: ['exists', true] }] }), given))).rejects.toThrow('Argument `tags`')
})

it('compares a date column with any time of day', async () => {
  for (const op of ['eq', ...ORDER]) {
    for (const condition of aroundDays.map(operand => ({ day: [op, operand] }))) {
      await expectRows({ allows: [condition] })
      await expectRows({ denies: [condition] })
    }
  }
})

it('lets NaN pass no allow and escape no deny', async () => {
  expect(records.some(row => Number.isNaN(row.float))).toBe(true)
  await expectRows({ allows: [{ float: ['gt', 1] }] })
  await expectRows({ denies: [{ float: ['lt', 0] }] })
  await expectRows({ allows: [{ children: ['none', { float: ['eq', 1] }] }] })
})

it('never takes a dotted I for a plain one', async () => {
  await server.pglite.exec(`insert into "Item" (id, name) values (1001, 'admİn'), (1002, 'ADMIN'), (1003, 'İ admin')`)
  onTestFinished(() => server.pglite.exec('delete from "Item" where id > 1000'))
  const named = op => ({ name: [op, 'admin', { caseInsensitive: true }] })
  const added = async rules => idsOf(await find(planOf(rules))).filter(id => id > 1000)
  expect(await added({ allows: [named('eq')] })).toEqual([1002])
  expect(await added({ denies: [named('eq')] })).toEqual([1001, 1003])
  expect(await added({ allows: [named('contains')] })).toEqual([1002, 1003])
  expect(await added({ denies: [named('contains')] })).toEqual([])
})

it('stays right beside the user\'s own filter', async () => {
  const mine = { id: 1 }
  for (const key of [undefined, 'name']) {
    const [always, never] = [planOf({}), planOf({ allows: [] })].map(plan => toPrismaWhere(plan, { key }))
    expect(idsOf(await select({ AND: [always, mine] }))).toEqual([1])
    expect(await select({ OR: [always, mine] })).toHaveLength(records.length)
    expect(await select({ AND: [never, mine] })).toEqual([])
    expect(idsOf(await select({ OR: [never, mine] }))).toEqual([1])
  }
  expect(await select({ ...toPrismaWhere(planOf({ allows: [{ id: ['eq', 2] }] })), ...mine })).toEqual([])
})

it('takes a list of 10,000 ids, to allow or to deny', async () => {
  const subject = { ids: Array.from({ length: 10_000 }, (_, index) => index * 2) }
  await expectRows({ allows: [{ id: ['in', '$ctx.ids'] }] }, subject)
  await expectRows({ denies: [{ id: ['in', '$ctx.ids'] }] }, subject)
})

it('has a type that fits a generated model\'s where', async () => {
  const folder = await mkdtemp(join(root, '.tmp/prisma-types-'))
  onTestFinished(() => rm(folder, { recursive: true }))
  await writeFile(join(folder, 'usage.ts'), `
    import type { Prisma, PrismaClient } from ${JSON.stringify(server.entry)}
    import { toPrismaWhere } from ${JSON.stringify(sourceEntries['nuxt-can/filters/prisma'])}
    declare const prisma: PrismaClient
    const where = toPrismaWhere({ kind: 'always' })
    export const typed: Prisma.ItemWhereInput = where
    export const names: { name: string }[] = await prisma.item.findMany({ where })
    await prisma.item.findMany({ where: { AND: [toPrismaWhere({ kind: 'never' }), { name: 'a' }] }, include: { children: { where } } })
    await prisma.item.findUnique({ where: { id: 1, AND: [where] } })
    await prisma.item.count({ where: { OR: [where, { parent: where }] } })
    await prisma.item.deleteMany({ where })
    // @ts-expect-error The rest of the filter is still checked.
    await prisma.item.findMany({ where: { AND: [where, { name: 1 }] } })`)
  const flags = '--strict --noEmit --skipLibCheck --allowImportingTsExtensions --target es2023 --module preserve --types node'.split(' ')
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc')
  const { stdout } = await promisify(execFile)(process.execPath, [tsc, ...flags, 'usage.ts'], { cwd: folder }).catch(error => ({ stdout: error.stdout + error.message }))
  expect(stdout).toBe('')
})
