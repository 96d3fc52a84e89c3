import { afterAll, beforeAll, expect, it } from 'vitest'
import { defineAccess } from 'nuxt-can/core'
import { toPrismaWhere } from 'nuxt-can/filters/prisma'
import { startPrisma } from '../support/prisma.ts'
import { captureConsole } from '../support/quiet.ts'
import { ALLOW_ALL, afterJson, allowWhen, ask, denyWhen, expectAnswer, expectSlip, rowContract } from './support.ts'

captureConsole()

const models = `
model Post {
  id       Int      @id
  by       Int
  locked   Boolean
  total    Decimal  @db.Decimal(10, 2)
  big      BigInt
  opens    DateTime @db.Timestamptz(3)
  parentId Int?
  parent   Post?    @relation("thread", fields: [parentId], references: [id])
  replies  Post[]   @relation("thread")
}`

const sql = `
  set timezone = 'UTC';
  create table "Post" (id int primary key, by int, locked boolean, total numeric(10, 2), big bigint, opens timestamptz(3), "parentId" int);
  insert into "Post" values (1, 7, true, 10000, 9007199254740993, '2026-06-15 23:00Z', null), (2, 8, false, 12.5, 5, now(), 1)`

const LOCKED = denyWhen({ locked: ['eq', true] })
const CAPPED = allowWhen({ total: ['lte', '$ctx.cap'] })

let client
const row = (options?) => client.prisma.post.findUnique({ where: { id: 1 }, ...options })

beforeAll(async () => {
  client = await startPrisma({ models, sql })
})

afterAll(() => client?.stop())

rowContract(row)

it.each([{ select: { id: true } }, { omit: { locked: true } }])('refuses a row that was loaded with %j', async (options) => {
  expectSlip('"locked" is missing from the record', LOCKED, {}, await row(options))
})

it('refuses a related row that was selected without the field of a deny', async () => {
  const select = { select: { id: true } }
  expectSlip('"parent.locked" is missing', denyWhen({ parent: { locked: ['eq', true] } }), {}, await row({ where: { id: 2 }, include: { parent: select } }))
  expectSlip('"replies.by" is missing', denyWhen({ replies: ['some', { by: ['eq', 8] }] }), {}, await row({ include: { replies: select } }))
})

it('still reads a relation that is null as none', async () => {
  expectAnswer(true, denyWhen({ parent: { locked: ['eq', true] } }), {}, await row({ include: { parent: true } }))
})

it.each([false, true])('refuses a row that was not found, with strict: %s', async (strict) => {
  expect(ask({ ...ALLOW_ALL, strict }, {}, await row({ where: { id: 99 } }))).toMatchObject({ server: false, browser: false })
})

it('refuses to order a Decimal that JSON has turned into text', async () => {
  expectSlip('are both text', CAPPED, { cap: '500.00' }, afterJson(await row()))
})

it('refuses to order a Decimal against a number, and names the fix', async () => {
  expect(ask({ ...CAPPED, strict: true }, { cap: 500 }, await row())).toEqual({ server: false, browser: false, reports: [expect.stringContaining(`as: 'number'`)] })
})

it.each([['500', false], ['10000.00', true]])('holds a Decimal against the Decimal %s with as: number: %s', async (cap, allowed) => {
  expectAnswer(allowed, allowWhen({ total: ['lte', '$ctx.cap', { as: 'number' }] }), { cap: new client.Prisma.Decimal(cap) }, await row())
})

it('refuses a BigInt that JSON has turned into text', async () => {
  expectSlip('"big" is text', denyWhen({ big: ['eq', 5] }), {}, afterJson(await row({ where: { id: 2 } })))
})

it('orders a DateTime against an ISO instant with no option', async () => {
  const definition = allowWhen({ opens: ['lte', '$env.now'] })
  expectAnswer(false, definition, {}, await row(), { environment: { now: '2026-06-15T12:00:00.000Z' } })
  expectAnswer(true, definition, {}, await row(), { environment: { now: '2026-06-16T01:00:00+02:00' } })
})

it.each([
  ['a missing key', denyWhen({ '$ctx.banned': ['eq', true] }), { id: 7 }],
  ['a guest', allowWhen({ by: ['neq', '$ctx.id'] }), null],
])('filters out every row for %s', async (_, definition, subject) => {
  const count = strict => client.prisma.post.count({ where: toPrismaWhere(defineAccess({ ...definition, strict }).for(subject).plan('read', 'post')) })
  expect([await count(false), await count(true)]).toEqual([2, 0])
})
