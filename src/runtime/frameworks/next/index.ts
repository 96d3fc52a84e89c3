export { checkAccess, getPermissions } from '../guard/checks'
export { METHOD_ACTION_MAP } from '../guard/demands'
export { adminHandlers } from './admin'
export { createNextMiddleware, withAccess } from './guards'

export type { NextMiddlewareOptions, WithAccessOptions } from './guards'
