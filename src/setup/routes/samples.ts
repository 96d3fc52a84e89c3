import type { NuxtPage } from '@nuxt/schema'
import { defu } from 'defu'
import { createRouter, toRouteMatcher } from 'radix3'
import { patternOf } from '../../runtime/shared/paths'
import type { RouteRules } from '../../runtime/shared/route-rules'

/** The pattern of the paths that both patterns match, if there are any. */
export function overlap(a: readonly string[], b: readonly string[]): string[] | undefined {
  const [x, y] = [a[0], b[0]]
  if (x === '**') return [...b]
  if (y === '**') return [...a]
  if (x === undefined || y === undefined) return x === y ? [] : undefined
  if (x !== y && x !== '*' && y !== '*') return undefined
  const rest = overlap(a.slice(1), b.slice(1))
  return rest && [x === '*' ? y : x, ...rest]
}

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
    const segments = part.map(segment => segment.startsWith('*') ? '…' : segment)
    const path = `/${segments.join('/')}`
    return { path, segments, rules: defu({}, ...matcher.matchAll(path).reverse()) as RouteRules }
  })
}

/** One part of a vue-router path as a segment of a pattern. */
function segmentOf(part: string): string {
  if (/:\w+[*+]/.test(part)) return '**'
  return part.includes(':') ? '*' : patternOf(part)[0]!
}

/** A vue-router path as patterns: one with, and one without, each optional parameter. */
function patternsOfPage(path: string): string[][] {
  const parts = path.replace(/\([^)]*\)/g, '').split('/').filter(Boolean)
  let patterns: string[][] = [[]]
  for (const part of parts) {
    const longer = patterns.map(pattern => pattern.at(-1) === '**' ? pattern : [...pattern, segmentOf(part)])
    const isOptional = /^:\w+\?$/.test(part)
    patterns = isOptional ? [...patterns, ...longer] : longer
  }
  return patterns
}

export interface FlatPage {
  page: NuxtPage
  patterns: string[][]
  /** Whether the page or one of its parents has a guard. */
  guarded: boolean
}

interface Parent {
  paths: readonly string[]
  guarded: boolean
}

export function flattenPages(pages: readonly NuxtPage[], parent: Parent = { paths: [''], guarded: false }): FlatPage[] {
  const inFull = (path: string): string[] => path.startsWith('/') ? [path] : parent.paths.map(base => `${base}/${path}`)
  return pages.flatMap((page) => {
    const paths = [page.path, page.alias ?? []].flat().flatMap(inFull)
    const guarded = parent.guarded || 'can' in (page.meta ?? {})
    const children = flattenPages(page.children ?? [], { paths, guarded })
    return [{ page, patterns: paths.flatMap(patternsOfPage), guarded }, ...children]
  })
}
