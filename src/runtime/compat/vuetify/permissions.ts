import { hasInjectionContext, inject, provide } from 'vue'
import type { App, Plugin } from 'vue'
import { checkKeys, isList, isPlainObject, isText, kindName, refuse } from '../../core/internal'
import { Vuetify0PermissionAdapter, allows, isAskable } from './adapter'
import type { PermissionAdapter } from './adapter'
import { GRANTS, createRegistry } from './registry'
import type { Grants } from './registry'
import type {
  ContextTrinity, PermissionContext, PermissionContextOptions, PermissionOptions, PermissionValue,
} from './types'

const NAMESPACE = 'v0:permissions'
const OPTIONS = ['permissions', 'adapter', 'namespace', 'events', 'reactive']

/** Holds the user's adapter, if there is one. */
export const ADAPTER: unique symbol = Symbol('nuxt-can.vuetify.adapter')

export type InnerPermissions = PermissionContext & { [ADAPTER]?: PermissionAdapter, [GRANTS]: Grants }

function fill(grants: Grants, permissions: unknown): void {
  if (!isPlainObject(permissions)) {
    refuse(
      'invalid-policy',
      'permissions',
      `expected each role with a list of its entries, but got ${kindName(permissions)}.`,
    )
  }
  for (const [role, entries] of Object.entries(permissions)) {
    if (!isList(entries)) {
      refuse('invalid-rule', `permissions.${role}`, `expected a list of entries, but got ${kindName(entries)}.`)
    }
    for (const [i, entry] of entries.entries()) {
      const [actions, subjects, ...rest] = isList(entry) && entry.length < 4 ? entry : []
      // An undefined condition is one that failed to load.
      const condition = rest.length ? rest[0] ?? false : true
      if (![actions, subjects].flat().every(isText)) {
        refuse(
          'invalid-rule',
          `permissions.${role}[${i}]`,
          'expected [actions, subjects, condition?], such as [\'read\', [\'post\', \'user\']].',
        )
      }
      for (const action of [actions].flat() as string[]) {
        for (const subject of [subjects].flat() as string[]) {
          grants.set([role, action, subject], condition as PermissionValue)
        }
      }
    }
  }
}

/** A registry of permissions that is tied to no app. */
export function createPermissions(options: PermissionOptions = {}): PermissionContext {
  checkKeys(options, OPTIONS, 'invalid-policy', 'createPermissions')
  const { adapter, permissions = {} } = options
  if (adapter !== undefined && typeof adapter?.can !== 'function') {
    refuse('invalid-policy', 'adapter', `expected an instance of a PermissionAdapter, but got ${kindName(adapter)}.`)
  }
  const lookup = new Vuetify0PermissionAdapter()

  const can: PermissionContext['can'] = (role, action, subject, given) => {
    const context = given ?? {}
    if (!adapter) return lookup.can(role, action, subject, context, instance)
    if (!isAskable(role, action, subject)) return false
    return allows(`${role}.${action}.${subject}`, context, () => adapter.can(role, action, subject, context, instance))
  }
  const instance: InnerPermissions = Object.assign(createRegistry(), {
    can,
    [ADAPTER]: adapter?.can === lookup.can ? undefined : adapter,
  })
  fill(instance[GRANTS], permissions)
  return instance
}

/** The nearest provided permissions. With none, a new and empty registry, which refuses everything. */
export function usePermissions<Context extends PermissionContext = PermissionContext>(
  namespace: string = NAMESPACE,
): Context {
  const context = hasInjectionContext() ? inject<Context | null>(namespace, null) : null
  if (context) return context
  if (process.env.NODE_ENV !== 'production') {
    console.warn(`[nuxt-can] No permissions are provided as "${namespace}", so everything is refused. `
      + 'Install createPermissionsPlugin(), and call usePermissions() in setup.')
  }
  return createPermissions() as Context
}

/** `[use, provide, permissions]`, for a part of the component tree. */
export function createPermissionsContext<Context extends PermissionContext = PermissionContext>(
  options: PermissionContextOptions = {},
): ContextTrinity<Context> {
  const own = createPermissions(options) as Context
  const { namespace = NAMESPACE } = options
  function providePermissions(context: Context = own, app?: App): Context {
    if (app) app.provide(namespace, context)
    else provide(namespace, context)
    return context
  }
  return [() => usePermissions<Context>(namespace), providePermissions, own]
}

/** Each app gets a registry of its own, so on a server no request sees what another registered. */
export function createPermissionsPlugin(options: PermissionContextOptions = {}): Plugin<[]> {
  return { install: app => void createPermissionsContext(options)[1](undefined, app) }
}
