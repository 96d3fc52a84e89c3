export { findGuards } from './find'
export { validatePermissions } from './permissions'
export type { PermissionsOption } from './permissions'
