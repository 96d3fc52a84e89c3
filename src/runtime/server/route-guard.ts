import { GUARD_ON_SHARED_ROUTE, SHARED_ROUTE_FIX } from '../shared/messages'
import { authorizeAll } from './authorize'
import { baseOf } from '../shared/base'
import { stripCredentials } from './caching'
import { nitro } from './nitro'
import type { CommonEvent } from './nitro'
import { isRead, stateOf } from './request'
import { signInUrl } from './sign-in'

async function isPage(event: CommonEvent, path: string): Promise<boolean> {
  const { proxy, redirect } = nitro.routeRulesOf(event)
  if (event.method !== 'GET' || proxy || redirect || /^\/+api(?:[/?]|$)/i.test(path)) return false
  return nitro.isForPage(event, path)
}

/** Enforces the request's `can` rules, once. It throws a refusal, or gives the body of a redirect to the sign-in page. */
export async function passGuard(event: CommonEvent): Promise<string | undefined> {
  const state = stateOf(event)
  const { requirements, path } = state
  if (!requirements) return undefined
  if (import.meta.prerender) {
    throw nitro.createError({ statusCode: 500, statusMessage: GUARD_ON_SHARED_ROUTE, message: SHARED_ROUTE_FIX })
  }
  try {
    await authorizeAll(event, requirements)
  }
  catch (error) {
    const signIn = (error as { statusCode?: number }).statusCode === 401 && signInUrl(path)
    if (!signIn || !await isPage(event, path)) throw error
    state.requirements = undefined
    nitro.setResponse(event, 302, { location: baseOf(nitro.runtimeConfig()) + signIn })
    return ''
  }
  state.requirements = undefined
  // The cache behind the guard is shared between all who pass it.
  if (nitro.routeRulesOf(event).cache && isRead(event)) stripCredentials(event)
  return undefined
}
