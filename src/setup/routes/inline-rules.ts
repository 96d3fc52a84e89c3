// Nuxt drops a `defineRouteRules` that it cannot use with a warning at most, and its `can` would go with it.
import { readFileSync, statSync } from 'node:fs'
import { resolveAlias } from '@nuxt/kit'
import type { Nuxt, NuxtPage } from '@nuxt/schema'
import { examplesOf, patternsOfPage } from '../../runtime/shared/page-paths'
import { requirementsFor } from '../../runtime/shared/paths'
import { distinct } from '../../runtime/shared/requirements'
import { requirementsOfRule } from '../../runtime/shared/route-rules'
import type { RouteRules } from '../../runtime/shared/route-rules'
import { fromRoot } from '../context'
import type { SetupContext } from '../context'
import { stop } from '../stop'
import { afterPagesResolve, flattenPages } from './flat-pages'
import { guardedRoutesOfBuild } from './guards'
import { expandLocales } from './locales'
import { routeRuleCalls } from './macro-calls'

const FIX = 'Put the rule in routeRules in nuxt.config, or guard the page with definePageMeta({ can }).'

/** The `can` that Nuxt read from each page. It takes the rules off the pages once it has applied them. */
const extracted = new WeakMap<NuxtPage, unknown>()

export function trackInlineRules(nuxt: Nuxt): void {
  afterPagesResolve(nuxt, (pages) => {
    for (const { page } of flattenPages(pages)) {
      const rules = page.rules as RouteRules | undefined
      if (rules && 'can' in rules) extracted.set(page, rules.can)
    }
  })
}

function sourceOf(nuxt: Nuxt, file: string): string {
  const path = resolveAlias(file, nuxt.options.alias)
  return nuxt.vfs[path] ?? (statSync(path, { throwIfNoEntry: false })?.isFile() ? readFileSync(path, 'utf8') : '')
}

function checkWasRead({ nuxt, accessFile }: SetupContext, file: string, wasRead: boolean): void {
  const calls = routeRuleCalls(sourceOf(nuxt, file), file).slice(wasRead ? 1 : 0)
  const place = fromRoot(nuxt, file)
  if (calls.includes('yes')) {
    stop(`${place}: Nuxt drops the can in defineRouteRules. It reads one call in a page, written with literal values, `
      + `and only with experimental.inlineRouteRules on. ${FIX}`)
  }
  // Without a policy, no route rule can have `can`.
  if (accessFile && calls.includes('unknown')) {
    stop(`${place}: Nuxt drops this defineRouteRules, and any can in it, since it is not written with literal values. ${FIX}`)
  }
}

function checkWasApplied(context: SetupContext, page: NuxtPage, path: string): void {
  const place = page.file ? fromRoot(context.nuxt, page.file) : path
  const asked = requirementsOfRule(extracted.get(page), place)
  const guards = guardedRoutesOfBuild(context)
  const holdsAt = (example: string): boolean => {
    const applied = distinct(requirementsFor(guards, [example]))
    return distinct([...applied, ...asked]).length === applied.length
  }
  if (patternsOfPage(path).flatMap(examplesOf).every(holdsAt)) return
  const reason = context.nuxt.options.experimental.inlineRouteRules
    ? `no route rule can say ${path}, or another page's rule has the same pattern`
    : 'experimental.inlineRouteRules is off'
  stop(`${place}: Nuxt drops the can in defineRouteRules, since ${reason}. ${FIX}`)
}

export function checkInlineRules(context: SetupContext): void {
  const app = context.nuxt.apps.default
  if (!app) return
  const pages = flattenPages(app.pages ?? [])
  const ruled = pages.filter(({ page }) => extracted.has(page))
  for (const { page, paths } of ruled) {
    for (const path of expandLocales(paths[0]!)) checkWasApplied(context, page, path)
  }

  const read = new Set(ruled.map(({ page }) => page.file))
  const files = [
    app.mainComponent,
    ...pages.map(({ page }) => page.file),
    ...Object.values(app.layouts).map(({ file }) => file),
    ...app.components.map(({ filePath }) => filePath),
  ]
  for (const file of new Set(files)) {
    if (file) checkWasRead(context, file, read.has(file))
  }
}
