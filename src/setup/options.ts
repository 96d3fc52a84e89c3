import { getNuxtVersion } from '@nuxt/kit'
import type { Nuxt } from '@nuxt/schema'
import type { Nitro } from 'nitropack/types'
import { didYouMean, isList, isPlainObject, isText } from '../runtime/core/internal'
import { validatePermissions } from '../transform/permissions'
import type { PermissionsOption } from '../transform/permissions'

export interface ModuleOptions {
  /**
   * Each resource with its actions. It types every check, and stops the build at a misspelt guard.
   * @example { post: ['read', 'update'], report: ['view'] }
   */
  permissions?: PermissionsOption
  /**
   * A file that exports your own `__can__(path, record?)`, which then answers every display check.
   * @example '~/permissions/can'
   */
  canFunctionImport?: string
  /**
   * Where a guest goes from a guarded page, with the wanted path in `redirect`. Without it, they get a 401.
   * @example '/login'
   */
  loginPath?: string
  /**
   * Answers 500 in place of any handler of the app that succeeds without having checked access.
   * `except` lists the public routes.
   * @example { except: ['/api/auth/**'] }
   */
  requireAuthorization?: boolean | { except?: string[] }
  /**
   * The route parameter that names the tenant. It is the scope of every page and handler that has it.
   * @example 'org'
   */
  scopeParam?: string
}

export interface SetupContext {
  nuxt: Nuxt
  options: ModuleOptions
  /** Resolves a path from the module's own folder. */
  resolve: (...path: string[]) => string
  /** The app's `server/access.ts`, if it has one. */
  accessFile: string | undefined
  /** The Nitro instance, which exists only after the modules have run. */
  nitro: () => Nitro | undefined
}

const KEYS: readonly string[] = [
  'permissions', 'canFunctionImport', 'loginPath', 'requireAuthorization', 'scopeParam',
] satisfies (keyof ModuleOptions)[]

export function stop(message: string): never {
  throw new Error(`[nuxt-can] ${message}`)
}

/** `meta.compatibility` would only switch the module off, and leave every `v-can` unguarded. */
export function assertNuxtVersion(nuxt: Nuxt): void {
  const version = getNuxtVersion(nuxt)
  const [major = 0, minor = 0] = version.split('.').map(Number)
  if (major < 3 || (major === 3 && minor < 21)) stop(`Nuxt ${version} is too old. Upgrade to 3.21 or later.`)
}

function validateRequireAuthorization(option: unknown): void {
  if (option === undefined || typeof option === 'boolean') return
  const { except = [], ...others } = isPlainObject(option) ? option : { except: null }
  if (!isList(except) || Object.keys(others).length) {
    stop(`nuxtCan.requireAuthorization must be true, or list the public routes: { except: ['/api/auth/**'] }.`)
  }
  const isRoute = (route: unknown): boolean => isText(route) && /^(?:\/(?:[^/*]*|\*))*(?:\/\*\*(?::\w+)?)?$/.test(route) && route !== ''
  const wrong = except.findIndex(route => !isRoute(route))
  if (wrong < 0) return
  stop(`nuxtCan.requireAuthorization.except has ${JSON.stringify(except[wrong])}, which is no route. `
    + 'Start with a slash, name no method, and use * or :name for one whole segment and ** at the end.')
}

function validateScopeParam(option: unknown): void {
  if (option === undefined || (isText(option) && /^\w+$/.test(option) && !(option in Object.prototype))) return
  stop('nuxtCan.scopeParam must be the name of a route parameter, such as \'org\' for pages/[org]/index.vue.')
}

export function validateOptions(options: ModuleOptions, nuxt: Nuxt): ModuleOptions {
  const written: unknown = (nuxt.options as { nuxtCan?: unknown }).nuxtCan
  if (written != null && (typeof written !== 'object' || Array.isArray(written))) {
    stop('nuxtCan must be an object, such as { permissions: { post: [\'read\'] } }.')
  }
  for (const key of Object.keys(options)) {
    if (!KEYS.includes(key)) stop(`nuxtCan.${key} is not an option.${didYouMean(key, KEYS)}`)
  }
  validateRequireAuthorization(options.requireAuthorization)
  validateScopeParam(options.scopeParam)
  const { canFunctionImport, loginPath } = options
  if (canFunctionImport !== undefined && (typeof canFunctionImport !== 'string' || !canFunctionImport)) {
    stop('nuxtCan.canFunctionImport must be the path of a file, such as \'~/permissions/can\'.')
  }
  if (loginPath !== undefined && (typeof loginPath !== 'string' || !/^\/(?![/\\])/.test(loginPath))) {
    stop('nuxtCan.loginPath must be a path in this app, such as \'/login\'.')
  }
  return { ...options, permissions: validatePermissions(options.permissions, 'nuxtCan.permissions') }
}
