import { getCurrentInstance, getCurrentScope, hasInjectionContext, inject } from 'vue'
import type { ComponentInternalInstance, EffectScope, InjectionKey } from 'vue'
import { AccessError } from '../core'
import type { AccessState } from './types'

export const ACCESS_INJECTION_KEY: InjectionKey<AccessState> = /* @__PURE__ */ Symbol.for('nuxt-can')

interface Provider {
  provides?: Record<symbol, AccessState>
}

/** Unlike `inject`, this sees what the component itself provides, so its script and its template agree. */
export function providedTo(instance: ComponentInternalInstance | null | undefined): AccessState | undefined {
  return (instance as Provider | null | undefined)?.provides?.[ACCESS_INJECTION_KEY]
}

/** Vapor shows no instance, so there a component keeps what it provides on its effect scope. */
export type ProvidingScope = Record<symbol, AccessState | undefined> & EffectScope

export function providedInScope(scope: EffectScope | undefined): AccessState | undefined {
  return (scope as ProvidingScope | undefined)?.[ACCESS_INJECTION_KEY as symbol]
}

/** Null in a Vapor component, where in development Vue may give its parent. */
export function currentVdomInstance(): ComponentInternalInstance | null {
  const instance = getCurrentInstance()
  return (instance as { vapor?: boolean } | null)?.vapor ? null : instance
}

export function missingSetup(): never {
  throw new AccessError('missing-setup', process.env.NODE_ENV === 'production'
    ? 'No access state'
    : 'No access state here. Install createAccessPlugin() or call provideAccess(), and call useAccess() in setup.')
}

export function findAccess(): AccessState | undefined {
  const provided = providedTo(currentVdomInstance()) ?? providedInScope(getCurrentScope())
  if (provided || !hasInjectionContext()) return provided
  return inject(ACCESS_INJECTION_KEY, undefined)
}

/** The nearest access state. Throws if there is none. */
export function useAccess(): AccessState {
  return findAccess() ?? missingSetup()
}
