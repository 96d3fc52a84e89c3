import { MAX_NAME_LENGTH } from '../../core/internal'
import { MAX_SCOPES } from '../../shared/live'
import type { TabScope } from '../../shared/live'
import { identityOf } from '../access'
import { keepPrivate } from '../caching'
import { nitro } from '../nitro'
import type { CommonEvent, Handler } from '../nitro'
import { queryOf } from '../request'
import { viewOf } from './audience'
import { listenToOtherServers } from './invalidator'
import { shutDownOnSignal } from './shutdown'
import { openStream } from './stream'
import { changesSoFar, hasRoomFor, watchStore } from './streams'
import { idOfSubject } from './user-tag'
import { Watch } from './watch'

const UNCACHED = { 'cache-control': 'private, no-store, no-transform' }
const STREAMED = { ...UNCACHED, 'content-type': 'text/event-stream', 'x-accel-buffering': 'no' }

const isScope = (scope: unknown): boolean =>
  scope === null || (typeof scope === 'string' && scope.length <= MAX_NAME_LENGTH)

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text)
  }
  catch {
    return undefined
  }
}

function scopesOf(event: CommonEvent): TabScope[] {
  const scopes = parseJson(queryOf(event).get('scopes') ?? '[null]')
  const isValid = Array.isArray(scopes) && scopes.length > 0 && scopes.length <= MAX_SCOPES && scopes.every(isScope)
  if (isValid) return [...new Set<TabScope>(scopes)]
  throw nitro.createError({ statusCode: 400, message: `Give scopes as a JSON list of 1 to ${MAX_SCOPES} names.` })
}

let hasWarned = false

function warnOfMissingId(): void {
  if (hasWarned) return
  hasWarned = true
  console.warn('[nuxt-can] What subject gives in server/access.ts has no id, so notifyAccessChanged({ subjectId }) '
    + 'cannot reach that user, and their tabs cannot tell them from the next. Add id.')
}

/** Undefined for a guest, and past the bounds. */
async function streamFor(event: CommonEvent, scopes: TabScope[]): Promise<ReadableStream | undefined> {
  if (event.method !== 'GET' || !hasRoomFor()) return undefined
  const { subject } = await identityOf(event)
  const subjectId = idOfSubject(subject)
  if (subject === null || !hasRoomFor(subjectId)) return undefined
  if (subjectId === undefined) warnOfMissingId()

  shutDownOnSignal()
  listenToOtherServers()
  const changesBefore = changesSoFar()
  const views = await Promise.all(scopes.map(scope => viewOf(event, scope)))
  // Others may have taken the room meanwhile.
  if (!hasRoomFor(subjectId)) return undefined

  for (const { stored } of views) {
    if (stored) watchStore(stored.store)
  }
  const watch = new Watch(event, views)
  if (changesSoFar() !== changesBefore) watch.doubtAll()
  return openStream(event, subjectId, watch)
}

const handler: Handler = nitro.defineHandler(async (event) => {
  nitro.setResponse(event, 200, UNCACHED)
  keepPrivate(event)
  const stream = await streamFor(event, scopesOf(event))
  if (stream) nitro.setResponse(event, 200, STREAMED)
  else nitro.setResponse(event, 204, UNCACHED)
  return stream ?? null
})

export default handler
