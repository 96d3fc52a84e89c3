import { desc, eq } from 'drizzle-orm'
import { nameOf } from '#shared/demo'
import { audit } from '~~/server/database/schema'

// The route rule in nuxt.config.ts guards this.
export default defineEventHandler(async (event) => {
  const newsroomId = await requireNewsroom(event)
  const rows = await db.select().from(audit).where(eq(audit.newsroomId, newsroomId)).orderBy(desc(audit.id)).limit(12)
  return rows.map(({ id, at, change }) => ({
    id,
    at,
    text: `${nameOf(change.actor) ?? 'Setup'} ${describeChange(change)}`,
    expiresAt: change.type === 'assignment' ? change.after?.expiresAt : undefined,
  }))
})
