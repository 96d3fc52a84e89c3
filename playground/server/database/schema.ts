import { integer, sqliteTable, text } from 'drizzle-orm/sqlite-core'
import { createSqliteTables } from 'nuxt-can/adapters/drizzle'

export const accessTables = createSqliteTables()

export const accounts = sqliteTable('accounts', {
  id: text().primaryKey(),
  name: text().notNull(),
  passwordHash: text().notNull(),
})

export const posts = sqliteTable('posts', {
  id: integer().primaryKey({ autoIncrement: true }),
  title: text().notNull(),
  summary: text().notNull(),
  status: text({ enum: ['draft', 'published'] }).notNull(),
  authorId: text().notNull(),
  locked: integer({ mode: 'boolean' }).notNull(),
  fee: integer().notNull(),
})
