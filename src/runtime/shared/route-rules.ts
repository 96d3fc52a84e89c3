import { patternOf } from './paths'
import type { GuardedRoute } from './paths'
import { requirementsOf } from './requirements'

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

function isPublicHeader([name, value]: [string, string]): boolean {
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

export function guardedRoutesOf(routeRules: Record<string, RouteRules> = {}): (GuardedRoute & { route: string })[] {
  return Object.entries(routeRules)
    .filter(([, rules]) => 'can' in rules)
    .map(([route, { can }]) => ({
      route,
      pattern: patternOf(route),
      requirements: requirementsOf(can, `routeRules['${route}']`),
    }))
}
