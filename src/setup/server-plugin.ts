import { addServerTemplate } from '@nuxt/kit'
import type { Nuxt } from '@nuxt/schema'
import type { Nitro } from 'nitropack/types'
import { stop } from './options'
import type { SetupContext } from './options'

/** Nuxt 3.21 has no `getNitroVersion`, and no Nitro 3 either. */
export function nitroVersionOf(nitro: Nitro | undefined): number {
  return (nitro as { meta?: { majorVersion?: number } } | undefined)?.meta?.majorVersion ?? 2
}

export function isStreaming(nuxt: Nuxt): boolean {
  const { ssrStreaming } = nuxt.options.experimental as { ssrStreaming?: boolean | { enabled?: boolean } }
  return typeof ssrStreaming === 'object' ? ssrStreaming.enabled !== false : !!ssrStreaming
}

const NITRO_3_EXPORTS = `export { HTTPError, defineHandler, defineWebSocketHandler } from 'nitro/h3'
export { getRouteRules } from 'nitro/app'
export { useRuntimeConfig } from 'nitro/runtime-config'
`

/** What would go unenforced, without a word, on a server that does not run the plugin. */
function needOfNitro({ nuxt, accessFile }: SetupContext): string | undefined {
  if (accessFile) return 'server/access.ts'
  const rules = { ...nuxt.options.nitro?.routeRules, ...nuxt.options.routeRules }
  const guarded = Object.keys(rules).find(route => 'can' in Object(rules[route]))
  if (guarded) return `The can in routeRules['${guarded}']`
  if (nuxt.options.ssr && isStreaming(nuxt)) return 'Keeping a streamed page private'
}

/** Adds the plugin that takes each request through the guards, for the app's version of Nitro. */
export function setupNitro(context: SetupContext): void {
  const { nuxt, resolve, nitro } = context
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

  nuxt.hook('build:before', () => {
    const need = !nitro() && !nuxt.options._prepare && needOfNitro(context)
    if (need) stop(`${need} needs Nitro, which is Nuxt's default server. Remove the option server.builder.`)
  })
}
