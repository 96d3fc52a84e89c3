// With `nuxtCan.scopeParam`, just after the router.
import { defineNuxtPlugin, useRouter } from '#app'
import type { Plugin } from '#app'
import { componentIslands } from '#build/nuxt.config.mjs'
import { useAppAccess } from '../context'
import { sendScopeToIslands } from './islands'
import { scopeOf } from './route'
import { followScope } from './follower'

const plugin: Plugin = defineNuxtPlugin({
  name: 'nuxt-can:scope',
  async setup(nuxtApp) {
    if (componentIslands) sendScopeToIslands()
    if (import.meta.server) return

    const access = useAppAccess()
    const loader = access.loader!
    access.follower = followScope(loader)
    // Without server rendering, the first snapshot has waited for the route.
    if (!nuxtApp.payload.nuxtCan) await loader.switchTo(scopeOf(useRouter().currentRoute.value))
  },
})

export default plugin
