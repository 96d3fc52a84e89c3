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

/** Nuxt 3.21 has no `getNitroVersion`, and no Nitro 3 either. */
export function nitroVersionOf(nitro: Nitro | undefined): number {
  return (nitro as { meta?: { majorVersion?: number } } | undefined)?.meta?.majorVersion ?? 2
}

export const isNitro3 = (nitro: Nitro | undefined): boolean => nitroVersionOf(nitro) === 3
