/** Stops the build. The message names the cause and the fix. */
export function stop(message: string): never {
  throw new Error(`[nuxt-can] ${message}`)
}
