import { createResolver, defineNuxtModule } from '@nuxt/kit'
import type { NuxtModule } from '@nuxt/schema'
import { setupAliases } from './setup/aliases'
import { setupApp } from './setup/app'
import { setupCanFunction } from './setup/can-function'
import type { SetupContext } from './setup/context'
import { setupDevtools } from './setup/devtools'
import { setupDrizzleCheck } from './setup/drizzle-queries'
import { setupHandlerWarning } from './setup/handlers'
import { setupLive } from './setup/live'
import { trackNitro } from './setup/nitro'
import { assertNuxtVersion, validateOptions } from './setup/options'
import type { ModuleOptions } from './setup/options'
import { collectDeclaredRules, setupRoutes } from './setup/routes'
import { findServerAccess, setupServer } from './setup/server'
import { setupTransform } from './setup/transform'
import { setupTypes } from './setup/types'

export type { ModuleOptions }
export type { PermissionsOption } from './transform/permissions'

const nuxtCan: NuxtModule<ModuleOptions> = defineNuxtModule<ModuleOptions>({
  meta: { name: 'nuxt-can', configKey: 'nuxtCan' },
  // Nuxt asks this before it runs any module, and so before one can overwrite a `can` route rule.
  moduleDependencies(nuxt) {
    collectDeclaredRules(nuxt)
    return {}
  },
  async setup(given, nuxt) {
    assertNuxtVersion(nuxt)
    const context: SetupContext = {
      nuxt,
      options: validateOptions(given, nuxt),
      resolve: createResolver(import.meta.url).resolve,
      accessFile: await findServerAccess(nuxt),
      nitro: trackNitro(nuxt),
    }
    setupAliases(context)
    setupTransform(context)
    await setupCanFunction(context)
    setupApp(context)
    setupServer(context)
    setupLive(context)
    setupRoutes(context)
    setupHandlerWarning(context)
    setupDrizzleCheck(nuxt)
    setupTypes(context)
    await setupDevtools(context)
  },
})

export default nuxtCan
