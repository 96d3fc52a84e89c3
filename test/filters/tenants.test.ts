import * as pg from 'drizzle-orm/pg-core'
import { drizzle } from 'drizzle-orm/pglite'
import * as lite from 'drizzle-orm/sqlite-core'
import { afterAll, beforeAll, describe, expect, it } from 'vitest'
import { MemoryAdapter } from 'nuxt-can/adapters/memory'
import { defineAccess } from 'nuxt-can/core'
import { toDrizzleWhere } from 'nuxt-can/filters/drizzle'
import { toPrismaWhere } from 'nuxt-can/filters/prisma'
import { Engine, defineRole } from 'nuxt-can/iam'
import { startPrisma } from '../support/prisma.ts'
import { captureConsole } from '../support/quiet.ts'
import { startSqlite } from '../support/sqlite.ts'

captureConsole()

const models = `
model Post {
  id    Int     @id
  name  String?
  small Int?
  big   BigInt?
}`

const sql = `
  create table "Post" (id int primary key, name text, small int, big bigint);
  insert into "Post" values (1, 'acme', 7, 7), (2, '7', 8, 9007199254740993), (3, '07', 0, 9007199254740992),
    (4, 'ACME', -7, 0), (5, '', 70, -7), (6, null, null, null)`

const onPostgres = pg.pgTable('Post', { id: pg.integer(), name: pg.text(), small: pg.integer(), big: pg.bigint({ mode: 'bigint' }) })
const onSqlite = lite.sqliteTable('Post', { id: lite.integer(), name: lite.text(), small: lite.integer() })

const SCOPES = [undefined, '', 'acme', '7', '07', '0', '-7', '7.0', ' 7', '%', '2147483648']
const HUGE = ['9007199254740993', '1'.repeat(30)]
const idsOf = rows => rows.map(({ id }) => id).sort()

let client, sqlite

beforeAll(async () => {
  client = await startPrisma({ models, sql })
  sqlite = startSqlite({ sql })
})

afterAll(async () => {
  sqlite?.stop()
  await client?.stop()
})

const withDrizzle = (db, table) => plan => db().select().from(table).where(plan && toDrizzleWhere(plan, table))
const postgres = withDrizzle(() => drizzle(client.pglite), onPostgres)
const sqliteRows = withDrizzle(() => sqlite.db, onSqlite)
const prisma = options => plan => client.prisma.post.findMany({ where: plan && toPrismaWhere(plan, options) })
const hinted = prisma({ ints: ['small'], bigints: ['big'], nullable: { small: true, big: true } })

describe.each([false, true])('tenantField with strict: %s', (strict) => {
  const checkerFor = (field, scope) =>
    defineAccess({ strict, tenantField: { post: field }, rules: allow => allow('read', 'post') }).for(null, { scope })

  it.each([
    ['Drizzle on Postgres', 'name', postgres], ['Drizzle on Postgres', 'small', postgres], ['Drizzle on Postgres', 'big', postgres],
    ['Drizzle on SQLite', 'name', sqliteRows], ['Drizzle on SQLite', 'small', sqliteRows],
    ['Prisma', 'name', prisma({})], ['Prisma', 'small', prisma({ ints: ['small'] })], ['Prisma', 'big', prisma({ bigints: ['big'] })],
  ])('%s selects by %s what can() allows', async (orm, field, select) => {
    const rows = await select(undefined)
    const found = []
    const readsNumbers = orm !== 'Prisma' && field === 'small'
    for (const scope of readsNumbers ? SCOPES : [...SCOPES, ...HUGE]) {
      const { can, plan } = checkerFor(field, scope)
      const allowed = idsOf(rows.filter(row => can('read', 'post', row)))
      expect(idsOf(await select(plan('read', 'post'))), `in the scope ${scope}`).toEqual(allowed)
      found.push(...allowed)
    }
    expect(found.length).toBeGreaterThanOrEqual(3)
  })

  it.each(HUGE)('throws with the fix where the scope %s meets a column that Drizzle reads as a number', (scope) => {
    expect(() => postgres(checkerFor('small', scope).plan('read', 'post'))).toThrow(/tenantField\.post.*mode: 'bigint'/)
  })

  it.each(['small', 'big'])('is exact in Prisma on the hinted column %s under any other rule', async (field) => {
    const rows = await hinted(undefined)
    const operands = [['eq', 7], ['neq', 7], ['eq', 1.5], ['eq', '7'], ['neq', 'a'], ['in', [7, 'a']], ['nin', [0, 'a']], ['eq', 2 ** 40]]
    for (const operand of operands) {
      const target = ['post', { [field]: [operand[0], '$ctx.value'] }]
      for (const rules of [allow => allow('read', target), (allow, deny) => void [allow('read', 'post'), deny('read', target)]]) {
        const { can, plan } = defineAccess({ strict, rules }).for({ id: 1, value: operand[1] })
        expect(idsOf(await hinted(plan('read', 'post'))), String(operand)).toEqual(idsOf(rows.filter(row => can('read', 'post', row))))
      }
    }
  })

  it('lets an Engine\'s id meet a hinted column in Prisma', async () => {
    const roles = [defineRole('author').grantWhen('read', 'post', w => w.resourceAttr('small', 'eq', '$subject.id')).build()]
    const engine = new Engine({ strict, adapter: new MemoryAdapter({ roles, assignments: { 7: ['author'] } }) })
    expect(idsOf(await hinted((await engine.for('7')).plan('read', 'post')))).toEqual([1])
  })

  it('selects no row of an integer column that Prisma was not told of', async () => {
    await expect(prisma({})(checkerFor('small', '7').plan('read', 'post'))).rejects.toThrow()
  })
})
