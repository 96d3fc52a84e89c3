import { getTableConfig, mysqlTable, varchar } from 'drizzle-orm/mysql-core'
import { drizzle } from 'drizzle-orm/mysql2'
import { createPool } from 'mysql2'
import { createConnection } from 'mysql2/promise'
import { DrizzleAdapter, createMysqlTables, createMysqlTenantTables, createPgTables } from 'nuxt-can/adapters/drizzle'
import { Engine } from 'nuxt-can/iam'
import { afterAll, beforeAll, beforeEach, describe, expect, it, onTestFinished } from 'vitest'
import { mariadbPath, startMariadb } from '../support/mariadb.ts'
import { EMPTY_TABLES, cjk, passesSqlContract, role } from './sql-support.ts'
import { documented, expectRefusal, fixture } from './support.ts'

const tables = { ...createMysqlTables(), ...createMysqlTenantTables() }
const LOOKALIKES = ['ana', 'ANA', 'aña', 'ana ', '\uFEFFana', 'an\u0161', 'an?', 'an客', 'an🎫', 'an🎟']

describe.skipIf(!mariadbPath)('DrizzleAdapter on MariaDB', () => {
  let server, raw, db
  const pools = []
  const exec = sql => raw.query(sql)
  const create = (on = db) => new DrizzleAdapter({ db: on, tables })

  function connect(options = {}) {
    pools.push(createPool({ host: '127.0.0.1', port: server.port, user: 'root', database: 'test', ...options }))
    return drizzle({ client: pools.at(-1) })
  }

  beforeAll(async () => {
    server = await startMariadb()
    raw = await createConnection({ uri: server.url, multipleStatements: true })
    await exec(documented('sql', 3))
    // Outside strict mode, the server cuts what is too long, and raises no error.
    await exec(`SET GLOBAL sql_mode = ''`)
    db = connect()
  })
  beforeEach(async () => {
    await exec(EMPTY_TABLES)
  })
  afterAll(async () => {
    await Promise.all([raw.end(), ...pools.map(pool => pool.promise().end())])
    await server.close()
  })

  passesSqlContract(() => create(), exec)

  it('declares the tables that the docs create', async () => {
    const [columns] = await exec(`SELECT concat_ws(' ', table_name, column_name, replace(column_type, '(11)', ''), column_key = 'PRI') AS line
      FROM information_schema.columns WHERE table_schema = 'test'`)
    const declared = Object.values(tables).map(getTableConfig).flatMap(({ name, columns, primaryKeys }) => columns.map((column) => {
      const isKey = column.primary || !!primaryKeys[0]?.columns.some(part => part.name === column.name)
      return `${name} ${column.name} ${column.getSQLType()} ${Number(isKey)}`
    }))
    expect(declared.toSorted()).toEqual(columns.map(({ line }) => line).toSorted())
  })

  it.each(['utf8mb4', 'latin1'])('keeps ids that look alike apart, where the database and the connection use %s', async (charset) => {
    await exec(`CREATE DATABASE in_${charset} CHARACTER SET ${charset}; USE in_${charset}; ${documented('sql', 3)} USE test`)
    const adapter = create(connect({ database: `in_${charset}`, charset }))
    for (const id of LOOKALIKES) {
      await adapter.saveRole(role(id))
      await adapter.forTenant(id).saveRole(role('own', { name: id }))
      await Promise.all([adapter.assignRole(id, id), adapter.assignRole('u', id), adapter.assignRole('u', 'r', id)])
      await Promise.all([adapter.setSubjectAttributes(id, { id }), adapter.setSubjectAttributes('u', { [id]: id })])
    }
    await adapter.deleteRole('ana')
    await adapter.revokeRole('u', 'r', 'ana')

    const others = LOOKALIKES.slice(1).toSorted()
    for (const id of others) {
      const found = [adapter.getRole(id), adapter.forTenant(id).getRole('own'), adapter.getSubjectRoles(id), adapter.getSubjectAttributes(id)]
      expect(await Promise.all(found)).toEqual([role(id), role('own', { name: id }), [id], { id }])
    }
    expect([await adapter.getRole('ana'), await adapter.getSubjectRoles('ana'), await adapter.getSubjectRoles('u')]).toEqual([null, [], others])
    expect((await adapter.getSubjectScopedRoles('u')).map(({ scope }) => scope)).toEqual(others)
    expect(await adapter.getSubjectAttributes('u')).toEqual(Object.fromEntries(LOOKALIKES.map(id => [id, id])))
  })

  it.each([
    ['assignments', 'subject_id', 'varchar(191)', 'varbinary(1024)'],
    ['assignments', 'scope', 'varchar(191) COLLATE utf8mb4_bin', 'varbinary(1024)'],
    ['attributes', 'name', 'varbinary(191)', 'varbinary(1024)'],
    ['tenant_rules', 'scope', 'binary(255)', 'varbinary(1024)'],
    ['policies', 'data', 'text', 'longblob'],
  ])('refuses while %s.%s is %s, and works once it is migrated', async (table, column, loose, exact) => {
    const alter = type => exec(`ALTER TABLE access_${table} MODIFY ${column} ${type} NOT NULL`)
    await exec(fixture('format-1.sql'))
    await alter(loose)
    onTestFinished(() => alter(exact))
    const adapter = create()
    await expectRefusal(adapter, 'missing-setup', new RegExp(`access_${table}.${column} must`))
    await expect(adapter.setSubjectAttributes('U:1', { teams: ['legal'] })).rejects.toMatchObject({ code: 'missing-setup' })
    await expect(adapter.revokeRole('U:1', 'agent')).rejects.toMatchObject({ code: 'missing-setup' })
    await alter(exact)
    expect([await adapter.getSubjectRoles('u:1'), await adapter.getSubjectAttributes('u:1')]).toEqual([['agent'], { teams: ['billing'] }])
  })

  it.each(['name', 'subject_id(191), name'])('refuses a table whose key is (%s)', async (key) => {
    const setKey = columns => exec(`ALTER TABLE access_attributes DROP PRIMARY KEY, ADD PRIMARY KEY (${columns})`)
    await setKey(key)
    onTestFinished(() => setKey('subject_id, name'))
    await expectRefusal(create(), 'missing-setup', /access_attributes.subject_id .* part of the primary key/)
  })

  it('names an id that is too long, and never cuts it to another', async () => {
    const longest = `${cjk(341)}a`
    const tooLong = `${longest}b`
    const adapter = create()
    const writes = {
      'subjectId': () => adapter.assignRole(tooLong, 'r'),
      'roleId': () => adapter.assignRole('u', tooLong),
      'scope': () => adapter.forTenant(tooLong).saveRole(role('r')),
      'id': () => adapter.replaceRole(role(tooLong), null),
      'attribute name': () => adapter.setSubjectAttributes('u', { [tooLong]: 1 }),
    }
    for (const [name, write] of Object.entries(writes)) await expect(write()).rejects.toThrow(`${name}: It has 1025 bytes`)
    await adapter.assignRole(longest, longest, longest)
    expect(await adapter.getSubjectScopedRoles(tooLong)).toEqual([])
    expect(await adapter.listAssignments()).toEqual([{ subjectId: longest, roleId: longest, scope: longest }])
  })

  it('saves a role unchanged where the server counts only changed rows', async () => {
    const { admin } = new Engine({ adapter: create(connect({ flags: ['-FOUND_ROWS'] })) })
    await admin.saveRole(role('r'))
    await expect(admin.saveRole(role('r'), { ifUnchanged: role('r') })).resolves.toBeUndefined()
  })

  it('refuses tables that were declared otherwise', () => {
    const roles = mysqlTable('access_roles', { id: varchar('id', { length: 191 }) })
    expect(() => new DrizzleAdapter({ db, tables: { ...tables, roles } })).toThrow(/tables.roles.*"id".*createMysqlTables/)
    expect(() => new DrizzleAdapter({ db, tables: createPgTables() })).toThrow('Use createMysqlTables()')
  })
})
