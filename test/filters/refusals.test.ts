import * as pg from 'drizzle-orm/pg-core'
import * as singlestore from 'drizzle-orm/singlestore-core'
import { describe, expect, it } from 'vitest'
import { AccessError, defineAccess, fromSnapshot } from 'nuxt-can/core'
import { toDrizzleWhere } from 'nuxt-can/filters/drizzle'
import { toPrismaWhere } from 'nuxt-can/filters/prisma'
import { checkerOf, planOf } from './property.ts'
import { planFor, stored } from './stored.ts'

const users = pg.pgTable('users', { id: pg.integer(), name: pg.text() })
const posts = pg.pgTable('posts', {
  id: pg.integer(),
  authorId: pg.integer(),
  title: pg.text(),
  views: pg.bigint({ mode: 'number' }),
  at: pg.timestamp(),
  stamp: pg.timestamp({ mode: 'string' }),
  price: pg.numeric(),
  meta: pg.jsonb(),
  email: pg.customType({ dataType: () => 'citext' })(),
  tags: pg.text().array(),
})
const author = { one: users, fields: [posts.authorId], references: [users.id] }
const readers = { many: users, fields: [posts.id], references: [users.id] }

const drizzle = plan => toDrizzleWhere(plan, posts, { relations: { author, readers } })
const allowing = condition => planOf({ allows: [condition] })
const denying = condition => planOf({ denies: [condition], folder: { allows: [], denies: [] } })
const ignoringCase = { caseInsensitive: true }

function refusal(run) {
  try {
    run()
  }
  catch (error) {
    expect(error).toBeInstanceOf(AccessError)
    expect(error.code).toBe('unsupported-filter')
    return error.message
  }
  throw new Error('Nothing was thrown.')
}

describe.each([['Drizzle', drizzle], ['Prisma', toPrismaWhere]])('%s', (_, where) => {
  it.each([
    undefined, null, {}, [], true, 'always', { kind: 'sometimes' }, { kind: 'where' }, { kind: 'where', condition: {} }, checkerOf({}),
    planFor(stored('.title', 'like', 'a')), planFor(stored('.title', 'eq', undefined)), planFor(stored('.title', 'in', [undefined])),
  ].map(value => [value]))('refuses what is not a plan (%#)', (value) => {
    expect(refusal(() => where(value))).toMatch(/access\.plan|Pass the plan unchanged/)
  })

  it('asks to await a promise', () => {
    expect(refusal(() => where(Promise.resolve(planOf({}))))).toContain('Await it')
  })

  it('names the rule whose condition is a function, in a snapshot too', () => {
    const access = defineAccess({ roles: { editor: { rules(allow, deny) {
      allow('read', 'post')
      deny('read', ['post', post => post.locked])
    } } } }).for({ roles: ['editor'] })
    expect(refusal(() => where(access.plan('read', 'post')))).toMatch(/roles\.editor\.rules\[1\].*function/)
    expect(refusal(() => where(fromSnapshot(access.snapshot()).plan('read', 'post')))).toMatch(/rules\[1\].*function/)
  })

  it.each([
    [{ title: ['eq', 'a\0'] }, /"eq" on "title" in rules\[0\].*NUL/],
    [{ title: ['nin', ['\uD83D']] }, /"nin" on "title".*surrogate/],
    [{ author: { name: ['contains', 'ΟΔΟΣ', ignoringCase] } }, /"contains" on "author.name".*sigma/],
    [{ at: ['lt', new Date(8.64e15)] }, /"lt" on "at".*years 1 to 9999/],
    [{ tags: { $expr: ['has', 'a'], first: ['eq', 'a'] } }, /"tags.first".*"some"/],
  ])('names the operator, the field and the rule (%#)', (condition, message) => {
    expect(refusal(() => where(allowing(condition)))).toMatch(message)
  })

  it.each([
    [stored('.title', 'matches', { source: 'a', states: [] }), /"matches" on "title" in policy "office"/],
    [stored('.meta', 'eq', '.authorId'), /two fields/],
    [stored('abc', 'startsWith', '.title'), /"startsWith" on "title".*field first/],
    [{ op: 'not', of: stored([], 'includes', '.title') }, /field first/],
  ])('refuses a stored policy\'s test that has no filter (%#)', (node, message) => {
    expect(refusal(() => where(planFor(node)))).toMatch(message)
  })
})

