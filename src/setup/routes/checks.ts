import { existsSync, readdirSync } from 'node:fs'
import { join, relative } from 'node:path'
import { useLogger } from '@nuxt/kit'
import type { NuxtPage } from '@nuxt/schema'
import type { Nitro } from 'nitropack/types'
import { GUARD_ON_SHARED_ROUTE, SHARED_ROUTE_FIX } from '../../runtime/shared/bridge'
import { matches, patternOf, requirementsFor } from '../../runtime/shared/paths'
import { requirementsOf } from '../../runtime/shared/requirements'
import type { Requirement } from '../../runtime/shared/requirements'
import { guardedRoutesOf, sharedBy } from '../../runtime/shared/route-rules'
import { undeclaredProblem } from '../../transform/permissions'
import { stop } from '../options'
import type { SetupContext } from '../options'
import { flattenPages, samplePaths } from './samples'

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
  if (!pattern.some(misleads)) return
  stop(`${place}: this pattern would not guard what it seems to. `
    + 'Use * or :name for one whole segment, and ** at the end for the rest.')
}

function checkHostCaching(nitro: Nitro, place: string, pattern: readonly string[]): void {
  for (const { path, rules } of samplePaths(pattern, nitro.options.routeRules)) {
    const by = sharedBy({ prerender: rules.prerender, isr: rules.isr })
    if (!by) continue
    stop(`${place} guards ${path}, which has ${by}: the host answers it without running the guard. `
      + `Set ${by}: false there, or use swr, which runs behind the guard.`)
  }
}

function checkRouteRules(context: SetupContext, nitro: Nitro): void {
  for (const { route, pattern, requirements } of guardedRoutesOf(nitro.options.routeRules)) {
    const place = `routeRules['${route}']`
    checkNames(context, place, requirements)
    if (!context.accessFile) {
      stop(`${place} has can, but nothing says who is asking. `
        + 'Create server/access.ts with: export default defineServerAccess({ policy, subject }).')
    }
    checkWildcards(place, pattern)
    checkHostCaching(nitro, place, pattern)
  }
}

function checkPages(context: SetupContext, nitro: Nitro, pages: NuxtPage[]): void {
  const { nuxt } = context
  const guardedRoutes = guardedRoutesOf(nitro.options.routeRules)
  const handlers = [...nitro.scannedHandlers, ...nitro.options.handlers]
    .flatMap(({ route, middleware }) => route && route !== '/**' && !middleware ? [patternOf(route)] : [])

  for (const { page, patterns, guarded } of flattenPages(pages)) {
    const place = page.file ? relative(nuxt.options.rootDir, page.file) : page.path
    if (page.meta && 'can' in page.meta) checkNames(context, place, requirementsOf(page.meta.can, place))
    if (!guarded && !guardedRoutes.length) continue

    const samples = patterns.flatMap(pattern => samplePaths(pattern, nitro.options.routeRules))
    for (const { path, segments, rules } of samples) {
      // A catch-all page matches the API's paths too, but never answers them.
      if (segments[0] === 'api' || handlers.some(handler => matches(handler, segments))) continue
      if (rules.proxy || rules.redirect) continue
      // Without server rendering, what is shared is an empty shell, and the guard runs in the browser.
      if (!nuxt.options.ssr || rules.ssr === false) continue
      const by = sharedBy(rules)
      if (by && (guarded || requirementsFor(guardedRoutes, [path]).length)) {
        stop(`${place} has a page guard, and ${path} has ${by}. ${SHARED_ROUTE_FIX}`)
      }
    }
  }
}

/** A host or a CDN serves these files itself, so no guard would run. */
function checkPublicFiles(nitro: Nitro, dir: string, baseURL = '/'): void {
  const routes = guardedRoutesOf(nitro.options.routeRules)
  if (!routes.length || !existsSync(dir)) return
  const files = readdirSync(dir, { recursive: true, withFileTypes: true }).filter(entry => !entry.isDirectory())
  for (const file of files) {
    const path = join(baseURL, relative(dir, join(file.parentPath, file.name))).replaceAll('\\', '/')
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
    if (!instance) return
    // Again, since pages may have brought rules of their own.
    checkRouteRules(context, instance)
    checkPages(context, instance, nuxt.apps.default?.pages ?? [])
    for (const { dir, baseURL } of instance.options.publicAssets) checkPublicFiles(instance, dir, baseURL)
  })
  // While developing, a page can change at any time, and an error must not end the server.
  nuxt.hook('app:templatesGenerated', (app) => {
    const instance = nitro()
    if (!nuxt.options.dev || !instance) return
    try {
      checkPages(context, instance, app.pages ?? [])
    }
    catch (error) {
      useLogger('nuxt-can').error((error as Error).message)
    }
  })
  // Again at the end, when bundled and prerendered files have joined them.
  nuxt.hook('nitro:build:public-assets', (instance) => {
    checkPublicFiles(instance as Nitro, instance.options.output.publicDir)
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
