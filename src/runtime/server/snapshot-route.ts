import { snapshotFor } from './access'
import { keepPrivate } from './caching'
import { createError, defineEventHandler, getQuery, setResponseHeader } from './nitro'
import type { EventHandler } from './nitro'

const handler: EventHandler = defineEventHandler((event) => {
  setResponseHeader(event, 'cache-control', 'private, no-store')
  keepPrivate(event)
  const { scope } = getQuery(event)
  if (scope !== undefined && typeof scope !== 'string') throw createError({ statusCode: 400, message: 'Give one scope.' })
  return snapshotFor(event, scope)
})

export default handler
