import type { Nuxt } from '@nuxt/schema'
import type { Nitro } from 'nitropack/types'

/** Returns a getter of the Nitro instance, which exists only after the modules have run. */
export function trackNitro(nuxt: Nuxt): () => Nitro | undefined {
  let instance: Nitro | undefined
  nuxt.hook('nitro:init', (nitro) => {
    instance = nitro as Nitro
  })
  return () => instance
}
