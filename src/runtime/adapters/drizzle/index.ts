export { DrizzleAdapter } from './adapter'
export { createPgTables, createPgTenantTables, createSqliteTables, createSqliteTenantTables } from './tables'

export type { DrizzleAdapterConfig } from './adapter'
