import { integer, sqliteTable, text } from 'drizzle-orm/sqlite-core'
import { createSqliteTables, createSqliteTenantTables } from 'nuxt-can/adapters/drizzle'
import type { AccessChange } from 'nuxt-can/iam'

export const accessTables = { ...createSqliteTables(), ...createSqliteTenantTables() }

export const accounts = sqliteTable('accounts', {
  id: text().primaryKey(),
  name: text().notNull(),
  passwordHash: text().notNull(),
})

export const audit = sqliteTable('audit', {
  id: integer().primaryKey(),
  /** Null for a change to what the newsrooms share. */
  newsroomId: text(),
  at: integer({ mode: 'timestamp_ms' }).notNull(),
  change: text({ mode: 'json' }).$type<AccessChange>().notNull(),
})

export const posts = sqliteTable('posts', {
  id: integer().primaryKey({ autoIncrement: true }),
  newsroomId: text().notNull(),
  authorId: text().notNull(),
  title: text().notNull(),
  summary: text().notNull(),
  status: text({ enum: ['draft', 'published'] }).notNull(),
  locked: integer({ mode: 'boolean' }).notNull(),
  fee: integer().notNull(),
})
