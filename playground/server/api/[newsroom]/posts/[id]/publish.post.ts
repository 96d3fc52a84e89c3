import { eq } from 'drizzle-orm'
import { posts } from '~~/server/database/schema'

export default defineEventHandler(async (event) => {
  const post = await requirePost(event)
  await authorize(event, 'publish', 'post', post)
  await db.update(posts).set({ status: 'published' }).where(eq(posts.id, post.id))
})
