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

export function missingSetup(): never {
  throw new AccessError('missing-setup', process.env.NODE_ENV === 'production'
    ? 'No access state'
    : 'No access state here. Install createAccessPlugin() or call provideAccess(), and call useAccess() in setup.')
}

/** The nearest access state. Throws if there is none. */
export function useAccess(): AccessState {
  const provided = providedTo(getCurrentInstance())
    ?? (getCurrentScope() as ProvidingScope | undefined)?.[ACCESS_INJECTION_KEY as symbol]
  if (provided) return provided
  const injected = hasInjectionContext() && inject(ACCESS_INJECTION_KEY, null)
  return injected || missingSetup()
}
