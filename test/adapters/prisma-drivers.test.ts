import { join } from 'node:path'
import { createClient } from '@libsql/client'
import { PrismaLibSql } from '@prisma/adapter-libsql'
import { PrismaMariaDb } from '@prisma/adapter-mariadb'
import { PrismaPg } from '@prisma/adapter-pg'
import { readReplicas } from '@prisma/extension-read-replicas'
import { PrismaAdapter } from 'nuxt-can/adapters/prisma'
import { afterAll, beforeAll, beforeEach, describe, expect, it, onTestFinished } from 'vitest'
import { freePort } from '../support/programs.ts'
import { startPrisma } from '../support/prisma.ts'
import { generateClient } from './prisma-support.ts'
import { EMPTY_TABLES, namesKeysTooLongForPostgres, passesSqlContract } from './sql-support.ts'
import { documented, fixture } from './support.ts'

const MODELS = documented('prisma') + documented('prisma', 2)
const SQL = documented('sql') + documented('sql', 2)

/** As `PrismaNeonHttp` does, whose server cannot run here. */
class WithoutTransactions extends PrismaPg {
  async connect() {
    const startTransaction = () => Promise.reject(new Error('Transactions are not supported in HTTP mode'))
    return Object.assign(await super.connect(), { startTransaction })
  }
}

describe('PrismaAdapter on Postgres', () => {
  let postgres, withoutTransactions, inOtherSchema
  const exec = sql => postgres.pglite.exec(sql)

  beforeAll(async () => {
    postgres = await startPrisma({ models: MODELS, sql: `CREATE SCHEMA other; SET search_path = other; ${SQL} SET search_path = public; ${SQL}` })
    const { PrismaClient } = await import(/* @vite-ignore */ postgres.entry)
    const pool = { connectionString: postgres.url, max: 1 }
    withoutTransactions = new PrismaClient({ adapter: new WithoutTransactions(pool) })
    inOtherSchema = new PrismaClient({ adapter: new PrismaPg(pool, { schema: 'other' }) })
  })
  beforeEach(async () => {
    await exec(EMPTY_TABLES + EMPTY_TABLES.replaceAll('FROM ', 'FROM other.'))
  })
  afterAll(async () => {
    await Promise.all([withoutTransactions.$disconnect(), inOtherSchema.$disconnect()])
    await postgres.stop()
  })

  describe('without transactions', () => {
    const create = () => new PrismaAdapter(withoutTransactions)
    passesSqlContract(create, exec)
    namesKeysTooLongForPostgres(create)
  })

  it('merges attributes into the schema that its driver was given', async () => {
    const [other, usual] = [new PrismaAdapter(inOtherSchema), new PrismaAdapter(postgres.prisma)]
    await other.setSubjectAttributes('u', { a: 1, b: 2 })
    expect([await other.getSubjectAttributes('u'), await usual.getSubjectAttributes('u')]).toEqual([{ a: 1, b: 2 }, {}])
  })

  it('reads from the primary, and not from a replica that lags', async () => {
    await exec(fixture('format-1.sql').replaceAll('INTO ', 'INTO other.'))
    const prisma = postgres.prisma.$extends(readReplicas({ replicas: [inOtherSchema] })).$extends({})
    expect(await prisma.accessAssignment.count()).toBe(2)
    expect(await new PrismaAdapter(prisma).getSubjectRoles('u:1')).toEqual([])
  })

  it('takes a client\'s models without the client', async () => {
    const { accessPolicy, accessRole, accessAssignment, accessAttribute } = postgres.prisma
    const $transaction = writes => postgres.prisma.$transaction(writes)
    const adapter = new PrismaAdapter({ accessPolicy, accessRole, accessAssignment, accessAttribute, $transaction })
    await adapter.setSubjectAttributes('u', { a: 1, b: 2 })
    expect(await adapter.getSubjectAttributes('u')).toEqual({ a: 1, b: 2 })
  })
})

describe('PrismaAdapter on SQLite', () => {
  let generated, raw, prisma
  const exec = sql => raw.executeMultiple(sql)

  beforeAll(async () => {
    generated = await generateClient('sqlite', MODELS)
    const url = `file:${join(generated.dir, 'store.db')}`
    raw = createClient({ url })
    await exec(`PRAGMA journal_mode = WAL; ${SQL}`)
    prisma = new generated.PrismaClient({ adapter: new PrismaLibSql({ url }) })
  })
  beforeEach(async () => {
    await exec(EMPTY_TABLES)
  })
  afterAll(async () => {
    await prisma.$disconnect()
    raw.close()
    generated.remove()
  })

  passesSqlContract(() => new PrismaAdapter(prisma), exec)

  it('refuses the rows of another id, in a table that ignores case', async () => {
    await exec(`DROP TABLE access_assignments;
      CREATE TABLE access_assignments (subject_id text COLLATE NOCASE, role_id text, scope text, format integer);
      ${fixture('format-1.sql')}`)
    await expect(new PrismaAdapter(prisma).getSubjectRoles('U:1')).rejects.toThrow('compare text exactly')
  })
})

it('PrismaAdapter refuses a client for MySQL or MariaDB, before any query', async () => {
  const { PrismaClient, remove } = await generateClient('mysql', MODELS)
  onTestFinished(remove)
  const prisma = new PrismaClient({ adapter: new PrismaMariaDb({ host: '127.0.0.1', port: await freePort() }) })
  for (const client of [prisma, prisma.$extends({})]) expect(() => new PrismaAdapter(client)).toThrow('createMysqlTables()')
})

it('PrismaAdapter refuses a client whose database it cannot tell', () => {
  const client = { accessPolicy: {}, accessRole: {}, accessAssignment: {}, accessAttribute: {} }
  expect(() => new PrismaAdapter(client)).toThrow('whose database cannot be told')
})
