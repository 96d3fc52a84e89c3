// With `nuxtCan.live`, in the browser.
import { watch } from 'vue'
import { defineNuxtPlugin, useRuntimeConfig } from '#app'
import type { Plugin } from '#app'
import { refetch } from '#build/nuxt-can/live.mjs'
import { isSnapshot } from '../../display/sources'
import type { TaggedSnapshot } from '../../shared/live'
import type { Permissions } from '../../vue/types'
import { useAppAccess } from '../context'
import type { AppAccess } from '../context'
import { refetchPageData } from './page-data'
import { createRefresher } from './refresher'
import { Tab, isVisible } from './tabs'
import type { User } from './tabs'

/** Undefined if this source does not say. */
function userOf(source: Permissions): User | undefined {
  if (!isSnapshot(source)) return undefined
  return (source as TaggedSnapshot).user ?? (source.guest ? null : undefined)
}

function keepCurrent({ state, scope, loader, follower }: AppAccess, baseURL: string): void {
  const refresh = createRefresher(loader!)
  let tab: Tab | undefined
  /** A page that is frozen, or kept for the Back button, must not hold the stream of the others. */
  let isAsleep = false

  function leave(): void {
    tab?.leave()
    tab = undefined
  }

  function followSnapshot(): void {
    const user = userOf(state.permissions.value)
    if (user === undefined || isAsleep) return
    if (user !== tab?.user) leave()
    tab ??= new Tab(user, baseURL, refresh)
    // A navigation to another tenant may yet be refused.
    if (!follower?.isNavigating()) tab.setScope(scope() ?? null)
  }

  function fallAsleep(): void {
    isAsleep = true
    leave()
  }

  function wake(): void {
    if (!isAsleep) return
    isAsleep = false
    followSnapshot()
    refresh()
  }

  watch([state.permissions, () => follower?.isNavigating()], followSnapshot, { immediate: true })
  if (!tab) refresh()
  window.addEventListener('pagehide', fallAsleep)
  window.addEventListener('pageshow', wake)
  document.addEventListener('freeze', fallAsleep)
  document.addEventListener('resume', wake)
  document.addEventListener('visibilitychange', () => isVisible() && refresh())
}

const plugin: Plugin = defineNuxtPlugin({
  name: 'nuxt-can:live',
  setup(nuxtApp) {
    const access = useAppAccess()
    const { baseURL } = useRuntimeConfig().app
    if (refetch) refetchPageData(access)
    // Until hydration ends, the browser must give the answers that the server gave.
    nuxtApp.hooks.hookOnce('app:suspense:resolve', () => void access.ready().then(() => keepCurrent(access, baseURL)))
  },
})

export default plugin
