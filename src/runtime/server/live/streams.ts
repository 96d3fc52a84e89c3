// The streams that this server holds.
import { live } from '#nuxt-can/server'
import type { Store } from '../../iam/internal'
import type { Change } from './audience'

export interface OpenStream {
  readonly subjectId: string | undefined
  /** Must do no input or output, and set no timer: workerd ties those to the request that is running. */
  readonly hear: (change: Change) => void
  /** Whether its timers have stopped. workerd drops them, without a word, when the client leaves. */
  readonly isAbandoned: () => boolean
  readonly close: () => void
}

/** So that one user cannot take every place. */
const MAX_STREAMS_OF_USER = 20

const streams = new Set<OpenStream>()
const countsByUser = new Map<string, number>()
const watchedStores = new WeakSet<Store>()
let changeCount = 0
let isClosed = false

function count(subjectId: string | undefined, step: number): void {
  if (subjectId === undefined) return
  const total = (countsByUser.get(subjectId) ?? 0) + step
  if (total) countsByUser.set(subjectId, total)
  else countsByUser.delete(subjectId)
}

function isFullFor(subjectId: string | undefined): boolean {
  const ofUser = subjectId === undefined ? 0 : countsByUser.get(subjectId) ?? 0
  return streams.size >= live!.maxStreams || ofUser >= MAX_STREAMS_OF_USER
}

export function hasRoomFor(subjectId?: string): boolean {
  if (isClosed) return false
  if (!isFullFor(subjectId)) return true
  for (const stream of streams) {
    if (stream.isAbandoned()) stream.close()
  }
  return !isFullFor(subjectId)
}

export function addStream(stream: OpenStream): void {
  streams.add(stream)
  count(stream.subjectId, 1)
}

export function removeStream(stream: OpenStream): void {
  if (streams.delete(stream)) count(stream.subjectId, -1)
}

export function announce(change: Change): void {
  changeCount++
  for (const stream of streams) stream.hear(change)
}

/** How many changes have been announced. */
export const changesSoFar = (): number => changeCount

export function watchStore(store: Store): void {
  if (watchedStores.has(store)) return
  watchedStores.add(store)
  store.watch(what => announce({ what, store }))
}

/** Ends every stream, and takes no more. */
export function closeStreams(): void {
  isClosed = true
  for (const stream of streams) stream.close()
}
