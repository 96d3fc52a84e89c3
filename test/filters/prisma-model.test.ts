import { inspect } from 'node:util'
import fc from 'fast-check'
import { afterAll, beforeAll, describe, expect, it } from 'vitest'
import { defineAccess } from 'nuxt-can/core'
import { toPrismaWhere } from 'nuxt-can/filters/prisma'
import { mariadbPath } from '../support/mariadb.ts'
import { COLUMNS, DECIMALS, TIME_OPERANDS, converted, testsOf } from './prisma-columns.ts'
import { openDatabase } from './prisma-databases.ts'
import { EQUALITY, LIST, ORDER, SEARCH, allowedIds, checkerOf, expectAgreement, idsOf, planOf } from './property.ts'
import { LIST_TESTS, SCALAR_TESTS, expectStored, idTests, stored, strictly } from './stored.ts'
import * as v from './values.ts'

const seed = Number(process.env.SEED ?? 20261221)
const runs = count => count * Number(process.env.RUNS ?? 1)
const isRefusal = error => error.code === 'unsupported-filter' && /rules\[\d\]/.test(error.message)

const lengths = fc.constantFrom(['eq', 0], ['neq', 0], ['gt', 0], ['gte', 1], ['lt', 1], ['gte', 0], ['gt', 0.5], ['in', [0, -1]], ['gt', '0', { as: 'number' }])
const quantifier = fc.constantFrom('some', 'every', 'none')
const numbers = testsOf([...EQUALITY, ...ORDER], [1, 2])
const RELATIONS = [
  fc.record({ labels: fc.tuple(quantifier, fc.record({ rank: numbers })) }),
  fc.record({ seats: fc.tuple(quantifier, fc.record({ number: numbers, taken: fc.boolean() })) }),
  fc.record({ badge: fc.oneof(fc.record({ level: numbers }), fc.tuple(fc.constant('exists'), fc.boolean()), fc.constant(null)) }),
  ...['children', 'labels'].map(name => lengths.map(length => ({ [name]: { length } }))),
]

const anything = fc.oneof(
  { arbitrary: testsOf([...EQUALITY, ...ORDER, ...SEARCH, ...LIST], v.ANYTHING, true), weight: 3 },
  converted('number', [...DECIMALS, ...v.NUMBERS, 2n ** 70n]),
  converted('date', TIME_OPERANDS),
  converted('text', v.TEXTS),
)

const SAME = ['eq', 'neq']
const ORDERED = [...SAME, ...ORDER]
const pairsOf = (field, operand, operators, options = {}) => operators.flatMap(op => [
  { [field]: [op, `$record.${operand}`, options] },
  { [operand]: [op, `$record.${field}`, options] },
])
const PAIRS = [
  ...pairsOf('int', 'parentId', ORDERED),
  ...pairsOf('id', 'int', ['eq', 'lt'], { as: 'number' }),
  ...pairsOf('float', 'float2', ORDERED),
  ...pairsOf('decimal', 'price', ORDERED, { as: 'number' }),
  ...pairsOf('at', 'seconds', ORDERED),
  ...pairsOf('at', 'seconds', ['lt'], { as: 'date' }),
  ...pairsOf('state', 'state2', SAME),
  ...pairsOf('flag', 'flag', ['eq']),
]
const TEXT_PAIRS = pairsOf('text', 'text2', SAME, { as: 'text' })
const LIST_PAIRS = [
  ...pairsOf('tags', 'tags2', ['hasSome', 'hasEvery', 'subsetOf'], { as: 'text' }),
  { tags: ['has', '$record.text', { as: 'text' }] },
  { ints: ['has', '$record.int'] },
  { states: ['has', '$record.state'] },
  { uuid: ['in', '$record.uuids'] },
  { int: ['nin', '$record.ints'] },
]

/** A condition as an allow and as a deny, strict and not. */
const usesOf = condition => [true, false].flatMap(strict => [{ strict, allows: [condition] }, { strict, denies: [condition] }])

