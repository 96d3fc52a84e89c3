import { and, eq, or } from 'drizzle-orm'
import fc from 'fast-check'
import { expect, it } from 'vitest'
import { toDrizzleWhere } from 'nuxt-can/filters/drizzle'
import { ownRecordTests, pairTests } from './conditions.ts'
import { queryWheres } from './drizzle-versions.ts'
import { EQUALITY, LIST, ORDER, SEARCH, allowedIds, checkerOf, expectAgreement, expressions, idsOf, lengthTests, mismatched, planOf } from './property.ts'
import { SCALAR_TESTS, expectStored, idTests, stored, strictly } from './stored.ts'

const SCALARS = ['a', 'B', 'É', '1', '', 1, 0.1, 2, true, false]
const { json } = fc.letrec(tie => ({
  json: fc.oneof({ maxDepth: 2 }, fc.constantFrom(...SCALARS, null), tie('container')),
  container: fc.oneof(fc.array(tie('json'), { maxLength: 3 }), fc.record({ a: tie('json'), length: tie('json') }, { requiredKeys: [], noNullPrototype: true })),
}))

/** What the `meta` column holds. Drizzle would parse a string at the top a second time. */
export const documents = json.filter(value => typeof value !== 'string')

const jsonTest = expressions({ operators: [...EQUALITY, ...ORDER, ...SEARCH, ...LIST, 'hasNull'], values: [...SCALARS, new Date(0)] })
const inside = test => fc.oneof(jsonTest, fc.record({ a: test }), fc.record({ length: test }), fc.record({ $expr: jsonTest }))

export function optionsFor(items) {
  const relations = {}
  relations.parent = { one: items, fields: [items.parentId], references: [items.id], relations }
  relations.children = { many: items, fields: [items.id], references: [items.parentId], relations }
  return { relations }
}

/**
 * What each dialect must pass. `state` gives the database and its linked records, once they are ready.
 * `converted` are tests with `as`, and `pairs` tests between two columns.
 */
export function drizzleContract({ items, fields, extra = [], converted, pairs, runs, state }) {
  const where = (plan, table = items) => toDrizzleWhere(plan, table, { db: state().db })
  const select = filter => state().db.select({ id: items.id }).from(items).where(filter)
  const find = plan => select(where(plan))

  it('returns the rows that can() accepts', () =>
    expectAgreement({ fields, extra: [...extra, lengthTests('children', [0, 1, 2, 1.5])], records: state().records, find, runs }))

  it('returns them or throws, whatever the operator and operand', () =>
    expectAgreement({ fields: mismatched(fields), records: state().records, find, runs, refusal: error => error.code === 'unsupported-filter' }))

  it('returns them with relations that are written out', () => {
    const written = plan => select(toDrizzleWhere(plan, items, optionsFor(items)))
    return expectAgreement({ fields: { int: fields.int }, records: state().records, find: written, runs: runs / 10 })
  })

  it('returns them under `as`', () => expectAgreement({ fields: {}, extra: converted, records: state().records, find, runs }))

  const aboutOwnRecord = [
    ...pairs,
    pairTests(['text', 'loose'], { operators: ['eq', 'neq', ...SEARCH] }),
    fc.constantFrom('lt', 'eq').map(op => ({ children: { length: [op, '$record.parentId'] } })),
    fc.constantFrom('gt', 'eq').map(op => ({ parentId: [op, '$record.parent.children.length'] })),
    ownRecordTests('int', fields.int),
  ]

  it('returns them for tests of $record', () =>
    expectAgreement({ fields: {}, extra: aboutOwnRecord, records: state().records, find, runs: runs / 2 }))

  it('returns them where a parent decides', () => {
    const some = { int: fields.int, text: fields.text }
    return expectAgreement({ fields: some, extra: [fc.oneof(...aboutOwnRecord)], parents: true, records: state().records, find, runs: runs / 5 })
  })

  it('returns them for a JSON column, whatever each row holds there', async () => {
    await expectAgreement({ fields: {}, extra: [fc.record({ meta: inside(inside(jsonTest)) })], records: state().records, find, runs: runs / 2 })
    const paths = [stored('.meta.a', 'eq', 1), stored('.meta.a.a', 'isNull', null), stored('.meta.length', 'gt', 1), stored('.meta.a', 'overlaps', ['a', 1])]
    const tests = [...paths, stored('.meta.a.a', 'eq', 1), stored(1, 'eq', '.meta.a'), stored('.meta.a', 'includes', 'a'), stored('.meta', 'subsetOf', ['a', 1, true])]
    await expectStored([...tests, ...strictly(tests)], state().records, find)
  })

  it('translates the tests of stored policies', () => expectStored([...SCALAR_TESTS, ...strictly(SCALAR_TESTS)], state().records, find))

  it('matches an id with the whole number that it spells', async () => {
    await expectStored(idTests(['.int', '.text', '.meta', '.meta.a'], ['1', 1, '01', 1.5]), state().records, find)
    await expectStored(idTests(['.big'], ['1', String(2n ** 60n + 1n)]), state().records, find)
  })

  it('stays right beside the user\'s own filter', async () => {
    const mine = eq(items.id, 1)
    const [always, never] = [where(planOf({})), where(planOf({ allows: [] }))]
    expect(idsOf(await select(and(always, mine)))).toEqual([1])
    expect(await select(or(always, mine))).toHaveLength(state().records.length)
    expect(await select(and(never, mine))).toEqual([])
    expect(idsOf(await select(or(never, mine)))).toEqual([1])
    expect(idsOf(await select(and(where(planOf({ allows: [{ id: ['eq', 2] }, { id: ['eq', 1] }] })), mine)))).toEqual([1])
  })

  it('takes more ids than a statement has parameters', async () => {
    const ids = Array.from({ length: 70_000 }, (_, index) => index * 2)
    const subject = { ids, names: [...ids.map(String), 'a'] }
    const found = await find(planOf({ allows: [{ id: ['in', '$ctx.ids'] }], denies: [{ text: ['in', '$ctx.names'] }] }, subject))
    expect(idsOf(found)).toEqual(idsOf(state().records.filter(row => row.id % 2 === 0 && row.text !== 'a')))
  })

  it('takes 1,500 rules', async () => {
    const found = await find(planOf({ allows: Array.from({ length: 1500 }, (_, index) => ({ id: ['eq', index * 2] })) }))
    expect(idsOf(found)).toEqual(idsOf(state().records.filter(row => row.id % 2 === 0)))
  })

  it('keeps subqueries on their own table in db.query', async () => {
    const access = checkerOf({ denies: [{ children: ['some', { int: ['eq', 1] }] }, { parent: { int: ['eq', 2] } }, { parent: { int: '$record.int' } }] })
    const plan = access.plan('read', 'item')
    for (const filter of queryWheres(items, table => where(plan, table))) {
      const rows = await state().db.query.records.findMany({ columns: { id: true }, where: filter })
      expect(idsOf(rows)).toEqual(allowedIds(access, state().records))
    }
  })

  it('binds every value', () => {
    const text = 'x\'); drop table items; --'
    const tests = [['eq', text], ['in', [text, 'b']], ['gt', text], ['contains', text], ['endsWith', text, { caseInsensitive: true }]]
    const query = find(planOf({ allows: [...tests.map(test => ({ text: test })), { int: ['gt', 424242] }] })).toSQL()
    expect(query.sql).not.toMatch(/drop|424242/)
    expect(query.params).toEqual(expect.arrayContaining([text, 424242]))
  })

  return { find }
}
