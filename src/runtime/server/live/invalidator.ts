// The `invalidator` of `server/access.ts`.
import type { Invalidation } from '../../iam'
import { serverAccess } from '../access'
import { announce } from './streams'

let unsubscribe: (() => void) | undefined
let hasStopped = false

/** On first use, since some hosts allow no connection outside a request. */
export function listenToOtherServers(): void {
  if (hasStopped) return
  unsubscribe ??= serverAccess().invalidator?.subscribe({
    invalidate: what => announce({ what }),
    // Any change may have been missed meanwhile.
    setConnected: connected => connected && announce({ what: { kind: 'all' } }),
    error: cause => console.error('[nuxt-can] Changes on other servers cannot be heard for now:', cause),
  })
}

export function stopListening(): void {
  hasStopped = true
  unsubscribe?.()
  unsubscribe = undefined
}

export async function tellOtherServers(change: Invalidation): Promise<void> {
  try {
    await serverAccess().invalidator?.publish(change)
  }
  catch (cause) {
    console.error('[nuxt-can] Other servers have not been told of a change yet:', cause)
  }
}
