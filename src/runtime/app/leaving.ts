import { shallowRef } from 'vue'
import type { Ref } from 'vue'
import { useRouter } from '#app'
import type { AppAccess } from './context'
import { OVERTAKEN } from './navigation-failures'
import type { Route } from './page-rules'

/** True while a navigation is under way. If it fails, the scope of the open page comes back. */
export function trackLeaving(access: AppAccess): Readonly<Ref<boolean>> {
  const { nuxtApp, state, scope } = access
  const router = useRouter()
  const leaving = shallowRef(false)
  let navigation: { fromScope: string | undefined } | undefined
  /** Of the newest navigation, until it ends. */
  let destination: Route | undefined

  function end(): void {
    destination = undefined
    leaving.value = false
  }

  router.beforeEach((to) => {
    destination = to
  })
  nuxtApp.hook('page:loading:start', () => {
    if (!leaving.value) navigation = { fromScope: scope() }
    leaving.value = true
  })
  router.afterEach((to, _from, failure) => {
    if (failure?.type === OVERTAKEN) {
      // The newer navigation has not come this far, and may never.
      if (to === destination) end()
      return
    }
    // The user stays where they were, and so must the tenant. A follower sees to that itself.
    if (failure && navigation && !access.follower && navigation.fromScope !== scope()) {
      void state.refresh({ scope: navigation.fromScope ?? null })
    }
    navigation = undefined
    end()
  })
  router.onError(end)
  // Nuxt also calls this for a navigation that was overtaken, while the newer one goes on.
  nuxtApp.hook('page:loading:end', () => {
    if (!destination) end()
  })
  return leaving
}
