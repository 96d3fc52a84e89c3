// With `nuxtCan.scopeParam`, the first of all route middleware.
import { createError, defineNuxtRouteMiddleware, useRouter } from '#app'
import type { RouteMiddleware } from '#app'
import { scopeParam } from '#build/nuxt-can/options.mjs'
import { unusableScope } from '../../shared/scope-param'
import { serverOf, showsErrorPage, useAppAccess } from '../context'
import type { AppAccess } from '../context'
import { overtaken } from '../navigation-failures'
import type { Route } from '../page-rules'
import { paramOf, scopeOf } from './route'

/** The server took the scope from the build's list of pages. The router has the last word, since an app can add routes. */
async function enterOnServer({ nuxtApp, loader }: AppAccess, to: Route): Promise<void> {
  const { bridge, event } = serverOf(nuxtApp)
  const scope = scopeOf(to)
  const expected = bridge!.routeScope(event)
  // Any other route is the target of a redirect, and will have a request of its own.
  const isRequested = to.path === useRouter().resolve(nuxtApp.ssrContext!.url).path
  const showsPage = to.matched.length > 0 && !showsErrorPage(nuxtApp)
  if (isRequested && showsPage) bridge!.settleScope(event, scope)
  if ((scope ?? expected) !== undefined && scope !== loader!.scope()) await loader!.switchTo(scope)
}

const middleware: RouteMiddleware = defineNuxtRouteMiddleware(async (to, from) => {
  const access = useAppAccess()
  const { nuxtApp, follower } = access
  // Nuxt rewrites each `await` here, and gets it wrong after a bare `else` and, in 3.21 and 4.4, before a bracket.
  const entering = import.meta.server ? enterOnServer(access, to) : follower!.enter(to)
  await entering
  if (follower?.isOvertaken(to)) return overtaken(to, from)

  const isUnusable = paramOf(to) !== scopeOf(to)
  if (!isUnusable || showsErrorPage(nuxtApp)) return
  return createError({ ...unusableScope(scopeParam!), fatal: import.meta.client })
})

export default middleware
