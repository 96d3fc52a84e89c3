import { builtRoutes, notPages, pageTable } from '#nuxt-can/routes'
import { pageOfPayload } from '../shared/page-paths'
import { pageAt, paramsAt, requirementsOfRules, rulesByPage } from '../shared/page-table'
import { matches, readingsOf, requirementsFor } from '../shared/paths'
import type { GuardedRoute, KeyedRoute } from '../shared/paths'
import { distinct } from '../shared/requirements'
import type { Requirement } from '../shared/requirements'
import { guardedRoutesOf, mergeRoutes } from '../shared/route-rules'
import type { RouteRules } from '../shared/route-rules'

/** What the `can` rules ask of a request whose path can be read as any of these. They lack the base URL. */
export type RouteGuards = (pathnames: readonly string[]) => Requirement[]

/** The router compares text, and a server may have decoded or tidied the path before it gets there. */
function spellingsOf(path: string): string[] {
  const tidied = new Set(readingsOf(path).map(segments => `/${segments.join('/')}`))
  return [...new Set([path, ...tidied, ...[...tidied].map(encodeURI)])]
}

/** What is asked at a path because a rule covers another path of the page that is served there. */
function createPageGuards(routes: readonly GuardedRoute[]): (path: string) => Requirement[] {
  const rules = rulesByPage(pageTable, routes)
  const covered = pageTable.filter(({ page }) => rules.has(page))

  function requirementsAt(path: string): Requirement[] {
    // Most requests are for no such page, and need no search of the whole table.
    const entry = pageAt(covered, path) && pageAt(pageTable, path)
    return entry ? requirementsOfRules(rules.get(entry.page) ?? [], entry.path, paramsAt(entry, path)) : []
  }

  return (path) => {
    if (!covered.length) return []
    const requirements = spellingsOf(path).flatMap(requirementsAt)
    const isPage = (segments: string[]): boolean => !notPages.some(pattern => matches(pattern, segments))
    return requirements.length && readingsOf(path).some(isPage) ? requirements : []
  }
}

/** `routeRules` are those of the runtime config. They add to the build's guards, and cannot take one away. */
export function declaredRoutes(routeRules: Record<string, RouteRules> | undefined): KeyedRoute[] {
  return [...builtRoutes, ...guardedRoutesOf(routeRules)]
}

export function createRouteGuards(routeRules: Record<string, RouteRules> | undefined): RouteGuards {
  const routes = mergeRoutes(declaredRoutes(routeRules), ({ pattern }) => pattern.join('/'))
  const pageGuards = createPageGuards(routes)
  return (pathnames) => {
    const paths = [...new Set([...pathnames, ...pathnames.map(pageOfPayload)])]
    return distinct([...requirementsFor(routes, paths), ...paths.flatMap(pageGuards)])
  }
}
