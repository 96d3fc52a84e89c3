import { join, resolve as resolvePath } from 'node:path'
import { addServerHandler, addServerImports, addServerTemplate, extendRouteRules, findPath } from '@nuxt/kit'
import type { Nuxt } from '@nuxt/schema'
import { SNAPSHOT_ROUTE } from '../runtime/shared/paths'
import { exportsOf } from './app'
import { stop } from './options'
import type { SetupContext } from './options'

/** The app's `server/access.ts`, or else the nearest layer's. */
export async function findServerAccess(nuxt: Nuxt): Promise<string | undefined> {
  const folders = nuxt.options._layers.map(({ config, cwd }) => resolvePath(config.rootDir ?? cwd, config.serverDir ?? 'server'))
  return await findPath([nuxt.options.serverDir, ...folders].map(folder => join(folder, 'access')), { extensions: ['.ts', '.js', '.mts', '.mjs'] }) ?? undefined
}

export function setupServer({ nuxt, options, resolve, accessFile }: SetupContext): void {
  addServerImports([
    { name: 'defineServerAccess', from: resolve('runtime/server/define') },
    { name: 'getAccess', from: resolve('runtime/server/access') },
    { name: 'authorize', from: resolve('runtime/server/authorize') },
    { name: 'defineAccessAdminHandler', from: resolve('runtime/server/admin') },
  ])
  addServerTemplate({
    filename: '#nuxt-can/server',
    getContents: () => exportsOf({ hasPolicy: !!accessFile, loginPath: options.loginPath })
      + (accessFile ? `export { default as definition } from ${JSON.stringify(accessFile)}` : 'export const definition = undefined'),
  })

  nuxt.hook('nitro:config', config => void ((config.externals ??= {}).inline ??= []).push(resolve('runtime')))
  let hasPlugin = false
  nuxt.hook('nitro:init', (nitro) => {
    hasPlugin = ((nitro as { meta?: { majorVersion?: number } }).meta?.majorVersion ?? 2) === 2
    if (!hasPlugin) return
    // Last, so that it sees every layer and route rule that other plugins add.
    const plugin = resolve('runtime/server/plugin')
    nitro.options.plugins.push(plugin)
    nitro.hooks.hook('prerender:config', config => void (config.plugins = [...config.plugins ?? [], plugin]))
  })
  nuxt.hook('build:before', () => {
    if (accessFile && !hasPlugin) stop('server/access.ts needs Nitro 2, which is Nuxt\'s default server. Remove the option that selects another one.')
  })

  if (accessFile) {
    addServerHandler({ route: SNAPSHOT_ROUTE, method: 'get', handler: resolve('runtime/server/snapshot-route') })
    extendRouteRules(SNAPSHOT_ROUTE, { cache: false, isr: false, prerender: false })
  }

  // Whether the file exists decides what is built.
  nuxt.hook('builder:watch', async (event, path) => {
    if ((event === 'add' || event === 'unlink') && /(?:^|[/\\])access\.m?[jt]s$/.test(path) && await findServerAccess(nuxt) !== accessFile) await nuxt.callHook('restart')
  })
}
