import type { CommonEvent } from './nitro'
import { stateOf } from './request'
import { uncheckedError } from './required'
import { allPassed, unhandledRefusal } from './unawaited'

/** Undefined if a response with this status may go out now. Otherwise a promise, which rejects with what replaces it. */
export function verify(event: CommonEvent, status: number): Promise<void> | undefined {
  const state = stateOf(event)
  const unchecked = uncheckedError(state, status)
  if (unchecked) return Promise.reject(unchecked)
  if (allPassed(state.authorizations)) return undefined

  return unhandledRefusal(state.authorizations).then((refusal) => {
    if (!refusal) return
    const path = JSON.stringify(state.path.split('?')[0])
    console.error(`[nuxt-can] authorize() refused ${path}, but nothing awaited it, so the handler ran on. Add await.`)
    throw refusal
  })
}
