import type { Nuxt, NuxtPage } from '@nuxt/schema'
import { patternsOfPage } from '../../runtime/shared/page-paths'
import { expandLocales } from './locales'

export interface FlatPage {
  page: NuxtPage
  /** In full: its own path first, then those that its aliases and its parents' give it. */
  paths: string[]
  patterns: string[][]
  /** Whether the page or one of its parents has a guard. */
  guarded: boolean
  depth: number
}

type Parent = Pick<FlatPage, 'paths' | 'guarded' | 'depth'>

const ROOT: Parent = { paths: ['/'], guarded: false, depth: 0 }

/** As vue-router joins them. */
const joinPaths = (base: string, path: string): string => !path || base.endsWith('/') ? base + path : `${base}/${path}`

export function flattenPages(pages: readonly NuxtPage[], parent: Parent = ROOT): FlatPage[] {
  const inFull = (path: string): string[] => path.startsWith('/') ? [path] : parent.paths.map(base => joinPaths(base, path))
  return pages.flatMap((page) => {
    const paths = [page.path, page.alias ?? []].flat().flatMap(inFull)
    const guarded = parent.guarded || 'can' in (page.meta ?? {})
    const patterns = paths.flatMap(expandLocales).flatMap(patternsOfPage)
    const flat = { page, paths, patterns, guarded, depth: parent.depth + 1 }
    return [flat, ...flattenPages(page.children ?? [], flat)]
  })
}

/** Calls back once every module has had its say on the pages, and before Nuxt applies their route rules. */
export function afterPagesResolve(nuxt: Nuxt, callback: (pages: NuxtPage[]) => void): void {
  nuxt.hooks.afterEach(({ name, args }) => {
    if (name === 'pages:extend' || name === 'pages:resolved') callback(args[0] as NuxtPage[])
  })
}
