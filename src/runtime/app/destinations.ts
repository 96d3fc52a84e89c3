// Where a link leads, worked out without a navigation.
import { getRouteRules } from '#app'
import type { NuxtApp, useRouter } from '#app'
import { abandon, isText, isThenable } from '../core/internal'

export type AppRouter = ReturnType<typeof useRouter>
export type Location = Parameters<AppRouter['push']>[0]
export type Destination = ReturnType<AppRouter['resolve']>

/** A scheme, or `//host`. */
const EXTERNAL = /^(?:[a-z][a-z\d+.-]*:|[/\\]{2})/i

export const isExternal = (to: Location): boolean => isText(to) && EXTERNAL.test(to)

/** Not `useRouter()`, which needs a context that a computed value on the server has lost. */
export const routerOf = (nuxtApp: NuxtApp): AppRouter => nuxtApp.$router as unknown as AppRouter

/** In development, vue-router 4 warns of each location that it cannot match, and a menu asks on every render. */
function quietly<T>(run: () => T): T {
  if (!import.meta.dev) return run()
  const { warn } = console
  console.warn = () => {}
  try {
    return run()
  }
  finally {
    console.warn = warn
  }
}

/** Undefined for a name that the router lacks, or one that misses a parameter. */
export function resolveRoute(router: AppRouter, to: Location): Destination | undefined {
  try {
    return quietly(() => router.resolve(to))
  }
  catch {
    return undefined
  }
}

/** Where a page's own `redirect` leads. The router follows it before any middleware runs. */
export function redirectOfPage(router: AppRouter, route: Destination): Location | undefined {
  const redirect = route.matched.at(-1)?.redirect
  const target = typeof redirect === 'function' ? redirect(route, router.currentRoute.value) : redirect
  if (!target || isText(target) || target.path != null) return target
  return { params: route.params, ...target } as Location
}

export function redirectOfRule({ path }: Destination): string | undefined {
  const rules = getRouteRules({ path })
  if (!isThenable(rules)) return rules.redirect
  // An early Nuxt 4 has only a promise of the rules.
  abandon(rules)
}

/** The same location in the current locale, to which `@nuxtjs/i18n` sends one that has no page. */
export function localized(nuxtApp: NuxtApp, to: Location): string | undefined {
  const localePath = nuxtApp.$localePath as ((to: Location) => string) | undefined
  return quietly(() => localePath?.(to)) || undefined
}
