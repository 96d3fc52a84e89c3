import { isList, isRecord } from '../core/internal'
import { patternOf } from './paths'
import type { GuardedRoute, KeyedRoute } from './paths'
import { distinct, requirementsOf } from './requirements'
import type { Requirement } from './requirements'

/** The part of Nitro's route rules that decides who a response is for. */
export interface RouteRules {
  can?: unknown
  cache?: unknown
  isr?: unknown
  prerender?: unknown
  proxy?: unknown
  redirect?: unknown
  ssr?: boolean
  headers?: Record<string, string>
}

/** Headers that a CDN obeys in place of `cache-control`. */
export const isCdnHeader = (name: string): boolean => /^(?:(?:[\w-]+-)?cdn-cache-control|surrogate-control)$/i.test(name)

export function isPublicHeader([name, value]: [string, string]): boolean {
  if (name.toLowerCase() === 'cache-control') return /\b(?:public|s-maxage)\b/i.test(value)
  return isCdnHeader(name) && /\b(?:public|s-maxage|max-age)\b/i.test(value)
}

/** Why one response of this route is served to many users, if it is. */
export function sharedBy(rules: RouteRules): string | undefined {
  if (rules.prerender) return 'prerender'
  if (rules.isr || rules.isr === 0) return 'isr'
  if (rules.cache) return 'swr or cache'
  return Object.entries(rules.headers ?? {}).some(isPublicHeader) ? 'a public cache header' : undefined
}

/** The build gives Nitro 3 a list as `{ all: list }`, which a merge may then join with a `{ some }`. */
export function requirementsOfRule(can: unknown, place: string): Requirement[] {
  if (!isRecord(can) || !isList(can.all)) return requirementsOf(can, place)
  const { all, ...others } = can
  return requirementsOf(Object.keys(others).length ? [...all, others] : all, place)
}

/** The patterns of a rule's key. `:name+` and `:name*` take the rest of the path, and `:name?` may be absent. */
export function patternsOfRule(route: string): string[][] {
  let patterns: string[][] = [[]]
  for (const part of route.split('/').filter(Boolean)) {
    const segments = patternOf(part.replace(/^:\w+\+$/, '*/**').replace(/^:\w+\*$/, '**'))
    const longer = patterns.map(pattern => [...pattern, ...segments])
    patterns = /^:\w+\?$/.test(part) ? [...patterns, ...longer] : longer
  }
  return patterns
}

export function guardedRoutesOf(routeRules: Record<string, RouteRules> = {}): KeyedRoute[] {
  return Object.entries(routeRules)
    .filter(([, rules]) => isRecord(rules) && 'can' in rules)
    .flatMap(([route, { can }]) => {
      const requirements = requirementsOfRule(can, `routeRules['${route}']`)
      return patternsOfRule(route).map(pattern => ({ route, pattern, requirements }))
    })
}

/** One route for each key, which asks all that the routes with that key ask. */
export function mergeRoutes<T extends GuardedRoute>(routes: readonly T[], keyOf: (route: T) => string): T[] {
  const merged = new Map<string, T>()
  for (const route of routes) {
    const earlier = merged.get(keyOf(route))?.requirements ?? []
    merged.set(keyOf(route), { ...route, requirements: distinct([...earlier, ...route.requirements]) })
  }
  return [...merged.values()]
}
