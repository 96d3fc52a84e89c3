import { requirementsFor } from '../shared/paths'
import type { Requirement } from '../shared/requirements'
import { guardedRoutesOf } from '../shared/route-rules'
import type { RouteRules } from '../shared/route-rules'

/** What the `can` rules ask of a request whose path can be read as any of these. They lack the base URL. */
export type RouteGuards = (pathnames: readonly string[]) => Requirement[]

/** `routeRules` are those of the runtime config. */
export function createRouteGuards(routeRules: Record<string, RouteRules> | undefined): RouteGuards {
  const routes = guardedRoutesOf(routeRules)
  return pathnames => requirementsFor(routes, pathnames)
}
