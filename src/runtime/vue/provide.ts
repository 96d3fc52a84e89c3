import { getCurrentScope, inject, onBeforeMount, provide } from 'vue'
import { HOLD_KEY } from './hydration/hold'
import { isInComponent } from './in-component'
import { ACCESS_INJECTION_KEY, currentVdomInstance, missingSetup } from './injection'
import type { ProvidingScope } from './injection'
import { installGlobals } from './plugin'
import { createState } from './state'
import type { AccessSource, AccessState } from './types'

/** Gives this component and those below it a state of their own. Call it before `useAccess()`. */
export function provideAccess(source?: AccessSource): AccessState {
  const instance = currentVdomInstance()
  if (!instance && !isInComponent()) missingSetup()

  const state = createState(source)
  const markServed = inject(HOLD_KEY, null)?.(state)
  if (markServed) onBeforeMount(() => markServed({ afterSetup: true }))

  provide(ACCESS_INJECTION_KEY, state)
  if (instance) installGlobals(instance.appContext.app)
  else (getCurrentScope() as ProvidingScope)[ACCESS_INJECTION_KEY as symbol] = state
  return state
}
