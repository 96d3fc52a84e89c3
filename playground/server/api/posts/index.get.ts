import { and, desc, eq } from 'drizzle-orm'
import { applyReadMask } from 'nuxt-can/core'
import { toDrizzleWhere } from 'nuxt-can/filters/drizzle'
import { z } from 'zod'
import { posts } from '../../database/schema'

const PAGE_SIZE = 4

// Nothing here filters or sorts by the fee: that would reveal it to those who may not read it.
const listQuery = z.object({ status: z.enum(posts.status.enumValues).optional(), page: z.coerce.number().int().min(1).default(1) })

export default defineEventHandler(async (event) => {
  const query = await getValidatedQuery(event, listQuery.parse)
  const access = await getAccess(event)
  const where = and(toDrizzleWhere(access.plan('read', 'post'), posts), query.status && eq(posts.status, query.status))

  const total = await db.$count(posts, where)
  const pages = Math.max(1, Math.ceil(total / PAGE_SIZE))
  const page = Math.min(query.page, pages)
  const rows = await db.select().from(posts).where(where).orderBy(desc(posts.id)).limit(PAGE_SIZE).offset((page - 1) * PAGE_SIZE)

  // The mask depends on which rules allow each row.
  const items = await Promise.all(rows.map(async (row) => {
    const { readMask } = await authorize(event, 'read', 'post', row)
    return applyReadMask(row, readMask) as Post
  }))
  return { items, total, page, pages }
})
