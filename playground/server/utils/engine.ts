import { DrizzleAdapter } from 'nuxt-can/adapters/drizzle'
import { Engine } from 'nuxt-can/iam'
import type { Role } from 'nuxt-can/iam'
import { accessTables } from '../database/schema'
import { db } from './db'

// With `strict`, a missing field or a wrong type refuses, and the log names it.
export const engine = new Engine({ adapter: new DrizzleAdapter({ db, tables: accessTables }), strict: true })

export async function requireRole(id: string): Promise<Role> {
  const role = await engine.admin.getRole(id)
  if (!role) throw createError({ statusCode: 404, message: 'There is no such role.' })
  return role
}
