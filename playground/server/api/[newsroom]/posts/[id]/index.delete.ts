import { eq } from 'drizzle-orm'
import { posts } from '~~/server/database/schema'

export default defineEventHandler(async (event) => {
  const post = await requirePost(event)
  await authorize(event, 'delete', 'post', post)
  await db.delete(posts).where(eq(posts.id, post.id))
})
