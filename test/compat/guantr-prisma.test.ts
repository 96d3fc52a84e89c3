import { afterAll, beforeAll, describe, expect, it } from 'vitest'
import { createGuantr, prisma, toChecker } from 'nuxt-can/compat/guantr'
import { toPrismaWhere } from 'nuxt-can/filters/prisma'
import { startPrisma } from '../support/prisma.ts'
import { captureConsole } from '../support/quiet.ts'
import { rule, storageContract } from './storage-contract.ts'

captureConsole()

let db
beforeAll(async () => {
  db = await startPrisma({
    models: `
      model Grant {
        id        Int    @id @default(autoincrement())
        effect    String
        action    String
        resource  String
        condition Json?
      }
      model Ticket {
        id     Int      @id
        owner  String?
        state  String
        labels String[]
      }`,
    sql: `
      CREATE TABLE "Grant" (id serial PRIMARY KEY, effect text NOT NULL, action text NOT NULL, resource text NOT NULL, condition jsonb);
      CREATE TABLE "Ticket" (id int PRIMARY KEY, owner text, state text NOT NULL, labels text[] NOT NULL);
      INSERT INTO "Ticket" VALUES (1, 'agent', 'open', '{}'), (2, 'lead', 'open', '{legal}'), (3, NULL, 'closed', '{hw}'), (4, 'ctx.name', 'closed', '{}');`,
  })
})
afterAll(() => db.stop())

describe('a Storage written on Prisma', () => {
  storageContract(() => {
    const { prisma: client, Prisma } = db
    const find = where => client.grant.findMany({ where, orderBy: { id: 'asc' } })
    return {
      async setRules(rules) {
        const data = rules.map(given => ({ ...given, condition: given.condition ?? Prisma.DbNull }))
        await client.$transaction([client.grant.deleteMany(), client.grant.createMany({ data })])
      },
      getRules: () => find({}),
      queryRules: (action, resource) => find({ action, resource }),
      clearRules: () => client.grant.deleteMany(),
    }
  })
})

describe('prisma(rules)', () => {
  const options = { nullable: { owner: true, state: false, labels: false }, lists: ['labels'] }
  const own = { owner: ['eq', '$ctx.name'] }
  const ids = async where => (await db.prisma.ticket.findMany({ where, orderBy: { id: 'asc' } })).map(row => row.id)

  it.each([
    ['no rules', [], {}, []],
    ['only a deny', [rule('deny', { state: ['eq', 'open'] })], {}, []],
    ['an unconditional allow', [rule('allow'), rule('allow', own)], { name: 'agent' }, [1, 2, 3, 4]],
    ['an unconditional deny', [rule('allow', own), rule('deny')], { name: 'agent' }, []],
    ['the owner', [rule('allow', own)], { name: 'agent' }, [1]],
    ['a deny on a nullable column', [rule('allow'), rule('deny', own)], { name: 'agent' }, [2, 3, 4]],
    ['a null in the context', [rule('allow', own), rule('allow', { owner: ['in', '$ctx.names'] })], { name: null, names: [null, 'lead'] }, [2]],
    ['a guest', [rule('allow', own)], null, []],
    ['a missing value', [rule('allow', own)], {}, []],
    ['a missing value in a deny', [rule('allow'), rule('deny', own)], {}, []],
    ['a name that looks like a reference', [rule('allow', own)], { name: 'ctx.name' }, [4]],
    ['a name that looks like an escape', [rule('allow', own)], { name: { $literal: 'lead' } }, []],
    ['a literal null', [rule('allow', { owner: ['eq', null] })], {}, [3]],
    ['a list', [rule('allow'), rule('deny', { labels: { length: ['gt', 0], $expr: ['has', 'legal'] } })], {}, [1, 3, 4]],
    ['a mistyped deny', [rule('allow'), rule('deny', { state: ['equals', 'open'] })], {}, []],
  ])('selects what can() allows: %s', async (_, rules, context, expected) => {
    const guantr = await createGuantr(rules, { getContext: () => context })
    const related = await guantr.relatedRulesFor('read', 'ticket', { applyConditionContextualOperands: true })
    expect(await ids(prisma(related, options))).toEqual(expected)
    expect(await ids({ AND: [prisma(JSON.parse(JSON.stringify(related)), options), { id: { gt: 0 } }] })).toEqual(expected)
    expect(await ids(toPrismaWhere((await toChecker(guantr)).plan('read', 'ticket'), options))).toEqual(expected)
    for (const row of await db.prisma.ticket.findMany()) expect(await guantr.can('read', ['ticket', row])).toBe(expected.includes(row.id))
  })

  it('needs no options until NULL matters', async () => {
    expect(await ids(prisma([rule('allow', { state: ['eq', 'open'] })]))).toEqual([1, 2])
    expect(() => prisma([rule('allow'), rule('deny', { owner: ['eq', 'lead'] })])).toThrow('nullable: { owner: true }')
  })

  it('throws on rules that it would misread', () => {
    expect(() => prisma([rule('allow'), rule('deny', own)])).toThrow('applyConditionContextualOperands')
    expect(() => prisma([rule('allow', null, 'close'), rule('allow', { id: ['eq', 1] })])).toThrow('several actions')
    expect(() => prisma(Promise.resolve([]))).toThrow('Await')
  })
})
