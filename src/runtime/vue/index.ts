export { Can, Cannot } from './components'
export { createVueAccess } from './factory'
export { createSSRAccessPlugin } from './hydration/plugin'
export { ACCESS_INJECTION_KEY, useAccess } from './injection'
export { createAccessPlugin } from './plugin'
export { provideAccess } from './provide'
export { createAccessState } from './state'

export type { AccessSource, AccessState, AccessStatus, CanFunction, CanProxy, LooseResources, PermissionMap } from './types'
