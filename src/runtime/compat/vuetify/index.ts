export { PermissionAdapter, Vuetify0PermissionAdapter } from './adapter'
export { PermissionAdapter as PermissionsAdapter, Vuetify0PermissionAdapter as V0PermissionsAdapter } from './adapter'
export { toChecker } from './checker'
export { createPermissions, createPermissionsContext, createPermissionsPlugin, usePermissions } from './permissions'

export type {
  ContextTrinity, ID, PermissionContext, PermissionContextOptions, PermissionOptions, PermissionTicket,
} from './types'
