// What a filter reads from the app's own schema: relations and views.
import { PGlite } from '@electric-sql/pglite'
import * as orm from 'drizzle-orm'
import * as pg from 'drizzle-orm/pg-core'
import { drizzle } from 'drizzle-orm/pglite'
import { afterAll, beforeAll, describe, expect, it } from 'vitest'
import { toDrizzleWhere } from 'nuxt-can/filters/drizzle'
import { isVersion1, queryWheres } from './drizzle-versions.ts'
import { allowedIds, checkerOf, idsOf, planOf } from './property.ts'
import { planFor, stored } from './stored.ts'

const app = pg.pgSchema('app')
const users = pg.pgTable('users', { id: pg.integer(), name: pg.text(), active: pg.boolean() })
const posts = app.table('posts', { id: pg.integer(), authorId: pg.integer('author_id'), open: pg.boolean(), tags: pg.text().array() })
const shares = app.table('shares', { postId: pg.integer('post_id'), userId: pg.integer('user_id') })

const openPosts = app.view('open_posts', { id: pg.integer(), authorId: pg.integer('author_id') }).existing()
const bylines = pg.pgView('bylines').as(query => query
  .select({ id: posts.id, author: users.name, loud: orm.sql`upper(${users.name})`.as('loud') })
  .from(posts).leftJoin(users, orm.eq(users.id, posts.authorId)))
const keptUsers = pg.pgMaterializedView('kept_users').as(query => query.select().from(users))

function declaredIn1() {
  return { relations: orm.defineRelations({ users, posts, shares, openPosts }, r => ({
    posts: {
      author: r.one.users({ from: r.posts.authorId, to: r.users.id, alias: 'wrote' }),
      activeAuthor: r.one.users({ from: r.posts.authorId, to: r.users.id, where: { active: true }, alias: 'active' }),
      shares: r.many.shares({ from: r.posts.id, to: r.shares.postId }),
      readers: r.many.users({ from: r.posts.id.through(r.shares.postId), to: r.users.id.through(r.shares.userId), where: { active: true }, alias: 'reads' }),
    },
    shares: { user: r.one.users({ from: r.shares.userId, to: r.users.id }) },
    users: {
      posts: r.many.posts({ alias: 'wrote' }),
      // These two inherit a `where` that tests the user.
      postsWhileActive: r.many.posts({ alias: 'active' }),
      reading: r.many.posts({ alias: 'reads' }),
      openPosts: r.many.openPosts({ from: r.users.id, to: r.openPosts.authorId }),
    },
    openPosts: { author: r.one.users({ from: r.openPosts.authorId, to: r.users.id }) },
  })) }
}

function declaredIn0() {
  const relations = {
    ofPosts: orm.relations(posts, ({ one, many }) => ({ author: one(users, { fields: [posts.authorId], references: [users.id] }), shares: many(shares) })),
    ofUsers: orm.relations(users, ({ many }) => ({ posts: many(posts), vague: many(users) })),
    ofShares: orm.relations(shares, ({ one }) => ({
      user: one(users, { fields: [shares.userId], references: [users.id] }),
      post: one(posts, { fields: [shares.postId], references: [posts.id] }),
    })),
  }
  return { schema: { users, posts, shares, ...relations } }
}

let client, db
beforeAll(async () => {
  client = await PGlite.create()
  await client.exec(`
    create schema app;
    create table users (id int, name text, active boolean);
    create table app.posts (id int, author_id int, open boolean, tags text[]);
    create table app.shares (post_id int, user_id int);
    insert into users values (1, 'ana', true), (2, 'bo', false), (3, 'cy', true);
    insert into app.posts values (1, 1, true, '{public}'), (2, 2, true, '{not-public}'), (3, null, false, '{}'), (4, 1, false, null);
    insert into app.shares values (1, 2), (2, 1), (3, 2), (3, 3);
    create view app.open_posts as select id, author_id from app.posts where open;
    create view bylines as select posts.id, name, upper(name) as loud from app.posts left join users on users.id = author_id;
    create materialized view kept_users as select * from users`)
  db = drizzle({ client, ...isVersion1 ? declaredIn1() : declaredIn0() })
})
afterAll(() => client.close())

const selected = async (table, plan, options = { db }) => idsOf(await db.select({ id: table.id }).from(table).where(toDrizzleWhere(plan, table, options)))

/** The rows that `db.query` loads decide what is right, for an allow and for a deny. */
async function expectAsLoaded(name, table, related, condition, ids) {
  const records = await db.query[name].findMany({ with: related })
  expect(allowedIds(checkerOf({ allows: [condition] }), records)).toEqual(ids)
  for (const access of [checkerOf({ allows: [condition], strict: true }), checkerOf({ denies: [condition], strict: true })]) {
    const plan = access.plan('read', 'item')
    expect(await selected(table, plan)).toEqual(allowedIds(access, records))
    for (const where of queryWheres(table, named => toDrizzleWhere(plan, named, { db }))) {
      expect(idsOf(await db.query[name].findMany({ where, with: related }))).toEqual(allowedIds(access, records))
    }
  }
}

