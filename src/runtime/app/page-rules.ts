// Which `can` route rules apply to a route of the router.
import { coveredPages, guardedRoutes } from '#build/nuxt-can/routes.mjs'
import { translatePath, withoutEndSlash } from '../shared/page-paths'
import type { Params } from '../shared/page-paths'
import { requirementsOfRules } from '../shared/page-table'
import type { CoveredPage } from '../shared/page-table'
import { requirementsFor } from '../shared/paths'
import type { Requirement } from '../shared/requirements'

export interface Page {
  path: string
  meta: Record<string, unknown>
  aliasOf?: Page
}

export interface Route {
  path: string
  fullPath: string
  params: Record<string, string | string[]>
  matched: readonly Page[]
}

export interface Router {
  getRoutes: () => Page[]
}

/** As they stand in a path: the router has decoded them, and split those that repeat. */
function paramsOf({ params }: Route): Params {
  const encode = (value: string | string[]): string => [value].flat().map(encodeURIComponent).join('/')
  return Object.fromEntries(Object.entries(params).map(([name, value]) => [name, encode(value ?? '')]))
}

/** As the build lists it: i18n's compact routes have one path for many locales. */
function pathOf({ path }: Page, { locale }: Params): string {
  return withoutEndSlash(path.replace(/^\/:locale\([\w|-]+\)(?=\/|$)/, () => `/${locale}`))
}

function byRulesOfBuild(page: Page, params: Params): Requirement[] {
  const path = pathOf(page, params)
  const pages: CoveredPage[] = coveredPages
  return pages
    .filter(({ paths }) => paths.includes(path))
    .flatMap(({ rules }) => requirementsOfRules(rules, path, params))
}

/** The page's other paths in this router. The build cannot read an alias that is computed or added later. */
function aliasPaths(router: Router, page: Page, params: Params): string[] {
  const originalOf = (record: Page): Page => record.aliasOf ?? record
  const records = router.getRoutes()
  const isOwn = (record: Page): boolean => originalOf(record) === originalOf(page)
  return records.filter(record => record !== page && isOwn(record)).map((alias) => {
    const path = translatePath(page.path, params, alias.path)
    const isAnotherPage = records.some(record => record.path === path && !isOwn(record))
    return isAnotherPage ? translatePath('', {}, alias.path) : path
  })
}

/** What the rules ask that cover this route's page, at this path or at another that serves it. */
export function requirementsOfRouteRules(router: Router, route: Route): Requirement[] {
  if (!guardedRoutes.length) return []
  const page = route.matched.at(-1)
  if (!page) return requirementsFor(guardedRoutes, [route.path])
  const params = paramsOf(route)
  return [
    ...requirementsFor(guardedRoutes, [route.path, ...aliasPaths(router, page, params)]),
    ...[page, page.aliasOf ?? []].flat().flatMap(record => byRulesOfBuild(record, params)),
  ]
}
