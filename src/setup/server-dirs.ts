import { resolve } from 'node:path'
import type { Nuxt } from '@nuxt/schema'

/** The `server` folder of the app, and then that of each layer. */
export function serverDirsOf(nuxt: Nuxt): string[] {
  const ofLayers = nuxt.options._layers.map(({ config, cwd }) => resolve(config.rootDir ?? cwd, config.serverDir ?? 'server'))
  return [nuxt.options.serverDir, ...ofLayers]
}
