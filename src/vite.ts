import { fileURLToPath } from 'node:url'
import type { VitePlugin } from 'unplugin'
import { validatePermissions } from './transform/permissions'
import type { PermissionsOption } from './transform/permissions'
import { vitePlugin } from './transform/plugins'
import { didYouMean } from './runtime/core/internal'

export type { PermissionsOption }

export interface CanPluginOptions {
  /**
   * Each resource with its actions. When set, a guard that names any other permission stops the build.
   * @example { post: ['read', 'update'], 'dashboard.users': ['read'] }
   */
  permissions?: PermissionsOption
}

/**
 * Compiles `v-can` and `v-cannot` to `v-if` in a Vue app without Nuxt.
 * List it beside `@vitejs/plugin-vue`, in any order.
 */
export default function can(options: CanPluginOptions = {}): VitePlugin {
  const unknown = Object.keys(options).find(name => name !== 'permissions')
  if (unknown !== undefined) {
    throw new Error(`[nuxt-can] can() has no option "${unknown}".${didYouMean(unknown, ['permissions'])}`)
  }
  const bindingsFile = fileURLToPath(new URL('runtime/vue/bindings', import.meta.url))
  return vitePlugin(validatePermissions(options.permissions, 'permissions'), bindingsFile)
}
