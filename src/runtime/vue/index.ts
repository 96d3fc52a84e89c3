export { Can, Cannot } from './components'
export { createVueAccess } from './factory'
export { ACCESS_INJECTION_KEY, useAccess } from './injection'
export { createAccessPlugin, provideAccess } from './plugin'
export { createAccessState } from './state'

export type { AccessSource, AccessState, AccessStatus, CanFunction, CanProxy, LooseResources, PermissionMap } from './types'
