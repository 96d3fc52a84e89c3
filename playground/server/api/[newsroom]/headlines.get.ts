import { and, desc, eq } from 'drizzle-orm'
import { posts } from '~~/server/database/schema'

export default defineEventHandler(async (event) => {
  // Public, and the same for everybody. No rule applies, so the query names the newsroom itself.
  skipAuthorization(event)
  const newsroomId = await requireNewsroom(event)
  return db
    .select({ id: posts.id, title: posts.title, summary: posts.summary })
    .from(posts)
    .where(and(eq(posts.newsroomId, newsroomId), eq(posts.status, 'published')))
    .orderBy(desc(posts.id))
    .limit(7)
})
