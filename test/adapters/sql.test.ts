import { PGlite } from '@electric-sql/pglite'
import { getTableConfig as pgConfig } from 'drizzle-orm/pg-core'
import { drizzle } from 'drizzle-orm/pglite'
import { getTableConfig as sqliteConfig } from 'drizzle-orm/sqlite-core'
import { DrizzleAdapter, createPgTables, createPgTenantTables, createSqliteTables, createSqliteTenantTables } from 'nuxt-can/adapters/drizzle'
import { PrismaAdapter } from 'nuxt-can/adapters/prisma'
import { Engine } from 'nuxt-can/iam'
import { afterAll, beforeAll, beforeEach, describe, expect, it, onTestFinished } from 'vitest'
import { startPrisma } from '../support/prisma.ts'
import { startSqlite } from '../support/sqlite.ts'
import { documented, expectFormat1, expectRefusal, expectTenantsFormat1, fixture, passesContract } from './support.ts'

const TABLES = ['access_policies', 'access_roles', 'access_assignments', 'access_attributes']
const TENANT_TABLES = ['access_tenant_rules', 'access_expiries']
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

  it('refuses tenants and expiry with the fix, and stores nothing', async () => {
    await exec(fixture('format-1.sql'))
    const engine = new Engine({ adapter: create() })
    const missing = { code: 'missing-setup', message: expect.stringContaining('add the two tables for tenants') }
    expect(() => engine.adminFor('acme')).toThrow(expect.objectContaining(missing))
    await expect(engine.admin.assignRole('u3', 'agent', { expiresAt: Date.now() + 60_000 })).rejects.toMatchObject(missing)
    await expect(engine.admin.import(JSON.parse(fixture('export-1.json')))).rejects.toMatchObject(missing)
    expect([await engine.admin.listSubjectRoles('u3'), await engine.admin.getRole('reader')]).toEqual([[], null])
  })

  it('refuses an expiring assignment that another server made', async () => {
    await exec(`${fixture('format-1.sql')} UPDATE access_assignments SET format = 2`)
    await expectRefusal(create(), 'corrupt-store', /expires, but its time cannot be found/)
  })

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

describe('with the tables for tenants', () => {
  const sql = documented('sql') + documented('sql', 2)
  const pglite = new PGlite()
  const lite = startSqlite({ sql })
  let postgres

  beforeAll(async () => {
    postgres = await startPrisma({ models: documented('prisma') + documented('prisma', 2), sql, pglite })
  })
  afterAll(async () => {
    await postgres.stop()
    await pglite.close()
    lite.stop()
  })

  describe.each([
    ['DrizzleAdapter on Postgres', () => new DrizzleAdapter({ db: drizzle(pglite), tables: { ...createPgTables(), ...createPgTenantTables() } }), sql => pglite.exec(sql)],
    ['DrizzleAdapter on SQLite', () => new DrizzleAdapter({ db: lite.db, tables: { ...createSqliteTables(), ...createSqliteTenantTables() } }), sql => lite.sqlite.exec(sql)],
    ['PrismaAdapter', () => new PrismaAdapter(postgres.prisma), sql => pglite.exec(sql)],
  ])('%s', (_, create, exec) => {
    beforeEach(async () => {
      await exec([...TABLES, ...TENANT_TABLES].map(table => `DELETE FROM ${table};`).join(''))
    })

    passesContract(create, { extensions: true })

    it('opens format 1', async () => {
      await exec(fixture('format-1.sql'))
      await expectFormat1(create())
    })

    it('opens tenants and expiring assignments', async () => {
      await exec(fixture('tenants-1.sql'))
      await expectTenantsFormat1(create())
    })

    it.each(TENANT_TABLES)('refuses when %s cannot be read', async (table) => {
      await exec(`${fixture('tenants-1.sql')} ALTER TABLE ${table} RENAME TO gone`)
      onTestFinished(() => exec(`ALTER TABLE gone RENAME TO ${table}`))
      const errors = []
      const engine = new Engine({ adapter: create(), hooks: { onError: error => errors.push(error.code) } })
      expect([await engine.can('u2', 'read', { type: 'ticket', attributes: { sealed: false } }, undefined, 'ac:me'), errors]).toEqual([false, ['store-failed']])
    })

    it.each(['role', 'policy'])('refuses one tenant alone while its %s is corrupt, and lets it mend that', async (kind) => {
      await exec(`${fixture('tenants-1.sql')} UPDATE access_tenant_rules SET data = '{' WHERE scope = 'ac:me' AND kind = '${kind}'`)
      const engine = new Engine({ adapter: create(), hooks: { onError() {} } })
      const codeIn = async scope => (await engine.check('u1', 'read', { type: 'ticket', attributes: { sealed: false } }, undefined, scope)).code
      expect([await codeIn('ac:me'), await codeIn('bolt')]).toEqual(['error', 'no-rule'])
      const acme = engine.adminFor('ac:me')
      await (kind === 'role' ? acme.saveRole({ id: 'editor', name: 'Editor', inherits: ['reader'], permissions: [] }) : acme.deletePolicy('sealed'))
      expect(await codeIn('ac:me')).toBe('allowed')
    })
  })

  it('names a table or a model that is missing beside the other', () => {
    const { tenantRules } = createSqliteTenantTables()
    expect(() => new DrizzleAdapter({ db: lite.db, tables: { ...createSqliteTables(), tenantRules } })).toThrow('tables.expiries')
    const models = ['accessPolicy', 'accessRole', 'accessAssignment', 'accessAttribute', 'accessExpiry']
    expect(() => new PrismaAdapter(Object.fromEntries(models.map(name => [name, {}])))).toThrow('no model "accessTenantRule"')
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
