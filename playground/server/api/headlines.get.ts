import { desc, eq } from 'drizzle-orm'
import { posts } from '../database/schema'

// Public, and the same for everybody, so it asks for no permission.
export default defineEventHandler(() => db
  .select({ id: posts.id, title: posts.title, summary: posts.summary })
  .from(posts).where(eq(posts.status, 'published')).orderBy(desc(posts.id)).limit(7))
