// Carries each `can` route rule over to the other paths of the pages that it covers.
import { examplesOf, paramNames, patternsOfPage, translatePath } from './page-paths'
import type { Params } from './page-paths'
import { overlap, requirementsFor } from './paths'
import type { GuardedRoute } from './paths'
import type { Requirement } from './requirements'

/** One path of a page. A table lists them in the order in which the router tries them. */
export interface PagePath {
  path: string
  /** The router's own test of a path. It has a group for each parameter. */
  regexp: RegExp
  /** The same number for all paths of one file. */
  page: number
  /** The path as it would be without i18n: a rule may name it, but nothing is served there. */
  unserved?: boolean
}

/** A rule that covers a page, and the path of that page on which it is written. */
export interface PageRule extends GuardedRoute {
  path: string
}

/** A page with more than one path, and the rules that cover it. */
export interface CoveredPage {
  paths: string[]
  rules: PageRule[]
}

export function pageAt(table: readonly PagePath[], path: string): PagePath | undefined {
  return table.find(({ regexp, unserved }) => !unserved && regexp.test(path))
}

export function paramsAt({ path, regexp }: PagePath, requested: string): Params {
  const values = regexp.exec(requested) ?? []
  return Object.fromEntries(paramNames(path).map((name, index) => [name, values[index + 1]]))
}

/** Whether another page answers in place of this one, as `/about` does before `/:slug`. */
export function isHidden(table: readonly PagePath[], entry: PagePath, path: string): boolean {
  if (!entry.regexp.test(path)) return false
  const first = table.find(({ regexp, unserved }) => (entry.unserved || !unserved) && regexp.test(path))!
  const isOwnChild = !entry.unserved && first.path.startsWith(entry.path)
  return first.page !== entry.page && !isOwnChild
}

function covers(table: readonly PagePath[], entry: PagePath, own: string[], { pattern }: GuardedRoute): boolean {
  // A catch-all page matches the API's paths too, but never answers them.
  if (pattern[0] === 'api' && own[0] !== 'api') return false
  const common = overlap(pattern, own)
  return !!common && !examplesOf(common).every(path => isHidden(table, entry, path))
}

/** The rules that cover each page that has more than one path, by the page's number. */
export function rulesByPage(table: readonly PagePath[], routes: readonly GuardedRoute[]): Map<number, PageRule[]> {
  const found = new Map<number, PageRule[]>()
  if (!routes.length) return found
  const counts = new Map<number, number>()
  for (const { page } of table) counts.set(page, (counts.get(page) ?? 0) + 1)

  for (const entry of table.filter(({ page }) => counts.get(page)! > 1)) {
    const patterns = patternsOfPage(entry.path)
    const rules = routes
      .filter(route => patterns.some(own => covers(table, entry, own, route)))
      .map(({ pattern, requirements }) => ({ path: entry.path, pattern, requirements }))
    if (rules.length) found.set(entry.page, [...found.get(entry.page) ?? [], ...rules])
  }
  return found
}

/** What a page's rules ask when the page is reached by its path `from`, with these parameters. */
export function requirementsOfRules(rules: readonly PageRule[], from: string, params: Params): Requirement[] {
  return rules.flatMap(rule => requirementsFor([rule], [translatePath(from, params, rule.path)]))
}
