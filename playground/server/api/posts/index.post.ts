import { posts } from '../../database/schema'

export default defineEventHandler(async (event) => {
  const { user } = await requireUserSession(event)
  const changes = await readValidatedBody(event, postInput.parse)
  const post = { fee: 0, ...changes, status: 'draft' as const, authorId: user.id, locked: false }
  await authorize(event, 'create', 'post', post, { changes })
  await db.insert(posts).values(post)
})
