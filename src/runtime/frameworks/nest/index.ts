export { METHOD_ACTION_MAP } from '../guard/demands'
export { Authorize, createTypedAuthorize } from './authorize'
export { nestAccessGuard } from './guard'
export { ACCESS_ENGINE_TOKEN, createEngineProvider } from './provider'

export type { NestRequest } from './guard'
