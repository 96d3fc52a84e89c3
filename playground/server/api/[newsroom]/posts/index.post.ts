import { posts } from '~~/server/database/schema'

export default defineEventHandler(async (event) => {
  const { user } = await requireUserSession(event)
  const newsroomId = await requireNewsroom(event)
  const changes = await readValidatedBody(event, postInput.parse)
  const draft: Omit<Post, 'id'> = { fee: 0, ...changes, newsroomId, authorId: user.id, status: 'draft', locked: false }
  await authorize(event, 'create', 'post', draft, { changes })
  await db.insert(posts).values(draft)
})
