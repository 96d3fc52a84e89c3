import { eq } from 'drizzle-orm'
import { z } from 'zod'
import { accounts } from '../database/schema'

const input = z.object({ id: z.string().max(64), password: z.string().max(256) })

export default defineEventHandler(async (event) => {
  const { id, password } = await readValidatedBody(event, input.parse)
  const [account] = await db.select().from(accounts).where(eq(accounts.id, id))
  if (!account || !await verifyPassword(account.passwordHash, password)) {
    throw createError({ statusCode: 401, message: 'The account or the password is wrong.' })
  }
  // No roles in the cookie: one that is taken away must stop working at once.
  await replaceUserSession(event, { user: { id: account.id, name: account.name } })
})
