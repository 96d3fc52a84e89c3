import { postgresKeyLimit } from '../sql/key-limits'
import type { Dialect } from './dialect'
import { onConflict } from './on-conflict'

export const postgres: Dialect = {
  name: 'Postgres',
  classPrefix: 'Pg',
  factoryPrefix: 'createPg',
  keyLimit: postgresKeyLimit,
  ...onConflict,
}
