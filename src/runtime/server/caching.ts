import { sharedBy } from '../shared/route-rules'
import { nitro } from './nitro'
import type { CommonEvent } from './nitro'
import { findState, stateOf } from './request'
import type { RequestState } from './request'

/** Whether the response is made for a guest, because it is cached for everybody. */
export const isShared = (event: CommonEvent): boolean => nitro.isOfCachedHandler(event) || stateOf(event).shared

/** Whether what a request fetches is cached with its own response. */
export const sharesItsFetches = ({ shared, event }: RequestState): boolean => shared || nitro.hasEnteredCache(event)

/** Makes the response `private`, and that of each request that fetched it, since it may be passed on. */
export function keepPrivate(event: CommonEvent): void {
  if (isShared(event)) return
  for (let state: RequestState | undefined = stateOf(event); state && !state.private; state = state.parent) {
    state.private = true
    nitro.keepPrivate(state.event)
  }
}

/** Takes the credentials off a request, so that all that it fetches is a guest's too. */
export function stripCredentials(event: CommonEvent): void {
  nitro.removeRequestHeaders(event, ['cookie', 'authorization'])
}

const isPublic = (headers: Record<string, string>): boolean => !!sharedBy({ headers })

/** Whether a page's snapshot may reach other visitors, whose browsers must then load their own. Its payload says so. */
export function announceSnapshot(event: CommonEvent): boolean {
  const state = stateOf(event)
  const shared = isShared(event) || (!state.private && isPublic(nitro.responseHeadersOf(event)))
  state.saysShared = shared
  return shared
}

export function mustBePrivate(event: CommonEvent, headers: Record<string, string>): boolean {
  const state = findState(event)
  if (state?.private) return true
  if (!state?.identity || sharesItsFetches(state) || !isPublic(headers)) return false
  // `subject` found a guest, and the app's own code made the response public.
  const hasSession = 'set-cookie' in headers
  const passesSnapshotOffAsOwn = state.isPage && !state.saysShared
  return hasSession || !!passesSnapshotOffAsOwn
}
