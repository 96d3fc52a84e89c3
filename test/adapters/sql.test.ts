import { PGlite } from '@electric-sql/pglite'
import { getTableConfig as pgConfig } from 'drizzle-orm/pg-core'
import { drizzle } from 'drizzle-orm/pglite'
import { getTableConfig as sqliteConfig } from 'drizzle-orm/sqlite-core'
import { DrizzleAdapter, createPgTables, createSqliteTables } from 'nuxt-can/adapters/drizzle'
import { PrismaAdapter } from 'nuxt-can/adapters/prisma'
import { afterAll, beforeAll, beforeEach, describe, expect, it } from 'vitest'
import { startPrisma } from '../support/prisma.ts'
import { startSqlite } from '../support/sqlite.ts'
import { documented, expectFormat1, expectRefusal, fixture, passesContract } from './support.ts'

const TABLES = ['access_policies', 'access_roles', 'access_assignments', 'access_attributes']
const pglite = new PGlite()
const lite = startSqlite({ sql: documented('sql') })
let postgres

beforeAll(async () => {
  postgres = await startPrisma({ models: documented('prisma'), sql: documented('sql'), pglite })
})
afterAll(async () => {
  await postgres.stop()
  await pglite.close()
  lite.stop()
})

describe.each([
  ['DrizzleAdapter on Postgres', () => new DrizzleAdapter({ db: drizzle(pglite), tables: createPgTables() }), sql => pglite.exec(sql)],
  ['DrizzleAdapter on SQLite', () => new DrizzleAdapter({ db: lite.db, tables: createSqliteTables() }), sql => lite.sqlite.exec(sql)],
  ['PrismaAdapter', () => new PrismaAdapter(postgres.prisma), sql => pglite.exec(sql)],
])('%s', (_, create, exec) => {
  beforeEach(async () => {
    await exec(TABLES.map(table => `DELETE FROM ${table};`).join(''))
  })

  passesContract(create)

  it('opens format 1', async () => {
    await exec(fixture('format-1.sql'))
    await expectFormat1(create())
  })

  it.each(TABLES)('refuses an unknown format in %s, by name', async (table) => {
    await exec(`${fixture('format-1.sql')} UPDATE ${table} SET format = 7`)
    await expectRefusal(create(), 'unknown-format', /"(?:agent|own-team|teams)".* has format version 7/)
  })

  it('refuses on a policy that is not JSON, until it is deleted', async () => {
    await exec(`${fixture('format-1.sql')} UPDATE access_policies SET data = '{"id":'`)
    await expectRefusal(create(), 'corrupt-store', /policy "own-team" is not JSON/)
    await create().deletePolicy('own-team')
    expect(await create().listPolicies()).toEqual([])
  })
})

it.each([[createPgTables, pgConfig], [createSqliteTables, sqliteConfig]])('%o declares the keys that writes rely on', (createTables, configOf) => {
  const keys = Object.values(createTables('acl_')).map(configOf)
    .map(({ name, columns, primaryKeys }) => `${name}(${(primaryKeys[0]?.columns ?? columns.filter(column => column.primary)).map(column => column.name)})`)
  expect(keys).toEqual(['acl_policies(id)', 'acl_roles(id)', 'acl_assignments(subject_id,role_id,scope)', 'acl_attributes(subject_id,name)'])
})

it('names what is missing from the set-up', () => {
  expect(() => new DrizzleAdapter({ db: lite.db, tables: { ...createSqliteTables(), attributes: undefined } })).toThrow('tables.attributes')
  expect(() => new PrismaAdapter({ accessPolicy: {} })).toThrow('no model "accessRole"')
})
