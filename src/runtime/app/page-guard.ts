import { watch } from 'vue'
import { addRouteMiddleware, createError, defineNuxtPlugin, navigateTo, showError, useRouter } from '#app'
import type { NuxtError, Plugin } from '#app'
import { GUARD_ON_SHARED_ROUTE, SHARED_ROUTE_FIX } from '../shared/messages'
import { serverOf, showsErrorPage, useAppAccess } from './context'
import type { AppAccess } from './context'
import { giveWayWhenGranted } from './give-way'
import type { NoteRefusal } from './give-way'
import { trackLeaving } from './leaving'
import { overtaken } from './navigation-failures'
import { refusalOf, requirementsOfRoute } from './page-refusal'
import type { Refusal } from './page-refusal'
import { logRefusal } from './refusal-log'

/** Runs the open page's guard again when permissions change. */
function guardOpenPage(access: AppAccess, noteRefusal: NoteRefusal): void {
  const { nuxtApp, state } = access
  const router = useRouter()
  // A middleware may load the next tenant's permissions, which say nothing of the page being left.
  const leaving = trackLeaving(access)

  function currentRefusal(): Refusal | undefined {
    const isLeaving = leaving.value || access.follower?.isNavigating()
    if (isLeaving || state.status.value === 'pending' || nuxtApp.payload.error) return undefined
    return refusalOf(state, router, router.currentRoute.value)
  }

  function leavePage(refusal: Refusal | undefined): unknown {
    if (import.meta.dev && refusal) void logRefusal(access, router.currentRoute.value, refusal)
    if (typeof refusal === 'string') return nuxtApp.runWithContext(() => navigateTo(refusal, { replace: true }))
    if (refusal) noteRefusal(router.currentRoute.value, refusal)
    return refusal && nuxtApp.runWithContext(() => showError(refusal))
  }

  nuxtApp.hook('app:mounted', () => {
    watch(currentRefusal, leavePage, { immediate: true })
  })
}

function sharedRouteError(path: string): NuxtError {
  const message = `[nuxt-can] ${path} has a page guard and is cached or prerendered. ${SHARED_ROUTE_FIX}`
  return createError({ statusCode: 500, statusMessage: GUARD_ON_SHARED_ROUTE, message })
}

const plugin: Plugin = defineNuxtPlugin({
  name: 'nuxt-can:page-guard',
  setup() {
    const access = useAppAccess()
    const { nuxtApp, state, ready } = access
    const { bridge, event } = serverOf(nuxtApp)
    const router = useRouter()
    const noteRefusal = import.meta.client ? giveWayWhenGranted(access) : undefined

    addRouteMiddleware('nuxt-can', async (to, from) => {
      if (showsErrorPage(nuxtApp) || !requirementsOfRoute(router, to).length) return
      if (bridge?.isShared(event)) return sharedRouteError(to.path)
      bridge?.keepPrivate(event)
      await ready()
      if (access.follower?.isOvertaken(to)) return overtaken(to, from)
      const refusal = refusalOf(state, router, to)
      if (import.meta.dev && refusal) await logRefusal(access, to, refusal)
      if (typeof refusal === 'string') return nuxtApp.runWithContext(() => navigateTo(refusal))
      if (refusal) noteRefusal?.(to, refusal)
      return refusal
    }, { global: true })

    if (import.meta.client) guardOpenPage(access, noteRefusal!)
  },
})

export default plugin