describe('toDrizzleWhere', () => {
  it.each([
    [{ titel: ['eq', 'a'] }, /"eq" on "titel" in rules\[1\].*not a column of the table "posts". Did you mean "title"/],
    [{ constructor: ['exists', true] }, /not a column/],
    [{ comments: ['some', {}] }, /"some" on "comments".*"relations" option/],
    [{ author: { age: ['gt', 1] } }, /"author.age".*not a column of the related table/],
    [{ author: ['some', {}] }, /holds one record/],
    [{ readers: ['has', 1] }, /holds a list of records/],
    [{ title: { length: ['gt', 1] } }, /holds no records/],
    [{ meta: { shares: ['some', {}] } }, /"some" on "meta.shares".*inside a JSON column/],
    [{ email: ['eq', 'a'] }, /citext column/],
    [{ price: ['gt', 1] }, /mode: 'number'/],
    [{ stamp: ['gt', new Date(0)] }, /mode: 'date'/],
    [{ views: ['eq', 2n ** 60n] }, /mode: 'bigint'/],
    [{ title: ['gt', '😀'] }, /sort differently/],
    [{ title: ['gt', 1, { as: 'number' }] }, /cannot read this text column as: 'number'/],
    [{ at: ['eq', 'a', { as: 'text' }] }, /cannot read this timestamp column as: 'text'/],
    [{ meta: { total: ['gt', 1, { as: 'number' }] } }, /inside a JSON column/],
    [{ title: ['lt', '$record.author.name'] }, /orders two fields as text/],
    [{ title: ['eq', '$record.author.name', ignoringCase] }, /ignores the case of two fields/],
    [{ title: '$record.at' }, /text column with one of another type/],
    [{ views: ['lt', '$record.price', { as: 'number' }] }, /Give both one mode/],
    [{ tags: ['hasSome', '$record.tags'] }, /only under "has" or "in"/],
    [{ id: '$record.readers.id' }, /only "length"/],
    [{ readers: ['can', 'read', 'folder'] }, /relation to one record/],
  ])('refuses %o', (condition, message) => {
    expect(refusal(() => drizzle(denying(condition)))).toMatch(message)
  })

  it('names another dialect, even for a plan that needs no SQL', () => {
    expect(refusal(() => toDrizzleWhere(planOf({}), singlestore.singlestoreTable('posts', { id: singlestore.int() })))).toContain('got a SingleStoreTable')
    expect(refusal(() => toDrizzleWhere(planOf({}), undefined))).toContain('got undefined')
  })

  it.each([
    [{ db: {} }, /client of Drizzle 0.45 or 1.0, but got an object/],
    [{ select() {} }, /as \{ db \}, in braces/],
    [{ db: null }, /but got null/],
    [{ relation: {} }, /Did you mean "relations"/],
    [{ relations: { author: { ...author, many: users } } }, /either "one" or "many"/],
    [{ relations: { author: { ...author, fields: [], references: [] } } }, /same length/],
    [{ relations: { author: { ...author, fields: [users.id] } } }, /"fields".*the table that has the field/],
    [{ relations: { author: { ...author, references: [posts.id] } } }, /"references".*the related table/],
    [{ relations: { author: { ...author, where: true } } }, /unknown key "where"/],
  ])('refuses wrong options (%#)', (options, message) => {
    expect(refusal(() => toDrizzleWhere(allowing({ author: { id: ['eq', 1] } }), posts, options))).toMatch(message)
  })
})

