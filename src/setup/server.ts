import { join } from 'node:path'
import { addServerHandler, addServerImports, addServerTemplate, extendRouteRules, findPath } from '@nuxt/kit'
import type { Nuxt } from '@nuxt/schema'
import { SNAPSHOT_ROUTE } from '../runtime/shared/paths'
import { exportsOf } from './app'
import { stop } from './options'
import type { SetupContext } from './options'
import { serverDirsOf } from './server-dirs'

/** The app's `server/access.ts`, or else the nearest layer's. */
export async function findServerAccess(nuxt: Nuxt): Promise<string | undefined> {
  const candidates = serverDirsOf(nuxt).map(folder => join(folder, 'access'))
  return await findPath(candidates, { extensions: ['.ts', '.js', '.mts', '.mjs'] }) ?? undefined
}

function addNitroPlugin({ nuxt, resolve, accessFile }: SetupContext): void {
  let hasPlugin = false
  nuxt.hook('nitro:init', (nitro) => {
    const version = (nitro as { meta?: { majorVersion?: number } }).meta?.majorVersion ?? 2
    hasPlugin = version === 2
    if (!hasPlugin) return
    // Last, so that it sees every layer and route rule that other plugins add.
    const plugin = resolve('runtime/server/plugin')
    nitro.options.plugins.push(plugin)
    nitro.hooks.hook('prerender:config', (config) => {
      config.plugins = [...config.plugins ?? [], plugin]
    })
  })
  nuxt.hook('build:before', () => {
    if (!accessFile || hasPlugin) return
    stop('server/access.ts needs Nitro 2, which is Nuxt\'s default server. Remove the option that selects another one.')
  })
}

/** Whether `server/access.ts` exists decides what is built. */
function restartWhenAccessFileMoves({ nuxt, accessFile }: SetupContext): void {
  nuxt.hook('builder:watch', async (event, path) => {
    if (event !== 'add' && event !== 'unlink') return
    if (!/(?:^|[/\\])access\.m?[jt]s$/.test(path)) return
    if (await findServerAccess(nuxt) !== accessFile) await nuxt.callHook('restart')
  })
}

export function setupServer(context: SetupContext): void {
  const { nuxt, options, resolve, accessFile } = context
  const { loginPath, permissions } = options
  addServerImports([
    { name: 'defineServerAccess', from: resolve('runtime/server/define') },
    { name: 'getAccess', from: resolve('runtime/server/access') },
    { name: 'authorize', from: resolve('runtime/server/authorize') },
    { name: 'defineAccessAdminHandler', from: resolve('runtime/server/admin') },
  ])
  const definition = accessFile
    ? `export { default as definition } from ${JSON.stringify(accessFile)}`
    : 'export const definition = undefined'
  addServerTemplate({
    filename: '#nuxt-can/server',
    getContents: () => exportsOf({ hasPolicy: !!accessFile, loginPath, permissions }) + definition,
  })

  nuxt.hook('nitro:config', (config) => {
    config.externals ??= {}
    config.externals.inline ??= []
    config.externals.inline.push(resolve('runtime'))
  })
  addNitroPlugin(context)

  if (accessFile) {
    addServerHandler({ route: SNAPSHOT_ROUTE, method: 'get', handler: resolve('runtime/server/snapshot-route') })
    extendRouteRules(SNAPSHOT_ROUTE, { cache: false, isr: false, prerender: false })
  }
  restartWhenAccessFileMoves(context)
}
