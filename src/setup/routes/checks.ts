import { useLogger } from '@nuxt/kit'
import type { NuxtPage } from '@nuxt/schema'
import type { Nitro } from 'nitropack/types'
import { GUARD_ON_SHARED_ROUTE, MISSING_POLICY_FIX, SHARED_ROUTE_FIX } from '../../runtime/shared/messages'
import { isHidden } from '../../runtime/shared/page-table'
import { matches, requirementsFor } from '../../runtime/shared/paths'
import { requirementsOf } from '../../runtime/shared/requirements'
import type { Requirement } from '../../runtime/shared/requirements'
import { sharedBy } from '../../runtime/shared/route-rules'
import { undeclaredProblem } from '../../transform/permissions'
import { fromRoot } from '../context'
import type { SetupContext } from '../context'
import { isNitro3 } from '../nitro'
import { stop } from '../stop'
import { coveredPathsOf } from './covered'
import { flattenPages } from './flat-pages'
import { guardedRoutesOfBuild } from './guards'
import { checkStaticRedirects } from './hosts'
import { checkInlineRules } from './inline-rules'
import { pageTableOf } from './pages'
import { samplePaths } from './samples'
import type { Sample } from './samples'
import { assetPatterns, handlerPatterns, publicPaths } from './served'
import { checkWithoutNitro } from './without-nitro'

function checkNames({ options: { permissions } }: SetupContext, place: string, requirements: Requirement[]): void {
  for (const { resource, action } of requirements) {
    const problem = permissions && undeclaredProblem(resource, action, permissions)
    if (problem) stop(`${place}: ${problem}`)
  }
}

function checkWildcards(place: string, pattern: readonly string[]): void {
  const misleads = (part: string, index: number): boolean => {
    if (part === '**') return index < pattern.length - 1
    return part !== '*' && /[*?]/.test(part)
  }
  const inBrackets = pattern.find(part => /\[.+\]/.test(part))
  if (inBrackets) stop(`${place}: ${inBrackets} is how a file names a parameter. In a rule, write :name, or ** for the rest.`)
  if (!pattern.some(misleads)) return
  stop(`${place}: this pattern would not guard what it seems to. `
    + 'Use * or :name for one whole segment, and ** at the end for the rest.')
}

