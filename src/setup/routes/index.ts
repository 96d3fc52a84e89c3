export { setupRouteChecks } from './checks'
export { flattenPages } from './samples'
export type { FlatPage } from './samples'
