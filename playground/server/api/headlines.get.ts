import { desc, eq } from 'drizzle-orm'
import { posts } from '../database/schema'

export default defineEventHandler((event) => {
  // Public, and the same for everybody, so it asks for no permission.
  skipAuthorization(event)
  return db
    .select({ id: posts.id, title: posts.title, summary: posts.summary })
    .from(posts).where(eq(posts.status, 'published')).orderBy(desc(posts.id)).limit(7)
})
