import { eq } from 'drizzle-orm'
import { z } from 'zod'
import { accounts } from '../database/schema'

export default defineEventHandler(async (event) => {
  const { id, password } = await readValidatedBody(event, z.object({ id: z.string(), password: z.string() }).parse)
  const account = await db.select().from(accounts).where(eq(accounts.id, id)).get()
  if (!account || !await verifyPassword(account.passwordHash, password)) {
    throw createError({ statusCode: 401, message: 'The account or the password is wrong.' })
  }
  // No roles in the cookie: one that is taken away must stop working at once.
  await replaceUserSession(event, { user: { id: account.id, name: account.name } })
})
