import type { InjectionKey, Plugin } from 'vue'
import { Can, Cannot } from './components'
import { createSSRAccessPlugin } from './hydration/plugin'
import { ACCESS_INJECTION_KEY, useAccess } from './injection'
import { createAccessPlugin } from './plugin'
import { provideAccess } from './provide'
import { createAccessState } from './state'
import type { AccessSource, AccessState, Gate, PermissionMap } from './types'

type TypesOf<Action, Resource extends string> = { permissions: Record<Resource, Action> }

export interface VueAccess<T, Scope> {
  useAccess: () => AccessState<T, Scope, PermissionMap>
  provideAccess: (source?: AccessSource) => AccessState<T, Scope, PermissionMap>
  createAccessState: (source?: AccessSource) => AccessState<T, Scope, PermissionMap>
  createAccessPlugin: (source?: AccessSource) => Plugin<[]>
  createSSRAccessPlugin: (source?: AccessSource) => Plugin<[]>
  ACCESS_INJECTION_KEY: InjectionKey<AccessState<T, Scope, PermissionMap>>
  Can: Gate<T, Scope>
  Cannot: Gate<T, Scope>
}

/** The named exports, typed to your unions. Vue's utilities may be passed, and are not needed. */
export function createVueAccess<Action extends string = string, Resource extends string = string, Scope extends string = string>(
  _vue?: object,
): VueAccess<TypesOf<Action, Resource>, Scope> {
  return {
    useAccess, provideAccess, createAccessState, createAccessPlugin, createSSRAccessPlugin,
    ACCESS_INJECTION_KEY, Can, Cannot,
  } as never
}
