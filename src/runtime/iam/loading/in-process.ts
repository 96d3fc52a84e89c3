// A bundler may copy the module that makes an engine: Next.js gives the proxy, handlers and pages one each. The copies
// share a store, so each must drop what another changes. An engine with an invalidator hears of it through that.
import type { InvalidationListener, Invalidator } from '../types'

type Listeners = Set<WeakRef<InvalidationListener>>

/** Registered, so that copies of this package meet too. */
const LISTENERS = Symbol.for('nuxt-can.engine.listeners')

function listenersOfProcess(): Listeners {
  const holder = globalThis as { [LISTENERS]?: Listeners }
  holder[LISTENERS] ??= new Set()
  return holder[LISTENERS]
}

let collected: FinalizationRegistry<WeakRef<InvalidationListener>> | undefined

/** Whether this is Next.js's edge runtime, whose globals no other part of the app shares. */
export const isSandboxed = (): boolean => 'EdgeRuntime' in globalThis

/** For one engine. It does not keep the engine alive, and so is nothing where the runtime has no weak references. */
export function createInProcessInvalidator(): Invalidator | undefined {
  if (typeof WeakRef !== 'function' || typeof FinalizationRegistry !== 'function') return undefined
  const listeners = listenersOfProcess()
  let own: InvalidationListener | undefined

  return {
    async publish(change) {
      for (const reference of listeners) {
        const listener = reference.deref()
        if (listener !== own) listener?.invalidate(change)
      }
    },
    subscribe(listener) {
      own = listener
      const reference = new WeakRef(listener)
      listeners.add(reference)
      collected ??= new FinalizationRegistry(forget)
      collected.register(listener, reference)
      listener.setConnected(true)
      return () => forget(reference)
    },
  }
}

function forget(reference: WeakRef<InvalidationListener>): void {
  listenersOfProcess().delete(reference)
}
