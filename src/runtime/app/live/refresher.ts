import type { Loader } from '../loader'

/** Milliseconds before each new try of a refresh that failed. */
const RETRIES = [1000, 3000, 10_000, 30_000]

/** Returns a function that refreshes. Calls that come meanwhile become one more, since each would overtake the last. */
export function createRefresher(loader: Loader): () => void {
  let isRunning = false
  let isDue = false
  let retry: ReturnType<typeof setTimeout> | undefined

  async function run(failures: number): Promise<void> {
    isDue = true
    if (isRunning) return
    isRunning = true
    clearTimeout(retry)
    while (isDue) {
      isDue = false
      await loader.refreshInBackground()
    }
    isRunning = false
    const delay = loader.state.status.value === 'error' ? RETRIES[failures] : undefined
    if (delay) retry = setTimeout(run, delay, failures + 1)
  }

  return () => void run(0)
}
