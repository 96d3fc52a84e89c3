import { desc } from 'drizzle-orm'
import { toDrizzleWhere } from 'nuxt-can/filters/drizzle'
import { posts } from '~~/server/database/schema'

export default defineEventHandler(async (event) => {
  const access = await getAccess(event)
  // The plan holds the newsroom too. Do not search or sort by the fee: that would reveal it where it is masked.
  const readable = toDrizzleWhere(access.plan('read', 'post'), posts)
  const rows = await db.select().from(posts).where(readable).orderBy(desc(posts.id))
  return access.present('post', rows, { answers: ['update', 'publish', 'delete'] })
})