describe.each(['postgresql', 'sqlite', 'mysql'])('with a model, on %s', (provider) => {
  if (provider === 'mysql' && !mariadbPath) return it.skip('needs MariaDB')
  const columns = Object.entries(COLUMNS[provider])
  const hasLists = provider === 'postgresql'

  let db
  beforeAll(async () => void (db = await openDatabase(provider)))
  afterAll(() => db?.stop())

  const whereOf = (plan, name = 'Item') => toPrismaWhere(plan, { model: db.models[name] })
  const select = where => db.prisma.item.findMany({ where, select: { id: true } })
  const find = async plan => select(whereOf(plan))

  it('lets Prisma cut no list that a deny holds, when the query has too many values', async () => {
    const [mine, ...others] = { sqlite: [850, 200], postgresql: [29_000, 4000], mysql: [29_000, 19_000, 19_000] }[provider]
    const upTo = count => Array.from({ length: count }, (_, index) => index)
    for (const condition of [{ parent: { id: ['in', upTo(mine)] } }, { children: ['some', { id: ['in', upTo(mine)] }] }]) {
      const where = { AND: [whereOf(planOf({ denies: [condition] })), ...others.map(count => ({ id: { in: upTo(count) } }))] }
      await expect(select(where)).rejects.toMatchObject({ code: 'P2029' })
      await expect(db.prisma.item.updateMany({ where, data: { parentId: null } })).rejects.toMatchObject({ code: 'P2029' })
    }
    const plain = planOf({ allows: [{ id: ['in', upTo(mine)] }] })
    const found = await select({ AND: [whereOf(plain), ...others.map(count => ({ id: { in: upTo(count) } }))] })
    expect(idsOf(found)).toEqual(idsOf(await find(plain)))
  })

  async function expectRows(access, about) {
    const found = idsOf(await find(access.plan('read', 'item')))
    expect(found, inspect(about, { depth: null })).toEqual(allowedIds(access, db.records))
    return found.length > 0 && found.length < db.records.length
  }

  const expectRules = rules => expectRows(checkerOf(rules), rules)

  it.each(columns)('selects what can() accepts of the column %s', async (name, { tests }) => {
    const conditions = tests.map(test => ({ [name]: test }))
    const uses = fc.tuple(conditions, fc.boolean(), fc.nat(3)).map(([condition, negated, use]) => usesOf(negated ? { $not: condition } : condition)[use])
    let telling = 0
    await fc.assert(fc.asyncProperty(uses, async rules => void (await expectRules(rules) && telling++)), { seed, numRuns: runs(30) })
    // A list is never null, so its tests for null tell no rows apart.
    if (name !== 'days') expect(telling).toBeGreaterThan(0)
  })

  it('selects it for whole policies, through every kind of relation', () => {
    const tests = columns.map(([name, { tests }]) => tests.map(test => ({ [name]: test })))
    const listLengths = hasLists ? [lengths.map(length => ({ tags: { length } }))] : []
    const extra = [fc.oneof(...tests), fc.oneof(...tests), fc.oneof(...RELATIONS, ...listLengths)]
    return expectAgreement({ fields: {}, extra, records: db.records, find, runs: 200, parents: true })
  })

  it('selects it or names the rule, whatever the operator and operand', () => {
    const extra = [...columns.map(([name]) => anything.map(test => ({ [name]: test }))), anything.map(a => ({ json: { a } }))]
    return expectAgreement({ fields: {}, extra, records: db.records, find, runs: 500, refusal: isRefusal })
  })

  it('compares two fields', async () => {
    const pairs = [...PAIRS, ...provider === 'mysql' ? [] : TEXT_PAIRS, ...hasLists ? LIST_PAIRS : []]
    for (const rules of pairs.flatMap(usesOf)) await expectRules(rules)
  })

  it('compares any two fields, or names the rule', async () => {
    const name = fc.constantFrom(...columns.map(([name]) => name))
    const options = fc.constantFrom({}, {}, { as: 'number' }, { as: 'date' }, { as: 'text' })
    const uses = fc.tuple(name, fc.constantFrom(...ORDERED, 'in', 'has', 'hasSome', 'hasEvery'), name, options, fc.nat(3))
      .map(([field, op, operand, options, use]) => usesOf({ [field]: [op, `$record.${operand}`, options] })[use])
    const isRight = rules => expectRules(rules).then(() => true, error => isRefusal(error) || Promise.reject(error))
    await fc.assert(fc.asyncProperty(uses, isRight), { seed, numRuns: runs(1500) })
  })

  it('lets a parent decide', async () => {
    const parents = [
      { effect: 'allow', action: 'read', resource: 'folder', condition: { $or: [{ int: ['lt', '$record.id'] }, { state: 'Live' }] } },
      { effect: 'deny', action: 'read', resource: 'folder', condition: { float: ['gt', 1] } },
    ]
    const asks = { parent: ['can', 'read', 'folder'] }
    const item = (effect, condition) => ({ effect, action: 'read', resource: 'item', condition })
    for (const condition of [asks, { $not: asks }, { children: ['every', asks] }]) {
      for (const rules of [[item('allow', condition)], [item('allow', {}), item('deny', condition)]]) {
        for (const strict of [true, false]) {
          expect(await expectRows(defineAccess({ strict, rules: [...parents, ...rules] }).for({}), rules)).toBe(true)
        }
      }
    }
  })

  it('translates the tests of stored policies', async () => {
    const searches = test => test.op === 'includes' && test.operand.value === '_'
    const tests = [...SCALAR_TESTS.filter(test => hasLists || !searches(test)), ...hasLists ? LIST_TESTS : [], stored('.int', 'gt', '.parentId')]
    await expectStored([...tests, ...strictly(tests)], db.records, find)
  })

  it('takes an id as text beside a column of numbers', () => {
    return expectStored([...idTests(['.int'], ['1', 'personal']), ...idTests(['.big'], [String(2n ** 60n + 1n)])], db.records, find)
  })

  it('keeps a tenant to its rows', async () => {
    const policy = defineAccess({ strict: true, tenantField: { item: 'parentId' }, rules: allow => allow('read', 'item') })
    const scope = String(db.records.find(record => record.parentId).parentId)
    expect(await expectRows(policy.for({}, { scope }), scope)).toBe(true)
    expect(await find(policy.for({}, { scope: 'personal' }).plan('read', 'item'))).toEqual([])
  })

  it('says every row and no row, beside the user\'s own filter', async () => {
    const [always, never] = [planOf({}), planOf({ allows: [] })].map(plan => whereOf(plan))
    const mine = { id: 1 }
    expect(idsOf(await select({ AND: [always, mine] }))).toEqual([1])
    expect(await select({ OR: [always, mine] })).toHaveLength(db.records.length)
    expect(await select({ AND: [never, mine] })).toEqual([])
    expect(idsOf(await select({ OR: [never, mine] }))).toEqual([1])
    expect(await select({ ...never, ...mine })).toEqual([])
  })

  it.each([
    ['Seat', { item: true }, { item: { int: ['gte', 1] } }],
    ['Badge', { item: true }, { level: 1 }],
    ['Label', { items: true }, { items: ['some', { id: 1 }] }],
    ['Total', undefined, { total: ['gt', 20] }],
  ])('filters %s, whose key is compound, absent or shared', async (name, include, condition) => {
    const delegate = db.prisma[name.toLowerCase()]
    const all = await delegate.findMany({ include })
    const sorted = rows => rows.map(row => inspect(row)).sort()
    for (const rules of [{}, { allows: [] }, ...usesOf(condition)]) {
      const access = checkerOf(rules)
      const found = await delegate.findMany({ include, where: whereOf(access.plan('read', 'item'), name) })
      expect(sorted(found)).toEqual(sorted(all.filter(row => access.can('read', 'item', row))))
    }
  })

  it('gives nobody another\'s rows where a migration has made a column ignore case', async () => {
    const nicks = async where => (await db.prisma.account.findMany({ where })).map(({ nick }) => nick).sort()
    expect(await nicks({ nick: 'ana' })).toEqual(['ANA', 'ana'])
    expect(await nicks(whereOf(planOf({ allows: [{ nick: 'ana' }] }), 'Account'))).toEqual([])
    expect(await nicks(whereOf(planOf({ denies: [{ nick: 'ana' }] }), 'Account'))).toEqual(['bo'])
  })

  it('takes a long list, and refuses one that Prisma would split', async () => {
    const subject = length => ({ ids: Array.from({ length }, (_, index) => index * 2) })
    const most = provider === 'sqlite' ? 900 : 30_000
    const rules = { denies: [{ id: ['in', '$ctx.ids'] }] }
    expect(await expectRows(checkerOf(rules, subject(most)), most)).toBe(true)
    expect(() => whereOf(planOf(rules, subject(most + 1)))).toThrow(`the limit is ${most}`)
  })

  it.runIf(provider === 'sqlite')('lets a date in the other format pass no allow and escape no deny', async () => {
    await db.prisma.$executeRaw`insert into Item (id, at) values (1001, ${Date.parse('2030-01-01')})`
    const found = await Promise.all([{ allows: [{ at: ['lt', v.DATES[0]] }] }, { denies: [{ at: ['gt', v.DATES[0]] }] }].map(rules => find(planOf(rules))))
    await db.prisma.item.deleteMany({ where: { id: 1001 } })
    expect(idsOf(found.flat())).not.toContain(1001)
  })

  it.runIf(provider === 'postgresql')('finds a value inside a Json column for an allow, and names a deny', async () => {
    const values = [1, '1', 'a', true, 'true', 0.1, 'null']
    const tests = [...values.flatMap(value => [['eq', value], ['has', value]]), ['in', values], ['hasSome', values], ['hasEvery', ['a', 1]], ['hasEvery', []]]
    let telling = 0
    for (const condition of tests.flatMap(a => [{ json: { a } }, { json: { a: { a } } }])) {
      for (const strict of [true, false]) telling += await expectRules({ strict, allows: [condition] })
      expect(() => whereOf(planOf({ denies: [condition] }))).toThrow(/rules\[1\].*only for an allow/)
    }
    expect(telling).toBeGreaterThan(20)
  })

  it.runIf(hasLists)('relies on Prisma reading no list that holds a null', async () => {
    await db.prisma.$executeRaw`insert into "Item" (id, tags, states) values (1001, '{a,NULL}', null), (1002, null, '{draft,NULL}')`
    const read = await Promise.allSettled([1001, 1002].map(id => db.prisma.item.findUnique({ where: { id } })))
    await db.prisma.item.deleteMany({ where: { id: { gt: 1000 } } })
    expect(read.map(({ status, value }) => value ? [value.tags, value.states] : status)).toEqual(['rejected', 'rejected'])
  })

  const REFUSALS = {
    all: [
      [{ txet: 'a' }, /"eq" on "txet" in rules\[0\].*not a field of the model Item. Did you mean "text".*prisma generate/],
      [{ constructor: ['exists', true] }, /not a field/],
      [{ labels: ['some', { name: 'a' }] }, /"labels.name".*model Label/],
      [{ decimal: ['lt', 1] }, /Add \{ as: 'number' \}/],
      [{ text: ['lt', 1, { as: 'number' }] }, /cannot read a column of type String as: 'number'/],
      [{ text: ['gt', 'a'] }, /collation/],
      [{ text: v.DATES[0] }, /date-times in text/],
      [{ bytes: 'a' }, /type Bytes/],
      [{ json: { a: ['neq', 1] } }, /inside a Json column/],
      [{ json: { length: 1 } }, /inside a Json column/],
      [{ json: {} }, /inside a Json column/],
      [{ children: { length: ['gt', 1] } }, /cannot count/],
      [{ children: { length: ['neq', 7] } }, /cannot count/],
      [{ children: { id: 1 } }, /only "length"/],
      [{ parent: ['some', {}] }, /holds one record/],
      [{ int: ['eq', '$record.big'] }, /types Int and BigInt/],
      [{ int: ['eq', '$record.parent.int'] }, /compares two fields/],
      [{ parent: { int: '$record.int' } }, /from inside a relation/],
    ],
    postgresql: [
      [{ money: ['lt', 1, { as: 'number' }] }, /Decimal @db.Money/],
      [{ xml: 'a' }, /String @db.Xml/],
      [{ real: ['lt', 0.123456789] }, /six digits/],
      [{ micros: ['lt', '$record.micros'] }, /microseconds/],
      [{ text: '$record.text2' }, /Add \{ as: 'text' \}/],
      [{ tags: ['has', 'a', { caseInsensitive: true }] }, /ignore case in a list/],
      [{ text: ['contains', 'administrator', { caseInsensitive: true }] }, /dotted capital I/],
    ],
    sqlite: [
      [{ text: ['contains', 'a'] }, /ignores case in this search/],
      [{ text: ['endsWith', '_'] }, /wildcards/],
    ],
    mysql: [
      [{ text2: 'ana' }, /"eq" on "text2" in rules\[0\].*ignores case, accents and trailing spaces.*@can.binary/],
      [{ text: ['contains', 'a'] }, /collation/],
      [{ text: ['eq', 'a', { caseInsensitive: true }] }, /no MySQL collation/],
      [{ year: 1 }, /Int @db.Year/],
    ],
  }

  it.each([...REFUSALS.all, ...REFUSALS[provider]])('refuses %j', (condition, message) => {
    expect(() => whereOf(planOf({ allows: [condition] }))).toThrow(message)
  })

  it('joins by text only where the database compares it as Prisma does', async () => {
    const notes = async () => db.prisma.note.findMany({ where: whereOf(planOf({ allows: [{ account: { email: 'a' } }] }), 'Note') })
    if (provider !== 'mysql') return expect(idsOf(await notes())).toEqual([1])
    const joined = await db.prisma.account.findMany({ where: { notes: { some: { id: 3 } } }, include: { notes: true } })
    expect(joined).toEqual([{ email: 'c', nick: 'bo', notes: [] }])
    await expect(notes()).rejects.toThrow('joins by Note.email')
  })
})
