import { computed, shallowRef } from 'vue'
import type { Ref } from 'vue'
import type { Snapshot } from '../core'
import { checkSnapshot } from '../core/internal'
import { isSnapshot } from '../display/sources'
import type { AccessSource, AccessState, AccessStatus } from '../vue/types'

export type LoadSnapshot = (scope: string | undefined) => Promise<Snapshot>

export interface Loader {
  state: AccessState
  /** The scope that `refresh` was last given. */
  scope: () => string | undefined
  /** Resolves once no refresh is on its way. */
  settled: () => Promise<void>
  /** Says which scope the answers are for, where that was not known when they were asked for. */
  assume: (scope: string | undefined) => void
  /** Loads the snapshot of a route's scope. If that fails, no answers of another scope are kept. */
  switchTo: (scope: string | undefined) => Promise<void>
  /** The same for the page that is open, which must not show another scope's answers meanwhile. */
  returnTo: (scope: string | undefined) => Promise<void>
  /** Whether the last switch is still on its way, or has failed. */
  isSwitching: () => boolean
  /** A refresh that nobody on the page asked for, so `status` is not `pending` meanwhile. */
  refreshInBackground: () => Promise<void>
  /** How many refreshes have succeeded. A switch is none. */
  refreshCount: Readonly<Ref<number>>
}

/** Gives a state a `refresh` that loads snapshots. The last refresh or update asked for wins. */
export function withLoader(base: AccessState, load: LoadSnapshot, initialScope?: string): Loader {
  /** Undefined once the last refresh has succeeded. */
  const loadStatus = shallowRef<AccessStatus>()
  let scope = initialScope
  /** The scope that the answers were asked for with. */
  let heldScope = initialScope
  let isSwitching = false
  let underWay: Promise<void> | undefined
  /** Counts refreshes and updates, so that a refresh can tell that it was overtaken. */
  let changes = 0
  const refreshCount = shallowRef(0)

  async function settled(): Promise<void> {
    while (underWay) await underWay
  }

  function update(source: AccessSource): void {
    changes++
    underWay = undefined
    heldScope = scope
    isSwitching = false
    loadStatus.value = undefined
    base.update(source)
  }

  function fail(error: unknown): void {
    // The last answers are kept, unless they are another tenant's.
    const last = base.permissions.value
    const isForeign = isSwitching ? heldScope !== scope : scope !== undefined && isSnapshot(last) && last.scope !== scope
    if (isForeign) base.update(null)
    underWay = undefined
    loadStatus.value = 'error'
    console.error('[nuxt-can] Could not refresh the permissions:', error)
  }

  async function loadAndUpdate(): Promise<void> {
    changes++
    const change = changes
    try {
      const snapshot = await load(scope)
      // Throws on a sign-in page or a static host's fallback, which must not replace the last answers.
      checkSnapshot(snapshot)
      if (change !== changes) return
      if (!isSwitching) refreshCount.value++
      update(snapshot)
    }
    catch (error) {
      if (change === changes) fail(error)
    }
  }

  function reload(): Promise<void> {
    underWay = loadAndUpdate()
    return settled()
  }

  const state: AccessState = {
    ...base,
    update,
    permissions: computed({ get: () => base.permissions.value, set: update }),
    status: computed(() => loadStatus.value ?? base.status.value),
    refresh(options) {
      if (options?.scope !== undefined) scope = options.scope ?? undefined
      loadStatus.value = 'pending'
      return reload()
    },
  }

  function assume(known: string | undefined): void {
    scope = known
    heldScope = known
  }

  function switchTo(next: string | undefined): Promise<void> {
    isSwitching = true
    return state.refresh({ scope: next ?? null })
  }

  function returnTo(next: string | undefined): Promise<void> {
    const loaded = switchTo(next)
    if (heldScope !== next) base.update(null)
    return loaded
  }

  return {
    state,
    scope: () => scope,
    settled,
    assume,
    switchTo,
    returnTo,
    isSwitching: () => isSwitching,
    refreshInBackground: reload,
    refreshCount,
  }
}
