// What will answer a request. The guard has to know before the router runs.
import { pageTable, scopeParam } from '#nuxt-can/routes'
import { pageOfPayload, patternsOfPage } from '../../shared/page-paths'
import { pageAt, paramsAt } from '../../shared/page-table'
import { ERROR_ROUTE, patternOf, withoutQuery } from '../../shared/paths'
import { ISLAND_SCOPE } from '../../shared/scope-param'
import { nitro } from '../nitro'
import type { CommonEvent } from '../nitro'
import { checkedScope, decodedScope, refuseScope } from './errors'

export interface Target {
  /** `other` has no route of its own: a proxy, a redirect, or a path that nothing is known to serve. */
  kind: 'handler' | 'page' | 'other'
  /** The value of its own parameter. */
  scope?: string
  /** Its route, as it was written and as patterns. */
  route?: string
  patterns: string[][]
  /** The path that the keys of route rules are held against. Absent on Nuxt's own routes. */
  pathname?: string
}

const ISLANDS = '/__nuxt_island/'

/** Nitro 2 has decoded the path, and the router of pages matches an encoded one. */
const encoded = (pathname: string): string => pathname.replace(/[^\x21-\x7E]|["#<>\\^`{}]/gu, encodeURIComponent)

function pageTarget(pathname: string): Target {
  const path = encoded(pathname)
  const page = pageAt(pageTable, path)
  if (!page) return { kind: 'other', patterns: [], pathname }
  const written = paramsAt(page, path)[scopeParam!]
  // A parameter that repeats takes the closing slash too.
  const scope = written ? decodedScope(written.replace(/\/$/, '')) : undefined
  return { kind: 'page', scope, route: page.path, patterns: patternsOfPage(page.path), pathname }
}

/** A server page is sent its URL, and any other island the scope of the page around it. */
function islandTarget(pathname: string, query: URLSearchParams): Target {
  const isPage = pathname.startsWith(`${ISLANDS}page_`)
  const [value, another] = query.getAll(isPage ? 'url' : ISLAND_SCOPE)
  if (another !== undefined) refuseScope()
  if (isPage) return pageTarget((value ?? '/').replace(/[?#].*/s, ''))
  return { kind: 'other', scope: value === undefined ? undefined : checkedScope(value), patterns: [] }
}

/** `path` has the query, and lacks the base URL. */
export function targetOf(event: CommonEvent, path: string): Target {
  const pathname = withoutQuery(path)
  if (pathname === ERROR_ROUTE) return { kind: 'other', patterns: [] }
  const { proxy, redirect } = nitro.routeRulesOf(event)
  if (proxy || redirect) return { kind: 'other', patterns: [], pathname }

  const handler = nitro.handlerFor(event, pathname)
  // On Nitro 3 the page renderer answers for islands too.
  const isIsland = (handler?.route ?? pathname).startsWith(ISLANDS)
  if (isIsland) return islandTarget(pathname, new URLSearchParams(path.slice(pathname.length)))
  if (!handler) return pageTarget(pageOfPayload(pathname))
  const written = handler.params[scopeParam!]
  const scope = written === undefined ? undefined : decodedScope(written)
  return { kind: 'handler', scope, route: handler.route, patterns: [patternOf(handler.route)], pathname }
}
