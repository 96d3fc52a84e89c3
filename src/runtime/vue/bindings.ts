// The build calls one of these first thing in a `<script setup>`. See `transform/bindings.ts`.
import { getCurrentScope } from 'vue'
import type { LooseAsk } from '../display/questions'
import { currentVdomInstance, findAccess, missingSetup, providedInScope, providedTo } from './injection'
import { createGuard } from './plugin'
import { createCanProxy } from './proxy'
import type { AccessState, CanFunction, CanProxy } from './types'

interface TemplateGlobals {
  __can__: CanFunction
  can: CanProxy
  $can: CanProxy
  $cannot: LooseAsk<boolean>
}

/**
 * The component is taken now, since after an `await` the current one may be another request's.
 * Its state is looked up later, since the script may go on to call `provideAccess`.
 */
function useStateLater(): () => AccessState | undefined {
  const instance = currentVdomInstance()
  if (instance) return () => providedTo(instance)
  const scope = getCurrentScope()
  const inherited = findAccess()
  return () => providedInScope(scope) ?? inherited
}

/** For speed: a template finds a variable of its script faster than a global property. */
export function useGuard(): Pick<TemplateGlobals, '__can__'> {
  const instance = currentVdomInstance()!
  // With no state so far, the global one finds a later one or throws, unless it is a test's own.
  if (!providedTo(instance)) return { __can__: (...args) => instance.proxy!.__can__(...args) }
  return { __can__: createGuard(() => providedTo(instance)!) }
}

/** A Vapor template cannot see global properties. Without a state, each of these throws once it is asked. */
export function useTemplateGlobals(): TemplateGlobals {
  const findState = useStateLater()
  const cannot: LooseAsk<boolean> = (...question) => {
    const state = findState() ?? missingSetup()
    return (state.cannot as LooseAsk<boolean>)(...question)
  }
  const can = createCanProxy((...question) => !cannot(...question))
  return { __can__: createGuard(() => findState() ?? missingSetup()), can, $can: can, $cannot: cannot }
}
