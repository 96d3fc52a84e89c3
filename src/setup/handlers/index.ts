export { listHandlers } from './list'
export { setupHandlerWarning } from './warning'
