import { snapshotFor } from './access'
import { keepPrivate } from './caching'
import { nitro } from './nitro'
import type { Handler } from './nitro'
import { queryOf } from './request'

const handler: Handler = nitro.defineHandler(async (event) => {
  nitro.setResponse(event, 200, { 'cache-control': 'private, no-store' })
  keepPrivate(event)
  const [scope, another] = queryOf(event).getAll('scope')
  if (another !== undefined) throw nitro.createError({ statusCode: 400, message: 'Give one scope.' })
  return snapshotFor(event, scope)
})

export default handler
