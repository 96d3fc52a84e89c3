// An island has a request of its own, whose path names no tenant. So the scope travels in its context,
// which is also part of the key under which Nuxt and any cache keep its markup.
import { computed } from 'vue'
import { useNuxtApp, useRoute } from '#app'
import { ISLAND_SCOPE } from '../../shared/scope-param'
import { serverOf } from '../context'
import { island } from '../islands'
import type { IslandProps } from '../islands'
import { scopeOf } from './route'

function useIslandScope(): () => string | undefined {
  const nuxtApp = useNuxtApp()
  const { bridge, event } = serverOf(nuxtApp)
  // An island inside another has no route.
  if (nuxtApp.ssrContext?.islandContext) return () => bridge!.routeScope(event)
  const route = useRoute()
  return () => scopeOf(route)
}

function withScope(props: IslandProps): IslandProps {
  // A server page is sent its URL, and another server must not learn of the tenant.
  if (props.name.startsWith('page_') || props.source) return props
  const scope = computed(useIslandScope())
  const context = computed(() => scope.value ? { ...props.context, [ISLAND_SCOPE]: scope.value } : props.context)
  return new Proxy(props, { get: (target, key) => key === 'context' ? context.value : Reflect.get(target, key) })
}

let isInstalled = false

/** Once, since all the requests of a server share the component. */
export function sendScopeToIslands(): void {
  if (isInstalled) return
  isInstalled = true
  const { setup } = island
  island.setup = (props, context) => setup(withScope(props), context)
}
