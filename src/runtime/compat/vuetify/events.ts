import { shallowRef, triggerRef } from 'vue'

type Listener = (data: never) => void

export interface Events {
  on: (event: string, listener: Listener) => void
  off: (event: string, listener: Listener) => void
  offAll: () => void
  emit: (event: string, data?: unknown) => void
  batch: <R>(run: () => R) => R
  /** Makes the running effect depend on the registry. */
  track: () => void
  changed: (event: string, data?: unknown) => void
}

/** Tells listeners and Vue of changes, at once or at the end of a batch. */
export function createEvents(): Events {
  const signal = shallowRef()
  const listeners = new Map<string, Set<Listener>>()
  const queued: [string, unknown][] = []
  let depth = 0
  let dirty = false

  function batch<R>(run: () => R): R {
    depth++
    try {
      return run()
    }
    finally {
      if (--depth === 0) flush()
    }
  }

  function flush(): void {
    // Vue hears first, so that a listener that throws cannot leave a revoked button on the page.
    if (dirty) {
      dirty = false
      triggerRef(signal)
    }
    for (const [event, data] of queued.splice(0)) {
      for (const listener of [...listeners.get(event) ?? []]) listener(data as never)
    }
  }

  const emit: Events['emit'] = (event, data) => void batch(() => queued.push([event, data]))
  return {
    on: (event, listener) => void listeners.set(event, (listeners.get(event) ?? new Set<Listener>()).add(listener)),
    off: (event, listener) => void listeners.get(event)?.delete(listener),
    offAll: () => listeners.clear(),
    emit,
    batch,
    track: () => signal.value,
    changed(event, data) {
      dirty = true
      emit(event, data)
    },
  }
}
