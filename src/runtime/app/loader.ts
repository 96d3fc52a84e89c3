import { computed, shallowRef } from 'vue'
import type { Snapshot } from '../core'
import { rulesOf } from '../core/internal'
import { isSnapshot } from '../vue/sources'
import type { AccessSource, AccessState, AccessStatus } from '../vue/types'

export interface Loader {
  state: AccessState
  /** The scope that `refresh` was last given. */
  scope: () => string | undefined
  /** Resolves once no refresh is on its way. */
  settled: () => Promise<void>
}

/** Gives a state a `refresh` that loads snapshots. The last refresh or update asked for wins. */
export function withLoader(base: AccessState, load: (scope: string | undefined) => Promise<Snapshot>, initialScope?: string): Loader {
  const progress = shallowRef<AccessStatus>()
  let scope = initialScope
  let latest: Promise<void> | undefined
  let ticket = 0

  async function settled(): Promise<void> {
    while (latest) await latest
  }

  function update(source: AccessSource): void {
    ticket++
    latest = progress.value = undefined
    base.update(source)
  }

  async function attempt(mine: number): Promise<void> {
    try {
      const snapshot = await load(scope)
      // Throws on a sign-in page or a static host's fallback, which must not replace the last answers.
      rulesOf(snapshot)
      if (mine === ticket) update(snapshot)
    }
    catch (error) {
      if (mine !== ticket) return
      // The last answers are kept, unless they are another tenant's.
      const last = base.permissions.value
      if (scope !== undefined && isSnapshot(last) && last.scope !== scope) base.update(null)
      latest = undefined
      progress.value = 'error'
      console.error('[nuxt-can] Could not refresh the permissions:', error)
    }
  }

  const state: AccessState = {
    ...base,
    update,
    permissions: computed({ get: () => base.permissions.value, set: update }),
    status: computed(() => progress.value ?? base.status.value),
    refresh(options) {
      if (options?.scope !== undefined) scope = options.scope ?? undefined
      progress.value = 'pending'
      latest = attempt(++ticket)
      return settled()
    },
  }
  return { state, scope: () => scope, settled }
}
