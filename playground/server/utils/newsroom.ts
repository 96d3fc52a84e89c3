import type { H3Event } from 'h3'

/** The newsroom in the URL. It is taken from the checker, so it is the one that access is checked in. */
export async function requireNewsroom(event: H3Event): Promise<string> {
  const { scope } = await getAccess(event)
  if (!scope) throw createError({ statusCode: 404, message: 'There is no such newsroom.' })
  return scope
}
