import { defu } from 'defu'
import { createRouter, toRouteMatcher } from 'radix3'
import { ANY } from '../../runtime/shared/page-paths'
import { overlap, patternOf } from '../../runtime/shared/paths'
import type { RouteRules } from '../../runtime/shared/route-rules'

export interface Sample {
  path: string
  segments: string[]
  /** All route rules at this path, merged as Nitro merges them. */
  rules: RouteRules
}

/** One path for each way in which the route rules can treat the paths of a pattern. */
export function samplePaths(pattern: readonly string[], routeRules: Record<string, RouteRules>): Sample[] {
  const entries = Object.entries(routeRules).map(([route, rules]) => [`/${patternOf(route).join('/')}`, rules] as const)
  const routes = Object.fromEntries(entries)
  const matcher = toRouteMatcher(createRouter({ routes }))
  const parts = [[...pattern], ...Object.keys(routes).map(route => overlap(pattern, patternOf(route)))]
  return parts.filter(part => part !== undefined).map((part) => {
    const segments = part.map(segment => segment.startsWith('*') ? ANY : segment)
    const path = `/${segments.join('/')}`
    return { path, segments, rules: defu({}, ...matcher.matchAll(path).reverse()) as RouteRules }
  })
}
