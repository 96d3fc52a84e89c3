import { DrizzleAdapter } from 'nuxt-can/adapters/drizzle'
import { Engine } from 'nuxt-can/iam'
import { accessTables } from '../database/schema'
import { recordChange } from './audit'
import { db } from './db'

export const engine = new Engine({
  adapter: new DrizzleAdapter({ db, tables: accessTables }),
  // A missing field or a wrong type refuses, and the log names it.
  strict: true,
  // Whatever the roles, a story is refused under any newsroom's URL but its own.
  tenantField: { post: 'newsroomId' },
  hooks: { onChange: recordChange },
})
