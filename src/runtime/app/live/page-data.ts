// Fetches a page's `useFetch` and `useAsyncData` again when its permissions change.
import { getCurrentScope, nextTick, watch } from 'vue'
import { refreshNuxtData } from '#app'
import type { NuxtApp } from '#app'
import type { Snapshot } from '../../core'
import { isSnapshot } from '../../display/sources'
import type { AppAccess } from '../context'
import { isSameSnapshot } from './same-snapshot'

type Entry = NonNullable<NuxtApp['_asyncData'][string]>

/**
 * Returns a function that lists the keys of what the page loaded by itself. Nuxt would run every entry again, also
 * one with `immediate: false` and one that was made in a click handler, which may well delete something.
 */
function trackPageData(nuxtApp: NuxtApp): () => string[] {
  const seen = new WeakSet<Entry>()
  const onDemand = new WeakSet<Entry>()
  const entries = (): Entry[] => Object.values(nuxtApp._asyncData).filter(entry => !!entry)
  const countCallers = (): number => entries().reduce((sum, entry) => sum + entry._deps, 0)

  function track(entry: Entry): void {
    seen.add(entry)
    const callersBefore = countCallers()
    const { execute } = entry
    entry.execute = (...args) => {
      entry.execute = execute
      // When a reactive key changes, Nuxt moves the caller to a new entry, outside any component.
      const isOfPage = !!getCurrentScope() || countCallers() === callersBefore
      const wasHydrated = entry.status.value !== 'idle'
      if (!wasHydrated && !(args[0]?.cause === 'initial' && isOfPage)) onDemand.add(entry)
      return execute(...args)
    }
  }

  watch(entries, all => all.filter(entry => !seen.has(entry)).forEach(track), { flush: 'sync', immediate: true })
  const isLoadedByPage = (entry: Entry | undefined): boolean =>
    !!entry && entry.status.value !== 'idle' && !onDemand.has(entry)
  return () => Object.keys(nuxtApp._asyncData).filter(key => isLoadedByPage(nuxtApp._asyncData[key]))
}

export function refetchPageData({ nuxtApp, state, follower }: AppAccess): void {
  const keysOfPage = trackPageData(nuxtApp)
  /** The snapshot that the open page's data goes with. */
  let last: Snapshot | undefined

  async function refetch(): Promise<void> {
    // A page that the guard closes has gone by then, with its data.
    await nextTick()
    const keys = keysOfPage()
    // An app's own `getCachedData` would answer from these, now or on the way back to a page that was left.
    for (const key of keys) {
      Reflect.deleteProperty(nuxtApp.payload.data, key)
      Reflect.deleteProperty(nuxtApp.static.data, key)
    }
    if (keys.length) await nuxtApp.runWithContext(() => refreshNuxtData(keys))
  }

  watch(state.permissions, (snapshot) => {
    if (!isSnapshot(snapshot)) return
    // Another tenant's page fetches its own data.
    const isOfOtherPage = !!follower && snapshot.scope !== last?.scope && follower.isNavigating()
    if (last && !isOfOtherPage && !isSameSnapshot(last, snapshot)) void refetch()
    last = snapshot
  }, { flush: 'sync', immediate: true })
}
