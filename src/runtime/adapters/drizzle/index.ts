export { DrizzleAdapter } from './adapter'
export { createMysqlTables, createMysqlTenantTables } from './tables/mysql'
export { createPgTables, createPgTenantTables } from './tables/postgres'
export { createSqliteTables, createSqliteTenantTables } from './tables/sqlite'

export type { DrizzleAdapterConfig } from './config'
