export { METHOD_ACTION_MAP } from '../guard/demands'
export { adminHandler } from './admin'
export { Authorize, createTypedAuthorize } from './authorize'
export { nestAccessGuard } from './guard'
export { ACCESS_ENGINE_TOKEN, createEngineProvider } from './provider'

export type { AuthorizeMeta } from './authorize'
export type { NestGuardOptions, NestRequest } from './guard'
