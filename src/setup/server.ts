import { join } from 'node:path'
import { addServerHandler, addServerImports, addServerTemplate, extendRouteRules, findPath } from '@nuxt/kit'
import type { Nuxt } from '@nuxt/schema'
import { MISSING_POLICY_FIX } from '../runtime/shared/messages'
import { SNAPSHOT_ROUTE } from '../runtime/shared/paths'
import { exportsOf } from './app'
import { appHandlers, publicPatterns } from './app-handlers'
import { fromRoot } from './context'
import type { SetupContext } from './context'
import { streamLimitsOf } from './live'
import { serverDirsOf } from './server-dirs'
import { SERVER_HELPERS } from './server-helpers'
import { isStreaming, setupNitro } from './server-plugin'
import { stop } from './stop'

/** The app's `server/access.ts`, or else the nearest layer's. */
export async function findServerAccess(nuxt: Nuxt): Promise<string | undefined> {
  const candidates = serverDirsOf(nuxt).map(folder => join(folder, 'access'))
  return await findPath(candidates, { extensions: ['.ts', '.js', '.mts', '.mjs'] }) ?? undefined
}

/** Whether `server/access.ts` exists decides what is built. */
function restartWhenAccessFileMoves({ nuxt, accessFile }: SetupContext): void {
  nuxt.hook('builder:watch', async (event, path) => {
    if (event !== 'add' && event !== 'unlink') return
    if (!/(?:^|[/\\])access\.m?[jt]s$/.test(path)) return
    if (await findServerAccess(nuxt) !== accessFile) await nuxt.callHook('restart')
  })
}

function addServerHelpers({ resolve }: SetupContext): void {
  const helpers = Object.entries(SERVER_HELPERS).map(([name, file]) => ({ name, from: resolve('runtime', file) }))
  addServerImports(helpers)
  addServerTemplate({
    filename: '#nuxt-can',
    getContents: () => helpers.map(({ name, from }) => `export { ${name} } from ${JSON.stringify(from)}\n`).join(''),
  })
}

function handlersTemplate(context: SetupContext): string {
  const { nuxt, options } = context
  const handlers = appHandlers(context).map(handler => ({ ...handler, file: fromRoot(nuxt, handler.file) }))
  return exportsOf({ handlers: options.requireAuthorization ? handlers : undefined, publicPatterns: publicPatterns(context) })
}

function serverTemplate(context: SetupContext): string {
  const { nuxt, options: { permissions }, accessFile } = context
  const streamsPages = isStreaming(nuxt)
  const definition = accessFile
    ? `export { default as definition } from ${JSON.stringify(accessFile)}`
    : 'export const definition = undefined'
  return exportsOf({ hasPolicy: !!accessFile, permissions, streamsPages, live: streamLimitsOf(context) }) + definition
}

export function setupServer(context: SetupContext): void {
  const { nuxt, options, resolve, accessFile } = context
  if (options.requireAuthorization && !accessFile && !nuxt.options._prepare) {
    stop(`nuxtCan.requireAuthorization needs a policy to check access with. ${MISSING_POLICY_FIX}`)
  }
  addServerHelpers(context)
  addServerTemplate({ filename: '#nuxt-can/server', getContents: () => serverTemplate(context) })
  addServerTemplate({ filename: '#nuxt-can/handlers', getContents: () => handlersTemplate(context) })
  setupNitro(context)

  if (accessFile) {
    addServerHandler({ route: SNAPSHOT_ROUTE, method: 'get', handler: resolve('runtime/server/snapshot-route') })
    extendRouteRules(SNAPSHOT_ROUTE, { cache: false, isr: false, prerender: false })
  }
  restartWhenAccessFileMoves(context)
}
