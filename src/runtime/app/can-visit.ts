import type { NuxtApp } from '#app'
import { scopeParam } from '#build/nuxt-can/options.mjs'
import { hasRules } from '../display/sources'
import type { AccessState } from '../vue/types'
import { serverOf } from './context'
import type { CanVisit } from './context'
import { isExternal, localized, redirectOfPage, redirectOfRule, resolveRoute, routerOf } from './destinations'
import type { Destination, Location } from './destinations'
import { firstRefused, requirementsOfRoute } from './page-refusal'
import type { Outside } from './scope/outside'
import { paramOf, scopeOf } from './scope/route'

/** More than this is a loop. */
const MAX_REDIRECTS = 10

/** The tenant in the URL of the page that is open. An island has no route of its own. */
function openScope(nuxtApp: NuxtApp): string | undefined {
  const { bridge, event } = serverOf(nuxtApp)
  if (nuxtApp.ssrContext?.islandContext) return bridge?.routeScope(event)
  return scopeOf(routerOf(nuxtApp).currentRoute.value)
}

/** Tells whether routes would open for one state, by the page guard's own requirements. */
export function createCanVisit(nuxtApp: NuxtApp, state: AccessState, outside?: Outside): CanVisit {
  function passes(route: Destination): boolean {
    const requirements = requirementsOfRoute(routerOf(nuxtApp), route)
    const meetsAll = (answers: AccessState | undefined): boolean => !!answers && !firstRefused(answers, requirements)
    if (!scopeParam) return meetsAll(state)

    const source = state.permissions.value
    const held = hasRules(source) ? source.scope : openScope(nuxtApp)
    // A navigation to another tenant loads another snapshot, of which this state knows nothing.
    if (paramOf(route) !== undefined) return held !== undefined && scopeOf(route) === held && meetsAll(state)
    if (!requirements.length) return true
    outside?.want?.()
    const leavesTenant = held !== undefined && openScope(nuxtApp) !== undefined
    return meetsAll(leavesTenant ? outside?.answersBeside(source) : state)
  }

  function opens(to: Location | undefined, redirects: number): boolean {
    if (to === undefined || redirects > MAX_REDIRECTS) return false
    if (isExternal(to)) return true
    const follow = (next: Location | undefined): boolean => next !== to && opens(next, redirects + 1)
    const router = routerOf(nuxtApp)
    const route = resolveRoute(router, to)
    if (!route) return follow(localized(nuxtApp, to))

    const byPage = redirectOfPage(router, route)
    if (byPage) return follow(byPage)

    if (!passes(route)) return false
    const byRule = redirectOfRule(route)
    if (byRule) return follow(byRule)
    // An app without pages shows app.vue at every path.
    const hasPage = route.matched.length > 0 || !router.getRoutes().length
    return hasPage || follow(localized(nuxtApp, route.fullPath))
  }

  return (to) => {
    // A heading, or an item that runs a function, leads nowhere and so has nothing to refuse.
    if (to == null || to === '') return true
    try {
      return opens(to, 0)
    }
    catch (error) {
      console.error('[nuxt-can] canVisit refused', to, error)
      return false
    }
  }
}
