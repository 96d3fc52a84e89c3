import { getCurrentInstance, hasInjectionContext } from 'vue'
import type { App, ComponentPublicInstance, Directive, ObjectDirective, Plugin } from 'vue'
import { AccessError } from '../core'
import type { LooseAsk } from '../display/questions'
import { isInComponent } from './in-component'
import { ACCESS_INJECTION_KEY, currentVdomInstance, missingSetup, providedTo } from './injection'
import { createState } from './state'
import type { AccessSource, AccessState, CanFunction } from './types'

/** Makes the `__can__` that guards call. It goes through `cannot`, since calling the `can` proxy is slower. */
export function createGuard(findState: () => AccessState): CanFunction {
  let cannot: LooseAsk<boolean> | undefined
  return function (path, record) {
    cannot ??= findState().cannot as LooseAsk<boolean>
    const action = path[path.length - 1]!
    const resource = path.length === 2 ? path[0]! : path.slice(0, -1).join('.')
    // The record is passed on only if it was given, since one that is undefined has not loaded.
    return !(arguments.length > 1 ? cannot(action, resource, record) : cannot(action, resource))
  }
}

function notCompiled(): never {
  throw new AccessError('missing-setup', process.env.NODE_ENV === 'production'
    ? 'v-can needs a build step'
    : 'v-can and v-cannot need a build step (the Nuxt module or nuxt-can/vite), and none saw this template. '
      + 'In JSX or a runtime template, use can() or <Can>.')
}

/**
 * Vue logs an error from a directive's hook and mounts the element anyway. It reads `deep` while the
 * render function runs, and an error there renders nothing.
 */
const uncompiled: ObjectDirective = {
  get deep() {
    return notCompiled()
  },
  getSSRProps: notCompiled,
}

function isLookUpByVapor(): boolean {
  // In development `app.directive` looks too, perhaps from a plugin.
  return hasInjectionContext() && !currentVdomInstance() && (process.env.NODE_ENV === 'production' || isInComponent())
}

/** Vapor would skip that directive and show the element, so there the look-up throws. */
function directiveEntry(): PropertyDescriptor {
  let directive: Directive = uncompiled
  return {
    get: () => directive === uncompiled && isLookUpByVapor() ? notCompiled() : directive,
    set: own => directive = own,
  }
}

export function installGlobals(app: App): void {
  const globals = app.config.globalProperties
  if (Object.hasOwn(globals, '__can__')) return

  function stateOf(component?: ComponentPublicInstance): AccessState {
    const instance = component?.$ ?? getCurrentInstance()
    // On a server, the current instance can belong to another request's app.
    const state = instance?.appContext.app === app ? providedTo(instance) : app._context.provides[ACCESS_INJECTION_KEY]
    return state ?? missingSetup()
  }

  globals.__can__ = function (this: ComponentPublicInstance | undefined, ...args) {
    const guard = createGuard(() => stateOf(this))
    // A component finds its own properties faster than global ones, and its state never changes.
    if (this?.$) this.__can__ = guard
    return guard(...args)
  }
  const getter = (key: 'can' | 'cannot'): PropertyDescriptor => ({ configurable: true, get: () => stateOf()[key] })
  Object.defineProperties(globals, { can: getter('can'), $can: getter('can'), $cannot: getter('cannot') })
  Object.defineProperties(app._context.directives, { can: directiveEntry(), cannot: directiveEntry() })
}

export function installState(app: App, state: AccessState): void {
  installGlobals(app.provide(ACCESS_INJECTION_KEY, state))
}

/** Gives every component of an app `useAccess()`, `can` and the guards. Each app gets a state of its own. */
export function createAccessPlugin(source?: AccessSource): Plugin<[]> {
  return { install: app => installState(app, createState(source)) }
}
