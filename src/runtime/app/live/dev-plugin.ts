// Development only. An edit to the policy reaches the open pages, with or without `nuxtCan.live`.
import { defineNuxtPlugin } from '#app'
import type { Plugin } from '#app'
import { isSnapshot } from '../../display/sources'
import { DEV_EVENT } from '../../shared/live'
import { useAppAccess } from '../context'
import { createRefresher } from './refresher'

const plugin: Plugin = defineNuxtPlugin({
  name: 'nuxt-can:policy-edits',
  setup(nuxtApp) {
    const { state, loader } = useAppAccess()
    const refresh = createRefresher(loader!)
    nuxtApp.hooks.hookOnce('app:suspense:resolve', () => import.meta.hot?.on(DEV_EVENT, () => {
      // What the app itself gave to `update` stays.
      if (isSnapshot(state.permissions.value) || state.status.value === 'error') refresh()
    }))
  },
})

export default plugin