describe('relations that the app declared', () => {
  it('follow a join table', () =>
    expectAsLoaded('posts', posts, { shares: { with: { user: true } } }, { shares: ['some', { user: { name: 'bo' } }] }, [1, 3]))

  it('follow a relation that only its other side describes', () =>
    expectAsLoaded('users', users, { posts: true }, { posts: ['some', { open: false }] }, [1]))

  it('filter the rows that are loaded with another', async () => {
    const plan = planOf({ allows: [{ shares: ['some', { userId: ['neq', '$record.authorId'] }] }] })
    for (const where of queryWheres(posts, named => toDrizzleWhere(plan, named, { db }))) {
      const loaded = await db.query.users.findMany({ with: { posts: { where } } })
      expect(idsOf(loaded.flatMap(user => user.posts))).toEqual([1, 2])
    }
  })

  it('are read from a transaction, and from a client with replicas', async () => {
    const plan = planOf({ allows: [{ author: { name: 'ana' } }] })
    const fromTransaction = await db.transaction(async tx => toDrizzleWhere(plan, posts, { db: tx }))
    expect(idsOf(await db.select().from(posts).where(fromTransaction))).toEqual([1, 4])
    expect(await selected(posts, plan, { db: pg.withReplicas(db, [db]) })).toEqual([1, 4])
  })

  it('go on below a relation that is written out, which may not replace one', async () => {
    const writer = { one: users, fields: [posts.authorId], references: [users.id] }
    expect(await selected(posts, planOf({ allows: [{ writer: { posts: ['some', { open: false }] } }] }), { db, relations: { writer } })).toEqual([1, 4])
    expect(() => toDrizzleWhere(planOf({ allows: [{ author: { id: 1 } }] }), posts, { db, relations: { author: writer } })).toThrow('declared in "db" too')
  })

  it('are asked for by name when the client has no schema', () => {
    const plan = planOf({ allows: [{ author: { id: 1 } }] })
    expect(() => toDrizzleWhere(plan, posts, { db: drizzle({ client }) })).toThrow('pass the "db" that declares it')
    expect(() => toDrizzleWhere(plan, posts, { db: client })).toThrow('client of Drizzle 0.45 or 1.0')
  })

  it.skipIf(isVersion1)('name the rule when Drizzle cannot resolve one', () => {
    expect(() => toDrizzleWhere(planOf({ allows: [{ vague: ['some', {}] }] }), users, { db })).toThrow(/rules\[0\].*not enough information/)
  })

  it.runIf(isVersion1).each([
    ['posts', posts, { activeAuthor: ['exists', true] }, [1, 4]],
    ['posts', posts, { readers: ['some', { name: ['in', ['bo', 'cy']] }] }, [3]],
    ['posts', posts, { readers: { length: 1 } }, [2, 3]],
    ['users', users, { postsWhileActive: ['some', { open: true }] }, [1]],
    ['users', users, { reading: ['some', { open: false }] }, [3]],
    ['users', users, { openPosts: { length: 1 } }, [1, 2]],
    ['openPosts', openPosts, { author: { active: true } }, [1]],
  ])('keep their own where, their junction and their view (%#)', (name, table, condition, ids) =>
    expectAsLoaded(name, table, { [Object.keys(condition)[0]]: true }, condition, ids))
})

describe('views', () => {
  it('are filtered by their columns', async () => {
    expect(await selected(openPosts, planOf({ denies: [{ authorId: 1 }] }))).toEqual([2])
    expect(await selected(bylines, planOf({ denies: [{ author: 'ana' }] }))).toEqual([2, 3])
    expect(await selected(keptUsers, planOf({ allows: [{ active: true }] }))).toEqual([1, 3])
  })

  // Drizzle 0.45 cannot select from one.
  it.runIf(isVersion1)('are filtered under an alias', async () => {
    expect(await selected(pg.alias(bylines, 'other'), planOf({ allows: [{ author: 'bo' }] }))).toEqual([2])
  })

  it('stand on either side of a relation that is written out', async () => {
    const writer = { one: keptUsers, fields: [openPosts.authorId], references: [keptUsers.id] }
    expect(await selected(openPosts, planOf({ allows: [{ writer: { active: false } }] }), { relations: { writer } })).toEqual([2])
    const shown = { many: openPosts, fields: [users.id], references: [openPosts.authorId] }
    expect(await selected(users, planOf({ allows: [{ shown: ['none', {}] }] }), { relations: { shown } })).toEqual([3])
  })

  it('refuse a field of unknown type', () => {
    expect(() => toDrizzleWhere(planOf({ allows: [{ loud: 'ANA' }] }), bylines)).toThrow('does not say the type')
  })
})

describe('columns', () => {
  it('take an array for one', async () => {
    expect(await selected(posts, planFor(stored('.tags', 'includes', 'public')))).toEqual([1])
    expect(await selected(posts, planOf({ allows: [{ tags: ['has', 'public'] }] }))).toEqual([1])
  })

  const odd = pg.pgTable('odd', {
    grid: isVersion1 ? pg.integer().array('[][]') : pg.integer().array().array(),
    documents: pg.jsonb().array(),
    custom: pg.customType({ dataType: () => 'citext' })(),
    address: pg.inet(),
    later: pg.text(),
  })
  Object.assign(odd.later, { columnType: 'PgLater', dataType: 'later' })

  it.each([{ grid: ['has', 1] }, { documents: ['has', 1] }, { custom: null }, { address: '::1' }, { later: 'a' }, { later: null }])('of an unknown shape throw: %o', (condition) => {
    expect(() => toDrizzleWhere(planOf({ denies: [condition] }), odd)).toThrow('does not compare')
  })
})
