import { getCurrentInstance, watch } from 'vue'
import type { Ref } from 'vue'
import type { NuxtApp } from '#app'
import NuxtIsland from '#app/components/nuxt-island'
import { ISLAND_SCOPE } from '../shared/scope-param'

export interface IslandProps {
  name: string
  context?: Record<string, unknown>
  source?: string
}

type Setup = (props: IslandProps, context: object) => Promise<unknown>

/** Nuxt keeps no list of its islands and imports this component directly, so what they need goes into its setup. */
export const island: { setup: Setup } = NuxtIsland as typeof NuxtIsland & { setup: Setup }

/** Nuxt keeps an island's markup under its name and a hash. */
const isIslandKey = (key: string): boolean => /^[a-z][\w.-]*$/i.test(key) && /_[\w-]{8,}$/.test(key)

/** Server components were rendered for the old permissions, so drop the cached ones and fetch the mounted ones again. */
export function refetchIslands(nuxtApp: NuxtApp, version: Readonly<Ref<unknown>>): void {
  watch(version, () => {
    for (const [key, value] of Object.entries(nuxtApp.payload.data)) {
      const isIsland = value?.__nuxt_island || (typeof value?.html === 'string' && isIslandKey(key))
      if (isIsland) Reflect.deleteProperty(nuxtApp.payload.data, key)
    }
  }, { flush: 'sync' })

  const { setup } = island
  island.setup = (props, context) => {
    const instance = getCurrentInstance()!
    let queue: Promise<unknown> | undefined
    // One at a time, since an island would take a fetch that is under way for the new one.
    watch([version, () => props.context?.[ISLAND_SCOPE]], () => {
      queue = queue?.catch(() => {}).then(() => instance.exposed?.refresh())
    })
    queue = setup(props, context)
    return queue
  }
}
