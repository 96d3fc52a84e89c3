import { handlers, publicPatterns } from '#nuxt-can/handlers'
import type { UntypedChecker } from '../core/internal'
import { ENFORCING_QUESTIONS } from '../shared/enforcing'
import { matches, readingsOf, withoutQuery } from '../shared/paths'
import { nitro } from './nitro'
import type { CommonEvent } from './nitro'
import { internalError } from './refusals'
import { eventOf, stateOf } from './request'
import type { RequestEvent, RequestState } from './request'

export const requiresAuthorization: boolean = !!handlers

/** A cached handler does not run for most of its responses, so nothing that it does counts. */
export function markEnforced(event: CommonEvent): void {
  if (!nitro.isOfCachedHandler(event)) stateOf(event).enforced = true
}

/** Says that this response is public, for `requireAuthorization`. In a cached handler, use `except` instead. */
export function skipAuthorization(event: RequestEvent): void {
  markEnforced(eventOf(event))
}

/** The same checker, which notes that it has been asked. */
export function noticingQuestions(checker: UntypedChecker, event: CommonEvent): UntypedChecker {
  const noticing = ENFORCING_QUESTIONS.map(name => [name, (...question: unknown[]): unknown => {
    markEnforced(event)
    return (checker[name] as (...given: unknown[]) => unknown)(...question)
  }])
  return Object.assign(Object.create(checker), checker, Object.fromEntries(noticing))
}

function fileOf(event: CommonEvent): string | undefined {
  const route = nitro.routeOf(event)
  const method = event.method.toLowerCase()
  const candidates = handlers?.filter(handler => handler.route === route) ?? []
  const withMethod = (wanted: string | undefined): string | undefined => candidates.find(each => each.method === wanted)?.file
  return withMethod(method) ?? withMethod(undefined) ?? (method === 'head' ? withMethod('get') : undefined)
}

/** By every reading of the path, so that `/api/auth/../secret` is not public. */
function isExcepted(path: string): boolean {
  const readings = readingsOf(withoutQuery(path))
  return readings.every(segments => publicPatterns.some(pattern => matches(pattern, segments)))
}

const WAYS_OUT = 'Do one of these:\n'
  + '  - Check access: await authorize(event, action, resource), or ask getAccess(event) can(), cannot(), check() or plan().\n'
  + '    For a list, use plan() or present(): can() for each row asks nothing when there are no rows.\n'
  + '  - Give the route a can rule in routeRules. With { some }, the handler must still check which records pass.\n'
  + '  - If it is public, call skipAuthorization(event), or list it in nuxtCan.requireAuthorization.except.\n'
  + 'For a cached handler, only a can rule or except counts.'

/** The error that replaces the response of a handler that succeeded without a check. */
export function uncheckedError(state: RequestState, status: number): Error | undefined {
  if (!handlers || state.enforced || status >= 400) return undefined
  const file = fileOf(state.event)
  if (!file || isExcepted(state.path)) return undefined
  console.error(`[nuxt-can] ${file} answered without checking access, so a 500 was sent instead. ${WAYS_OUT}`)
  return internalError('Access was not checked.')
}
