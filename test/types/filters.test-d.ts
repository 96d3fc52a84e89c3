import { and, eq } from 'drizzle-orm'
import type { SQL } from 'drizzle-orm'
import { integer, pgTable, text } from 'drizzle-orm/pg-core'
import type { PgliteDatabase } from 'drizzle-orm/pglite'
import { integer as sqliteInteger, sqliteTable } from 'drizzle-orm/sqlite-core'
import { expectTypeOf } from 'vitest'
import type { Plan } from 'nuxt-can/core'
import { toDrizzleWhere } from 'nuxt-can/filters/drizzle'
import type { DrizzleRelations } from 'nuxt-can/filters/drizzle'
import { toPrismaWhere } from 'nuxt-can/filters/prisma'

declare const plan: Plan
declare const db: PgliteDatabase

const users = pgTable('users', { id: integer(), name: text() })
const posts = pgTable('posts', { id: integer(), authorId: integer() })
const join = { fields: [posts.authorId], references: [users.id] }
const relations: DrizzleRelations = {
  author: { one: users, ...join, relations: { posts: { many: posts, fields: [users.id], references: [posts.authorId] } } },
}

expectTypeOf(toDrizzleWhere(plan, posts, { relations })).toEqualTypeOf<SQL>()
expectTypeOf(toDrizzleWhere(plan, sqliteTable('notes', { id: sqliteInteger() }))).toEqualTypeOf<SQL>()
db.select().from(posts).where(and(toDrizzleWhere(plan, posts), eq(posts.id, 1)))

// @ts-expect-error A promise is not a plan.
toDrizzleWhere(Promise.resolve(plan), posts)
// @ts-expect-error A column is not a table.
toDrizzleWhere(plan, posts.id)
// @ts-expect-error A relation holds one record or many, not both.
toDrizzleWhere(plan, posts, { relations: { author: { one: users, many: users, ...join } } })
// @ts-expect-error A relation says how its tables join.
toDrizzleWhere(plan, posts, { relations: { author: { one: users } } })

// test/filters/prisma.test.ts checks the result against a generated client.
expectTypeOf(toPrismaWhere(plan, { nullable: { 'locked': false, 'notes.state': true }, lists: ['tags'], key: 'slug' })).not.toBeAny()

// @ts-expect-error No plan is not "no filter".
toPrismaWhere(undefined)
// @ts-expect-error Each path says true or false.
toPrismaWhere(plan, { nullable: ['locked'] })