/** Nitro 3 reads more into a key than the guard does. */
function checkKey(nitro: Nitro, place: string, route: string): void {
  if (/^[a-z]+\s+\//i.test(route.replace(/^\//, ''))) {
    stop(`${place}: can applies to every method. Take the method out of the key, or call authorize in the handler.`)
  }
  if (!isNitro3(nitro) || !/\/\*\/|\{|\/[^/:*][^/]*(?<!\\):\w|\/\(/.test(route)) return
  stop(`${place}: on Nitro 3 this pattern matches paths that can would not guard. `
    + 'Use :name for one whole segment, and ** at the end for the rest.')
}

function checkHostCaching(nitro: Nitro, place: string, pattern: readonly string[]): void {
  for (const { path, rules } of samplePaths(pattern, nitro.options.routeRules)) {
    const by = sharedBy({ prerender: rules.prerender, isr: rules.isr })
    if (!by) continue
    stop(`${place} guards ${path}, which has ${by}: the host answers it without running the guard. `
      + `Set ${by}: false there.`)
  }
}

function checkRouteRules(context: SetupContext, nitro: Nitro): void {
  for (const { route, pattern, requirements } of guardedRoutesOfBuild(context)) {
    const place = `routeRules['${route}']`
    checkNames(context, place, requirements)
    if (!context.accessFile) {
      stop(`${place} has can, but nothing says who is asking. ${MISSING_POLICY_FIX}`)
    }
    checkKey(nitro, place, route)
    checkWildcards(place, pattern)
    checkHostCaching(nitro, place, pattern)
  }
}

/** Why the page at this path is rendered once for many users, if it is. */
function pageSharedBy({ nuxt }: SetupContext, notPages: string[][], { segments, rules }: Sample): string | undefined {
  // A catch-all page matches the API's paths too, but never answers them.
  if (segments[0] === 'api' || notPages.some(pattern => matches(pattern, segments))) return undefined
  if (rules.proxy || rules.redirect) return undefined
  // Without server rendering, what is shared is an empty shell, and the guard runs in the browser.
  if (!nuxt.options.ssr || rules.ssr === false) return undefined
  return sharedBy(rules)
}

function checkPages(context: SetupContext, nitro: Nitro, pages: NuxtPage[]): void {
  const { nuxt } = context
  const guardedRoutes = guardedRoutesOfBuild(context)
  const notPages = [...handlerPatterns(nitro), ...assetPatterns(nitro)]
  const placeOf = (page: NuxtPage): string => page.file ? fromRoot(nuxt, page.file) : page.path
  function checkUnshared(page: NuxtPage, patterns: string[][], isGuardedAt: (path: string) => boolean): void {
    for (const sample of patterns.flatMap(pattern => samplePaths(pattern, nitro.options.routeRules))) {
      const by = pageSharedBy(context, notPages, sample)
      if (!by || !isGuardedAt(sample.path)) continue
      stop(`${placeOf(page)} has a page guard, and ${sample.path} has ${by}. ${SHARED_ROUTE_FIX}`)
    }
  }

  for (const { page, patterns, guarded } of flattenPages(pages)) {
    const place = placeOf(page)
    if (page.meta && 'can' in page.meta) checkNames(context, place, requirementsOf(page.meta.can, place))
    if (!guarded && !guardedRoutes.length) continue
    checkUnshared(page, patterns, path => guarded || requirementsFor(guardedRoutes, [path]).length > 0)
  }
  for (const { entry, pattern } of coveredPathsOf(context)) {
    checkUnshared(entry.source, [pattern], path => !isHidden(pageTableOf(nuxt), entry, path))
  }
}

/** A host or a CDN serves these files itself, so no guard would run. */
function checkPublicFiles(context: SetupContext, dir: string, baseURL?: string): void {
  const routes = guardedRoutesOfBuild(context)
  if (!routes.length) return
  for (const path of publicPaths(dir, baseURL)) {
    const rule = routes.find(route => requirementsFor([route], [path, path.replace(/(?:\/index)?\.html$/, '')]).length)
    if (!rule) continue
    stop(`routeRules['${rule.route}'] covers ${path}, a public or prerendered file that is served with no guard. `
      + 'Narrow the rule, or serve the file from a server route.')
  }
}

/** Stops the build wherever a guard is misspelt or could not run. */
export function setupRouteChecks(context: SetupContext): void {
  const { nuxt, nitro } = context
  const { experimental } = nuxt.options
  experimental.extraPageMetaExtractionKeys ??= []
  experimental.extraPageMetaExtractionKeys.push('can')
  if (nuxt.options._prepare) return

  nuxt.hook('build:before', () => {
    const instance = nitro()
    if (!instance) return checkWithoutNitro(context)
    // Again, since pages may have brought rules of their own.
    checkRouteRules(context, instance)
    checkInlineRules(context)
    checkPages(context, instance, nuxt.apps.default?.pages ?? [])
    checkStaticRedirects(context, instance)
    for (const { dir, baseURL } of instance.options.publicAssets) checkPublicFiles(context, dir, baseURL)
  })
  // While developing, a page can change at any time, and an error must not end the server.
  nuxt.hook('app:templatesGenerated', (app) => {
    const instance = nitro()
    if (!nuxt.options.dev || !instance) return
    try {
      checkInlineRules(context)
      checkPages(context, instance, app.pages ?? [])
    }
    catch (error) {
      useLogger('nuxt-can').error((error as Error).message)
    }
  })
  // Again at the end, when bundled and prerendered files have joined them.
  nuxt.hook('nitro:build:public-assets', (instance) => {
    checkPublicFiles(context, instance.options.output.publicDir)
  })

  nuxt.hook('nitro:init', (instance) => {
    checkRouteRules(context, instance as Nitro)
    // Crawled routes are known only while prerendering, and `failOnError: false` must not let one through.
    const guarded: string[] = []
    instance.hooks.hook('prerender:generate', (route) => {
      if (route.error?.statusMessage === GUARD_ON_SHARED_ROUTE) guarded.push(route.route)
    })
    instance.hooks.hook('prerender:done', () => {
      if (guarded.length) stop(`${guarded.join(', ')} has a guard and was prerendered. ${SHARED_ROUTE_FIX}`)
    })
  })
}
