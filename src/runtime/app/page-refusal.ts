import { createError } from '#app'
import type { NuxtError } from '#app'
import { guardedRoutes, hasCanFunction, hasPolicy, loginPath } from '#build/nuxt-can/options.mjs'
import type { Decision } from '../core'
import { loginUrl } from '../shared/bridge'
import { requirementsFor } from '../shared/paths'
import { meets, requirementsOf } from '../shared/requirements'
import type { Requirement } from '../shared/requirements'
import type { LooseAsk } from '../vue/questions'
import { hasRules } from '../vue/sources'
import type { AccessState, Permissions } from '../vue/types'

interface Page {
  path: string
  meta: Record<string, unknown>
  aliasOf?: { path: string }
}

export interface Route {
  path: string
  fullPath: string
  matched: readonly Page[]
}

/** The error to show, or the sign-in address to go to. */
export type Refusal = NuxtError | string

/** A page has no record yet, so it is enough that some record could pass. */
function requirementsOfPage({ path, meta }: Page): Requirement[] {
  if (!('can' in meta)) return []
  return requirementsOf(meta.can, `The page ${path}`).map(requirement => ({ ...requirement, some: true }))
}

/** What the page, its parents and the route rules that cover it ask. */
export function requirementsOfRoute({ path, matched }: Route): Requirement[] {
  const original = matched.at(-1)?.aliasOf?.path
  const paths = original ? [path, original] : [path]
  return [...matched.flatMap(requirementsOfPage), ...requirementsFor(guardedRoutes, paths)]
}

export function firstRefused(state: AccessState, route: Route): (Requirement & Decision) | undefined {
  const check = state.check as LooseAsk<Decision>
  for (const requirement of requirementsOfRoute(route)) {
    const decision = check(requirement.action, requirement.resource)
    if (!meets(requirement, decision)) return { ...requirement, ...decision }
  }
}

function isGuest(source: Permissions): boolean {
  if (hasRules(source)) return source.guest
  // An app that answers from its own `__can__` alone has no source, whoever is signed in.
  return source == null && (hasPolicy || !hasCanFunction)
}

/** Nothing, if the page may be seen. */
export function refusalOf(state: AccessState, route: Route): Refusal | undefined {
  const refused = firstRefused(state, route)
  if (!refused) return undefined

  const { code, reason } = refused
  function errorOf(statusCode: number, statusMessage: string, message: string = statusMessage): NuxtError {
    // Only a fatal error replaces the page in the browser; on the server it would hide the message.
    return createError({ statusCode, statusMessage, message, data: { code, reason }, fatal: import.meta.client })
  }

  const source = state.permissions.value
  const failedToLoad = source == null && state.status.value === 'error'
  if (failedToLoad) return errorOf(500, 'Internal Server Error', 'Access could not be checked.')
  if (!isGuest(source)) return errorOf(403, 'Forbidden', reason)
  if (loginPath && route.path !== loginPath.split('?')[0]) return loginUrl(loginPath, route.fullPath)
  return errorOf(401, 'Unauthorized', reason)
}
