// With `nuxtCan.scopeParam`, just after the router.
import { defineNuxtPlugin, useRouter } from '#app'
import type { Plugin } from '#app'
import { componentIslands } from '#build/nuxt.config.mjs'
import { useAppAccess } from '../context'
import { followScope } from './follower'
import { sendScopeToIslands } from './islands'
import { scopeOf } from './route'

const plugin: Plugin = defineNuxtPlugin({
  name: 'nuxt-can:scope',
  async setup(nuxtApp) {
    if (componentIslands) sendScopeToIslands()
    const access = useAppAccess()
    if (import.meta.server) return access.outside?.prepare?.()

    const loader = access.loader!
    access.follower = followScope(loader)
    // Without server rendering, the first snapshot has waited for the route.
    if (!nuxtApp.payload.nuxtCan) await loader.switchTo(scopeOf(useRouter().currentRoute.value))
  },
})

export default plugin
