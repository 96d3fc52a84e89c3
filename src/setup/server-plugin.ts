import { addServerTemplate } from '@nuxt/kit'
import type { Nuxt } from '@nuxt/schema'
import type { Nitro } from 'nitropack/types'
import type { SetupContext } from './context'
import { nitroVersionOf } from './nitro'
import { stop } from './stop'

export function isStreaming(nuxt: Nuxt): boolean {
  const { ssrStreaming } = nuxt.options.experimental as { ssrStreaming?: boolean | { enabled?: boolean } }
  return typeof ssrStreaming === 'object' ? ssrStreaming.enabled !== false : !!ssrStreaming
}

const NITRO_3_EXPORTS = `export { HTTPError, defineHandler, defineWebSocketHandler } from 'nitro/h3'
export { getRouteRules } from 'nitro/app'
export { useRuntimeConfig } from 'nitro/runtime-config'
`

/** Adds the plugin that takes each request through the guards, for the app's version of Nitro. */
export function setupNitro({ nuxt, resolve, nitro }: SetupContext): void {
  const fileOf = (name: string): string => resolve('runtime/server', name)
  addServerTemplate({
    filename: '#nuxt-can/nitro',
    getContents: () => `export { api } from ${JSON.stringify(fileOf(`nitro/v${nitroVersionOf(nitro())}`))}`,
  })
  addServerTemplate({ filename: '#nuxt-can/nitro-3', getContents: () => NITRO_3_EXPORTS })

  nuxt.hook('nitro:init', (given) => {
    const instance = given as Nitro
    const version = nitroVersionOf(instance)
    if (version > 3) stop(`Nitro ${version} is newer than this version of nuxt-can knows. Upgrade nuxt-can.`)
    // Both last, so that they come after every layer, route rule and middleware that others add.
    instance.options.plugins.push(fileOf('plugin'))
    if (version === 3) instance.options.handlers.push({ route: '/**', middleware: true, handler: fileOf('nitro/v3-middleware') })
    instance.hooks.hook('prerender:config', (config) => {
      config.plugins = [...config.plugins ?? [], fileOf('plugin')]
    })
  })

  nuxt.hook('nitro:config', (config) => {
    config.externals ??= {}
    config.externals.inline ??= []
    config.externals.inline.push(resolve('runtime'))
  })
}
