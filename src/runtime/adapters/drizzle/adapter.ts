import { checkKeys, isRecord, refuse } from '../../core/internal'
import { RowAdapter } from '../../iam/internal'
import { dialectOf, expectTables, primaryOf } from './config'
import type { DrizzleAdapterConfig } from './config'
import { drizzleRows } from './rows'

/** Keeps everything in four tables, and two more for tenants, on Postgres, SQLite, MySQL or MariaDB. */
export class DrizzleAdapter<
  TAction extends string = string,
  TResource extends string = string,
  TRole extends string = string,
  TScope extends string = string,
>
  extends RowAdapter<TAction, TResource, TRole, TScope> {
  constructor(config: DrizzleAdapterConfig) {
    if (isRecord(config) && 'select' in config) refuse('invalid-input', 'DrizzleAdapter', 'it takes { db, tables }.')
    checkKeys(config, ['db', 'tables'], 'invalid-input', 'DrizzleAdapter')
    const db = primaryOf(config.db)
    const dialect = dialectOf(db)
    super(drizzleRows(db, expectTables(config.tables, dialect), dialect))
  }
}