describe('toPrismaWhere', () => {
  it('builds its constants from the key', () => {
    expect(toPrismaWhere(planOf({ allows: [] }))).toEqual({ id: { in: [] } })
    expect(toPrismaWhere(planOf({}), { key: 'slug' })).toEqual({ slug: { notIn: [] } })
  })

  it.each([
    [denying({ locked: ['eq', true] }), 'nullable: { locked: true }'],
    [denying({ tags: ['has', 'secret'] }), 'nullable: { tags: true }'],
    [allowing({ deletedAt: ['eq', null] }), 'nullable: { deletedAt: true }'],
    [allowing({ constructor: ['neq', 'a'] }), 'nullable: { constructor: true }'],
    [allowing({ notes: ['every', { state: ['eq', 'done'] }] }), 'nullable: { \'notes.state\': true }'],
  ])('shows the line to add where NULLs would change the rows (%#)', (plan, line) => {
    expect(refusal(() => toPrismaWhere(plan))).toContain(line)
  })

  it.each([
    [{ id: ['lt', '$record.authorId'] }, 'it compares two fields'],
    [{ author: { id: '$record.id' } }, 'it compares two fields'],
    [{ readers: ['some', { '$record.id': 1 }] }, 'from inside a relation'],
    [{ author: ['can', 'read', 'user'] }, 'a relation to one record'],
  ])('refuses %j without a model, in an allow and in a deny', (condition, message) => {
    const open = { effect: 'allow', action: 'read', resource: 'user', condition: { name: 'a' } }
    const post = { action: 'read', resource: 'post' }
    for (const rules of [[{ ...post, effect: 'allow', condition }], [{ ...post, effect: 'allow' }, { ...post, effect: 'deny', condition }]]) {
      expect(refusal(() => toPrismaWhere(defineAccess({ rules: [open, ...rules] }).for({}).plan('read', 'post')))).toContain(message)
    }
  })

  it('keeps Prisma from cutting a long list that a deny holds', () => {
    const plan = denying({ notes: ['some', { id: ['in', Array.from({ length: 1001 }, (_, index) => index)] }] })
    expect(toPrismaWhere(plan, { key: 'slug' }).AND.at(-1)).toEqual({ slug: { notIn: [] } })
  })

  it('needs no hint where they would not', () => {
    expect(toPrismaWhere(planOf({ allows: [{ authorId: ['eq', 1] }], denies: [{ notes: ['some', { state: ['eq', 'open'] }] }] })))
      .toEqual({ AND: [{ authorId: { equals: 1 } }, { notes: { none: { state: { equals: 'open' } } } }] })
  })

  it('takes a column named length for one once it is listed', () => {
    const plan = allowing({ size: { length: ['gt', 3] } })
    expect(refusal(() => toPrismaWhere(plan))).toContain('cannot count')
    expect(toPrismaWhere(plan, { nullable: { 'size.length': false } })).toEqual({ AND: [{ size: { is: { length: { gt: 3 } } } }] })
  })

  it.each([
    [{ title: ['gt', 'a'] }, /"gt" on "title".*collation/],
    [{ score: ['lt', Infinity] }, /infinite/],
    [{ tags: ['has', 'a', ignoringCase] }, /"has" on "tags".*ignore case/],
    [{ tags: ['has', null] }, /no such filter/],
    [{ tags: { length: ['gt', 2] } }, /cannot count/],
    [{ title: ['eq', 'İ', ignoringCase] }, /dotted/],
    [{ title: ['eq', 'é'.repeat(9), ignoringCase] }, /too many letters/],
    [{ NOT: ['exists', true] }, /keeps this name/],
    [{ id: ['in', Array.from({ length: 30_001 }, (_, index) => index)] }, /limit is 30000/],
  ])('refuses what Prisma cannot say (%#)', (condition, message) => {
    expect(refusal(() => toPrismaWhere(allowing(condition), { lists: ['tags'] }))).toMatch(message)
  })

  it.each([{ nulable: {} }, { nullable: ['locked'] }, { nullable: { locked: undefined } }, { lists: 'tags' }, { floats: [1] }, { key: '' }, null])('refuses the options %o', (options) => {
    expect(refusal(() => toPrismaWhere(planOf({}), options))).toMatch(/option/)
  })
})
