export { DrizzleAdapter } from './adapter'
export { createPgTables, createSqliteTables } from './tables'

export type { DrizzleAdapterConfig } from './adapter'
