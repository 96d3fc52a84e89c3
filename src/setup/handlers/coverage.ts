import { createRouter, toRouteMatcher } from 'radix3'
import { matches, patternOf } from '../../runtime/shared/paths'
import type { RouteRules } from '../../runtime/shared/route-rules'
import type { AppHandler } from '../app-handlers'

/** A segment with a parameter anywhere in it, as in `slip-:id`, stands for many. */
function patternOfHandler(route: string): string[] {
  return patternOf(route).map(segment => segment.includes(':') ? '*' : segment)
}

/** Whether the pattern matches every path that a handler's route answers. */
export function covers(pattern: readonly string[], route: string): boolean {
  const segments = patternOfHandler(route)
  const rest = segments.indexOf('**')
  if (rest < 0) return matches(pattern, segments)
  return pattern.includes('**') && matches(pattern, segments.slice(0, rest))
}

/** Whether `swr` or `cache` in a route rule makes this a cached handler. */
export function isCachedByRule({ route, method = 'get' }: AppHandler, routeRules: Record<string, RouteRules>): boolean {
  if (method !== 'get' && method !== 'head') return false
  const widestFirst = toRouteMatcher(createRouter({ routes: routeRules })).matchAll(route) as RouteRules[]
  return !!widestFirst.filter(rules => rules.cache !== undefined).at(-1)?.cache
}
