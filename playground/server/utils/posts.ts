import { eq } from 'drizzle-orm'
import type { H3Event } from 'h3'
import { z } from 'zod'
import { posts } from '../database/schema'

/** What a request may contain. Who may send which field is for the write masks to say. */
export const postInput = z.strictObject({
  title: z.string().trim().min(1).max(120),
  summary: z.string().trim().min(1).max(400),
  fee: z.int().min(0).max(100_000).optional(),
})

/** The post that the route's `id` names. One that the user may not read, such as another newsroom's, is not found. */
export async function requirePost(event: H3Event): Promise<Post> {
  const { id } = await getValidatedRouterParams(event, z.object({ id: z.coerce.number().int() }).parse)
  const [post] = await db.select().from(posts).where(eq(posts.id, id))
  const access = await getAccess(event)
  if (post && access.can('read', 'post', post)) return post
  throw createError({ statusCode: 404, message: 'There is no such story.' })
}
