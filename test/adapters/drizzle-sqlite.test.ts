import { join } from 'node:path'
import { createClient } from '@libsql/client'
import * as orm from 'drizzle-orm'
import { drizzle as onD1 } from 'drizzle-orm/d1'
import { drizzle as onLibsql } from 'drizzle-orm/libsql'
import * as sqliteCore from 'drizzle-orm/sqlite-core'
import { build } from 'esbuild'
import { Miniflare, convertV4MiniflareOptions } from 'miniflare'
import { DrizzleAdapter, createSqliteTables, createSqliteTenantTables } from 'nuxt-can/adapters/drizzle'
import { Engine } from 'nuxt-can/iam'
import { adapterContract } from 'nuxt-can/testing'
import { afterAll, beforeAll, beforeEach, describe, expect, it, onTestFinished } from 'vitest'
import { root } from '../support/aliases.ts'
import { EMPTY_TABLES, passesSqlCases, role } from './sql-support.ts'
import { documented, expectTenantsFormat1, fixture } from './support.ts'

const SQL = documented('sql') + documented('sql', 2)
const tables = { ...createSqliteTables(), ...createSqliteTenantTables() }

async function startWorker() {
  const alias = {
    'nuxt-can/adapters/drizzle': './src/runtime/adapters/drizzle/index.ts',
    'nuxt-can/testing': './src/runtime/testing/index.ts',
    ...'defineRelations' in orm && { 'drizzle-orm': 'drizzle-orm-1' },
  }
  const entryPoints = [join(import.meta.dirname, 'd1-worker.ts')]
  const { outputFiles } = await build({ entryPoints, alias, absWorkingDir: root, bundle: true, format: 'esm', write: false, tsconfigRaw: {} })
  const worker = { modules: true, script: outputFiles[0].text, compatibilityDate: '2026-01-01', d1Databases: ['DB'] }
  const miniflare = new Miniflare(convertV4MiniflareOptions({ ...worker, cf: false }))
  return { miniflare, d1: await miniflare.getD1Database('DB') }
}

describe('DrizzleAdapter on D1', () => {
  let server
  const exec = sql => server.d1.exec(sql.replaceAll(/^--.*|\n/gm, ' '))
  const create = () => new DrizzleAdapter({ db: onD1(server.d1), tables })

  beforeAll(async () => {
    server = await startWorker()
    await exec(SQL)
  })
  beforeEach(async () => {
    await exec(EMPTY_TABLES)
  })
  afterAll(() => server.miniflare.dispose())

  it.each(adapterContract(create).map(({ name }) => name))('%s', async (name) => {
    const response = await server.miniflare.dispatchFetch('http://localhost', { method: 'POST', body: name })
    expect(await response.text()).toBe('passed')
  })

  passesSqlCases(create, exec)

  it('imports and exports more than 100 parameters can carry', async () => {
    const ids = Array.from({ length: 101 }, (_, i) => `u${100 + i}`)
    const assignments = ids.map(subjectId => ({ subjectId, roleId: 'r', expiresAt: '2999-01-01T00:00:00.000Z' }))
    const attributes = [25, 26].map(size => ({ subjectId: `with${size}`, attributes: Object.fromEntries(ids.slice(0, size).map(id => [id, id])) }))
    const seeded = assignments.slice(2)
    await exec(`INSERT INTO access_assignments VALUES ${seeded.map(({ subjectId }) => `('${subjectId}', 'r', '', 2)`)};
      INSERT INTO access_expiries VALUES ${seeded.map(({ subjectId, expiresAt }) => `('${subjectId}', 'r', '', '${expiresAt}')`)};`)
    const { admin } = new Engine({ adapter: create() })
    await admin.import({ roles: [role('r')], assignments: assignments.slice(0, 2), attributes })
    expect(await admin.export()).toMatchObject({ assignments, attributes })
    expect((await admin.listHolders('r', { limit: 1000 })).holders).toHaveLength(101)
  })
})

describe('DrizzleAdapter on libsql', () => {
  async function start(sql, options = {}) {
    const client = createClient({ url: ':memory:', ...options })
    onTestFinished(() => client.close())
    await client.executeMultiple(sql)
    return onLibsql({ client })
  }

  it.each(['bigint', 'string'])('opens rows whose integers come as %s', async (intMode) => {
    const db = await start(SQL + fixture('tenants-1.sql'), { intMode })
    await expectTenantsFormat1(new DrizzleAdapter({ db, tables }))
  })

  it('reads from the primary, and not from a replica that lags', async () => {
    const [primary, replica] = [await start(SQL + fixture('format-1.sql')), await start(SQL + fixture('format-1.sql'))]
    const engine = new Engine({ adapter: new DrizzleAdapter({ db: sqliteCore.withReplicas(primary, [replica]), tables }) })
    const can = () => engine.can('u:1', 'update', { type: 'ticket', attributes: { team: 'billing' } })
    expect(await can()).toBe(true)
    await engine.admin.revokeRole('u:1', 'agent')
    expect(await can()).toBe(false)
  })

  it('refuses the rows of another id, in tables that ignore case', async () => {
    const db = await start(SQL.replaceAll(' text ', ' text COLLATE NOCASE ') + fixture('format-1.sql') + fixture('tenants-1.sql').replaceAll('INSERT', 'INSERT OR IGNORE'))
    const adapter = new DrizzleAdapter({ db, tables })
    const reads = [
      () => adapter.getSubjectRoles('U:1'),
      () => adapter.getSubjectAttributes('U:1'),
      () => adapter.getRole('AGENT'),
      () => adapter.listHolders('agent', { scope: 'EU', limit: 5 }),
      () => adapter.forTenant('AC:ME').listRules(),
    ]
    for (const read of reads) await expect(read()).rejects.toThrow('compare text exactly')
  })

  it('fills a column that the app has added', async () => {
    const { sqliteTable, text, integer } = sqliteCore
    const attributes = sqliteTable('access_attributes', {
      origin: text('origin').notNull().$defaultFn(() => 'app'),
      data: text('data'), format: integer('format'), name: text('name'), subjectId: text('subject_id'),
    })
    const db = await start(`${SQL} ALTER TABLE access_attributes ADD origin text`)
    await new DrizzleAdapter({ db, tables: { ...tables, attributes } }).setSubjectAttributes('u', { ...Array.from({ length: 30 }).fill(1) })
    expect(await db.selectDistinct({ origin: attributes.origin }).from(attributes)).toEqual([{ origin: 'app' }])
  })
})
