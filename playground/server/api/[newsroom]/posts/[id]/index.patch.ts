import { eq } from 'drizzle-orm'
import { posts } from '~~/server/database/schema'

export default defineEventHandler(async (event) => {
  const post = await requirePost(event)
  const changes = await readValidatedBody(event, postInput.partial().parse)
  await authorize(event, 'update', 'post', post, { changes })
  if (Object.keys(changes).length) await db.update(posts).set(changes).where(eq(posts.id, post.id))
})
