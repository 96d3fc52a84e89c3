import { getNuxtVersion } from '@nuxt/kit'
import type { Nuxt } from '@nuxt/schema'
import { didYouMean, isList, isPlainObject, isText } from '../runtime/core/internal'
import { validatePermissions } from '../transform/permissions'
import type { PermissionsOption } from '../transform/permissions'
import { stop } from './stop'

export interface LiveOptions {
  /** How many streams one server holds. Other browsers poll, and with 0 they all do. Default: 5,000. */
  maxStreams?: number
  /** How long a stream lasts at most, before the browser opens another. Default: 240, or less where the host asks. */
  streamSeconds?: number
  /** How often a page without a stream asks. Default: 30. */
  pollSeconds?: number
  /** Whether a page's `useFetch` data is fetched again when its permissions change. Default: `true`. */
  refetch?: boolean
}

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
  /**
   * Brings a change of permissions to the pages that are open.
   * @example true
   */
  live?: boolean | LiveOptions
  /** @deprecated It does nothing, and is taken so that a config of nuxt-can 1.1 loads. The DevTools tab lists guards. */
  reporter?: boolean
}

const KEYS: readonly string[] = [
  'permissions', 'canFunctionImport', 'loginPath', 'requireAuthorization', 'scopeParam', 'live', 'reporter',
] satisfies (keyof ModuleOptions)[]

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

const DAY_IN_SECONDS = 86_400

const SECONDS = {
  wanted: 'a number of seconds, from 1 to a day',
  isValid: (value: unknown) => typeof value === 'number' && value >= 1 && value <= DAY_IN_SECONDS,
}

const LIVE_KEYS: Record<keyof LiveOptions, typeof SECONDS> = {
  maxStreams: { wanted: 'a whole number, 0 or more', isValid: value => Number.isInteger(value) && Number(value) >= 0 },
  streamSeconds: SECONDS,
  pollSeconds: SECONDS,
  refetch: { wanted: 'true or false', isValid: value => typeof value === 'boolean' },
}

function validateLive(option: unknown): void {
  if (option === undefined || typeof option === 'boolean') return
  if (!isPlainObject(option)) stop('nuxtCan.live must be true, or an object such as { maxStreams: 1000 }.')
  const keys = Object.keys(LIVE_KEYS)
  for (const [key, value] of Object.entries(option)) {
    if (!keys.includes(key)) stop(`nuxtCan.live.${key} is not an option.${didYouMean(key, keys)}`)
    const { wanted, isValid } = LIVE_KEYS[key as keyof LiveOptions]
    if (value !== undefined && !isValid(value)) stop(`nuxtCan.live.${key} must be ${wanted}.`)
  }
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
  validateLive(options.live)
  const { canFunctionImport, loginPath } = options
  if (canFunctionImport !== undefined && (typeof canFunctionImport !== 'string' || !canFunctionImport)) {
    stop('nuxtCan.canFunctionImport must be the path of a file, such as \'~/permissions/can\'.')
  }
  if (loginPath !== undefined && (typeof loginPath !== 'string' || !/^\/(?![/\\])/.test(loginPath))) {
    stop('nuxtCan.loginPath must be a path in this app, such as \'/login\'.')
  }
  return { ...options, permissions: validatePermissions(options.permissions, 'nuxtCan.permissions') }
}
