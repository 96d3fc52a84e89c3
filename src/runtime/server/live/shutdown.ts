import { stopListening } from './invalidator'
import { closeStreams } from './streams'

let isWatching = false

export function shutDown(): void {
  closeStreams()
  stopListening()
}

/** Nitro's `close` hook comes too late: it waits for every response to end. */
export function shutDownOnSignal(): void {
  if (isWatching) return
  isWatching = true
  const { process } = globalThis
  const signals = (process?.env?.NITRO_SHUTDOWN_SIGNALS || 'SIGTERM SIGINT').split(' ') as NodeJS.Signals[]
  // A signal that nothing listens for ends the process at once, and a listener would stop that.
  for (const signal of signals.filter(name => process?.listenerCount?.(name))) {
    process.prependOnceListener(signal, shutDown)
  }
}
