// Nitro 3 refuses a list as the value of a route rule, so there it is given `{ all: list }`.
import * as kit from '@nuxt/kit'
import type { Nuxt } from '@nuxt/schema'
import { isList } from '../../runtime/core/internal'
import type { RouteRules } from '../../runtime/shared/route-rules'
import { afterPagesResolve, flattenPages } from './flat-pages'

const wrapped = (rule: RouteRules): RouteRules => isList(rule?.can) ? { ...rule, can: { all: rule.can } } : rule

/** Nuxt 3.21's kit cannot tell the version, and has only Nitro 2. */
function refusesLists(): boolean {
  const { getNitroVersion } = kit as { getNitroVersion?: () => number | undefined }
  return (getNitroVersion?.() ?? 2) > 2
}

export function wrapListsForNitro3(nuxt: Nuxt): void {
  // Registered late, so that it follows the hooks of other modules.
  nuxt.hook('modules:done', () => {
    if (!refusesLists()) return
    nuxt.hook('nitro:config', (config) => {
      const rules = (config.routeRules ?? {}) as Record<string, RouteRules>
      for (const [route, rule] of Object.entries(rules)) rules[route] = wrapped(rule)
    })
    afterPagesResolve(nuxt, (pages) => {
      for (const { page } of flattenPages(pages)) page.rules &&= wrapped(page.rules) as typeof page.rules
    })
  })
}
