export { METHOD_ACTION_MAP } from '../guard/demands'
export { checkAccess, getPermissions } from './checks'
export { createNextMiddleware, withAccess } from './guards'
