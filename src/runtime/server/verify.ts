import { withoutQuery } from '../shared/paths'
import { nitro } from './nitro'
import type { CommonEvent } from './nitro'
import { stateOf } from './request'
import type { RequestState } from './request'
import { uncheckedError } from './required'
import { allPassed, unhandledRefusal } from './unawaited'

/** No cache may keep the error, whatever the route's rules say of the answer that it replaces. */
async function replaceWith(error: Error, state: RequestState): Promise<never> {
  state.private = true
  nitro.keepPrivate(state.event)
  throw error
}

/** Undefined if a response with this status may go out now. Otherwise a promise, which rejects with what replaces it. */
export function verify(event: CommonEvent, status: number): Promise<void> | undefined {
  const state = stateOf(event)
  const unchecked = uncheckedError(state, status)
  if (unchecked) return replaceWith(unchecked, state)
  if (allPassed(state.authorizations)) return undefined

  return unhandledRefusal(state.authorizations).then((refusal) => {
    if (!refusal) return
    const path = JSON.stringify(withoutQuery(state.path))
    console.error(`[nuxt-can] authorize() refused ${path}, but nothing awaited it, so the handler ran on. Add await.`)
    return replaceWith(refusal, state)
  })
}
