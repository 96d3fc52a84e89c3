import type { NuxtPage } from '@nuxt/schema'
import { defu } from 'defu'
import { createRouter, toRouteMatcher } from 'radix3'
import { patternOf } from '../../runtime/shared/paths'
import type { RouteRules } from '../../runtime/shared/route-rules'

/** The pattern of the paths that both patterns match, if there are any. */
export function overlap(a: readonly string[], b: readonly string[]): string[] | undefined {
  const [x, y] = [a[0], b[0]]
  if (x === '**' || y === '**') return [...x === '**' ? b : a]
  if (x === undefined || y === undefined) return x === y ? [] : undefined
  const rest = (x === y || x === '*' || y === '*') && overlap(a.slice(1), b.slice(1))
  return rest ? [x === '*' ? y : x, ...rest] : undefined
}

export interface Sample {
  path: string
  segments: string[]
  /** All route rules at this path, merged as Nitro merges them. */
  rules: RouteRules
}

/** One path for each way in which the route rules can treat the paths of a pattern. */
export function samplePaths(pattern: readonly string[], routeRules: Record<string, RouteRules>): Sample[] {
  const routes = Object.fromEntries(Object.entries(routeRules).map(([route, rules]) => [`/${patternOf(route).join('/')}`, rules]))
  const matcher = toRouteMatcher(createRouter({ routes }))
  const parts = [[...pattern], ...Object.keys(routes).map(route => overlap(pattern, patternOf(route)))]
  return parts.filter(part => part !== undefined).map((part) => {
    const segments = part.map(segment => segment.startsWith('*') ? '…' : segment)
    const path = `/${segments.join('/')}`
    return { path, segments, rules: defu({}, ...matcher.matchAll(path).reverse()) as RouteRules }
  })
}

/** A vue-router path as patterns: one with, and one without, each optional parameter. */
function patternsOfPage(path: string): string[][] {
  return path.replace(/\([^)]*\)/g, '').split('/').filter(Boolean).reduce<string[][]>((patterns, part) => {
    const next = /:\w+[*+]/.test(part) ? '**' : part.includes(':') ? '*' : patternOf(part)[0]!
    const longer = patterns.map(pattern => pattern.at(-1) === '**' ? pattern : [...pattern, next])
    return /^:\w+\?$/.test(part) ? [...patterns, ...longer] : longer
  }, [[]])
}

export interface FlatPage {
  page: NuxtPage
  patterns: string[][]
  /** Whether the page or one of its parents has a guard. */
  guarded: boolean
}

export function flattenPages(pages: readonly NuxtPage[], parents: readonly string[] = [''], inherited = false): FlatPage[] {
  return pages.flatMap((page) => {
    const paths = [page.path, page.alias ?? []].flat().flatMap(path => path.startsWith('/') ? [path] : parents.map(parent => `${parent}/${path}`))
    const guarded = inherited || 'can' in (page.meta ?? {})
    return [{ page, patterns: paths.flatMap(patternsOfPage), guarded }, ...flattenPages(page.children ?? [], paths, guarded)]
  })
}
