import { PGlite } from '@electric-sql/pglite'
import * as orm from 'drizzle-orm'
import { drizzle } from 'drizzle-orm/pglite'
import { drizzle as singleStore } from 'drizzle-orm/singlestore-proxy'
import { DrizzleAdapter, createPgTables, createPgTenantTables, createSqliteTables } from 'nuxt-can/adapters/drizzle'
import { afterAll, beforeAll, beforeEach, describe, expect, it } from 'vitest'
import { EMPTY_TABLES, namesKeysTooLongForPostgres, passesSqlContract } from './sql-support.ts'
import { documented, fixture } from './support.ts'

const isDrizzle1 = 'defineRelations' in orm
const tables = { ...createPgTables(), ...createPgTenantTables() }
const client = new PGlite()
const db = drizzle({ client })
const create = () => new DrizzleAdapter({ db, tables })

beforeAll(() => client.exec(documented('sql') + documented('sql', 2)))
beforeEach(async () => {
  await client.exec(EMPTY_TABLES)
})
afterAll(() => client.close())

describe('DrizzleAdapter on Postgres', () => {
  passesSqlContract(create, sql => client.exec(sql))
  namesKeysTooLongForPostgres(create)

  it.skipIf(isDrizzle1)('reads past a cache of all queries', async () => {
    const cached = new Map()
    const cache = { strategy: () => 'all', get: async key => cached.get(key), put: async (key, rows) => void cached.set(key, rows), onMutate: async () => {} }
    const adapter = new DrizzleAdapter({ db: drizzle({ client, cache }), tables })
    const read = async () => [await adapter.getSubjectRoles('u:1'), (await DrizzleAdapter.listRules(adapter)).roles.length]
    await client.exec(fixture('format-1.sql'))
    expect(await read()).toEqual([['agent'], 1])
    await client.exec(EMPTY_TABLES)
    expect(await read()).toEqual([[], 0])
  })

  it.each([
    ['the driver', client, 'expected a Drizzle database, but got'],
    ['another query builder', { select: () => ({ from: async () => [] }) }, 'on Postgres, SQLite, MySQL or MariaDB'],
    ['another dialect', singleStore(async () => ({ rows: [] })), 'on Postgres, SQLite, MySQL or MariaDB'],
  ])('refuses %s as its database', (_, db, message) => {
    expect(() => new DrizzleAdapter({ db, tables })).toThrow(message)
  })

  it('refuses the tables of another dialect', () => {
    expect(() => new DrizzleAdapter({ db, tables: createSqliteTables() })).toThrow('Use createPgTables()')
  })
})
