// Lists every path of every page, in the router's order.
import { pathToFileURL } from 'node:url'
import { importModule, resolveAlias } from '@nuxt/kit'
import type { Nuxt, NuxtPage } from '@nuxt/schema'
import { withoutEndSlash } from '../../runtime/shared/page-paths'
import type { PagePath } from '../../runtime/shared/page-table'
import { flattenPages } from './flat-pages'
import { expandLocales, localesOf, withoutLocale } from './locales'

export interface BuiltPath extends PagePath {
  /** The page as Nuxt lists it. */
  source: NuxtPage
  isAlias: boolean
}

type Unranked = Omit<BuiltPath, 'regexp' | 'page'>

interface VueRouter {
  createRouterMatcher: (routes: object[], options: object) => {
    getRoutes: () => { re: RegExp, record: { meta: { entry: Unranked } } }[]
  }
}

interface Scan {
  router?: VueRouter
  /** The paths that the pages had before i18n replaced them. */
  original: Unranked[]
  tables: WeakMap<NuxtPage[], BuiltPath[]>
}

const scans = new WeakMap<Nuxt, Scan>()

/** Children come first: of a parent and a child with one path, the router takes the child. */
function pathsOf(pages: readonly NuxtPage[]): Unranked[] {
  return flattenPages(pages)
    .sort((a, b) => b.depth - a.depth)
    .flatMap(({ page, paths }) => paths.flatMap((path, index) => {
      return expandLocales(withoutEndSlash(path)).map(one => ({ path: one, source: page, isAlias: index > 0 }))
    }))
}

/** What makes two entries the same page. Nuxt gives all its redirects one empty file. */
function identityOf(nuxt: Nuxt, page: NuxtPage): string | NuxtPage {
  if (!page.file || /[/\\]component-stub(?:\.\w+)?$/.test(page.file)) return page
  return resolveAlias(page.file, nuxt.options.alias).replaceAll('\\', '/').replace(/\.vue$/, '')
}

function unservedPaths(nuxt: Nuxt, served: Unranked[], original: Unranked[]): Unranked[] {
  const locales = localesOf(nuxt)
  const unprefixed = served.map(entry => ({ ...entry, path: withoutLocale(entry.path, locales) }))
  const keyOf = ({ path, source }: Unranked): string => `${path} ${source.file}`
  const known = new Set(served.map(keyOf))
  return [...original, ...unprefixed]
    .filter(entry => !known.has(keyOf(entry)) && known.add(keyOf(entry)))
    .map(entry => ({ ...entry, unserved: true }))
}

function rank(nuxt: Nuxt, router: VueRouter, entries: Unranked[]): BuiltPath[] {
  const records = entries.map(entry => ({ path: entry.path, component: {}, meta: { entry } }))
  const matcher = router.createRouterMatcher(records, { sensitive: !!nuxt.options.router.options.sensitive })
  const numbers = new Map<unknown, number>()
  return matcher.getRoutes().map(({ re, record: { meta: { entry } } }) => {
    const identity = identityOf(nuxt, entry.source)
    if (!numbers.has(identity)) numbers.set(identity, numbers.size)
    return { ...entry, regexp: re, page: numbers.get(identity)! }
  })
}

export function pageTableOf(nuxt: Nuxt): BuiltPath[] {
  const pages = nuxt.apps.default?.pages
  const { router, original, tables } = scans.get(nuxt)!
  if (!pages || !router) return []
  if (!tables.has(pages)) {
    const served = pathsOf(pages)
    tables.set(pages, rank(nuxt, router, [...served, ...unservedPaths(nuxt, served, original)]))
  }
  return tables.get(pages)!
}

export function trackPages(nuxt: Nuxt): void {
  const scan: Scan = { original: [], tables: new WeakMap() }
  scans.set(nuxt, scan)

  // Nuxt's own copy of the router, so that paths match and rank here as they will in the app.
  nuxt.hook('pages:extend', async () => {
    const url = pathToFileURL(`${nuxt.options.appDir}/`)
    scan.router ??= await importModule<VueRouter>('vue-router', { url, interopDefault: false })
  })
  nuxt.hooks.beforeEach(({ name, args }) => {
    const hookOfI18n = nuxt.options.experimental.scanPageMeta === 'after-resolve' ? 'pages:resolved' : 'pages:extend'
    if (name === hookOfI18n && localesOf(nuxt).length) scan.original = pathsOf(args[0] as NuxtPage[])
  })
}
