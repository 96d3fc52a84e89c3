import { createError } from '#app'
import type { NuxtError } from '#app'
import { hasCanFunction, hasPolicy } from '#build/nuxt-can/options.mjs'
import { signInPaths } from '#build/nuxt-can/routes.mjs'
import type { Decision } from '../core'
import type { LooseAsk } from '../display/questions'
import { hasRules } from '../display/sources'
import { meets, requirementsOf } from '../shared/requirements'
import type { Requirement } from '../shared/requirements'
import { loginUrl, signInPathFor } from '../shared/sign-in-paths'
import type { AccessState, Permissions } from '../vue/types'
import { requirementsOfRouteRules } from './page-rules'
import type { Page, Route, Router } from './page-rules'

/** The error to show, or the sign-in address to go to. */
export type Refusal = NuxtError | string

/** A page has no record yet, so it is enough that some record could pass. */
function requirementsOfPage({ path, meta }: Page): Requirement[] {
  if (!('can' in meta)) return []
  return requirementsOf(meta.can, `The page ${path}`).map(requirement => ({ ...requirement, some: true }))
}

/** What the page, its parents and the route rules that cover it ask. */
export function requirementsOfRoute(router: Router, route: Route): Requirement[] {
  return [...route.matched.flatMap(requirementsOfPage), ...requirementsOfRouteRules(router, route)]
}

export function firstRefused(state: AccessState, requirements: Requirement[]): (Requirement & Decision) | undefined {
  const check = state.check as LooseAsk<Decision>
  for (const requirement of requirements) {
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
export function refusalOf(state: AccessState, router: Router, route: Route): Refusal | undefined {
  const refused = firstRefused(state, requirementsOfRoute(router, route))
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
  const signInPath = signInPathFor(signInPaths, route.path)
  if (signInPath) return loginUrl(signInPath, route.fullPath)
  return errorOf(401, 'Unauthorized', reason)
}
