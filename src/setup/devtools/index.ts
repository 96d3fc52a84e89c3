import { addDevServerHandler, addServerHandler, addServerTemplate, extendRouteRules } from '@nuxt/kit'
import type { Nuxt } from '@nuxt/schema'
import { TAB_ROUTE } from '../../runtime/devtools/protocol'
import { baseOf } from '../../runtime/shared/base'
import { exportsOf } from '../app'
import type { SetupContext } from '../context'
import { createTabHandler } from './server'

/** `true` stands for any host, which is not taken as leave to show the policy to any. */
function allowedHostsOf({ options }: Nuxt): string[] {
  const lists = [options.vite.server?.allowedHosts, (options.devServer as { allowedHosts?: unknown }).allowedHosts]
  return lists.flat().filter(host => typeof host === 'string')
}

/** Adds the DevTools tab. Outside development it adds nothing, and loads none of the tab's packages. */
export async function setupDevtools(context: SetupContext): Promise<void> {
  const { nuxt, resolve, accessFile } = context
  const { dev, test, _prepare, devtools } = nuxt.options
  const enabled = typeof devtools === 'object' ? devtools.enabled : devtools
  if (!dev || test || _prepare || enabled === false) return

  // Only packages are imported late. A file of ours would split the bundle, and move the module away from its runtime.
  const { addCustomTab } = await import('@nuxt/devtools-kit')
  const allowedHosts = allowedHostsOf(nuxt)
  const route = baseOf(nuxt.options) + TAB_ROUTE

  const view = { type: 'iframe', src: `${route}/` } as const
  addCustomTab({ name: 'nuxt-can', title: 'Permissions', icon: 'i-carbon-locked', view }, nuxt)
  addDevServerHandler({ route, handler: createTabHandler(context, allowedHosts) })
  if (!accessFile) return

  addServerTemplate({ filename: '#nuxt-can/devtools', getContents: () => exportsOf({ allowedHosts }) })
  for (const name of ['policy', 'explain']) {
    addServerHandler({ route: `${TAB_ROUTE}/${name}`, method: 'post', handler: resolve('runtime/devtools/route') })
    extendRouteRules(`${TAB_ROUTE}/${name}`, { cache: false })
  }
}
