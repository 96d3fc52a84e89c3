// One schema on each database, with sampled rows.
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { PGlite } from '@electric-sql/pglite'
import { citext } from '@electric-sql/pglite/contrib/citext'
import { createClient } from '@libsql/client'
import { PrismaLibSql } from '@prisma/adapter-libsql'
import { PrismaMariaDb } from '@prisma/adapter-mariadb'
import { createConnection } from 'mysql2/promise'
import { startMariadb } from '../support/mariadb.ts'
import { generatePrisma, importGenerated, startPrisma } from '../support/prisma.ts'
import { COLUMNS } from './prisma-columns.ts'
import { linked, sampleRows } from './property.ts'

const modelsOf = columns => `
enum State {
  draft
  Live @map("live_now")
  archived
}

model Item {
  id       Int     @id
  parentId Int?
  parent   Item?   @relation("tree", fields: [parentId], references: [id])
  children Item[]  @relation("tree")
  labels   Label[]
  seats    Seat[]
  badge    Badge?
  ${Object.entries(columns).map(([name, { type }]) => `${name} ${type}`).join('\n  ')}
}

model Label {
  id    Int    @id
  rank  Int?   @map("label_rank")
  items Item[]
}

model Seat {
  itemId Int
  number Int
  taken  Boolean
  item   Item    @relation(fields: [itemId], references: [id])

  @@id([itemId, number])
}

model Badge {
  itemId Int  @unique
  level  Int?
  item   Item @relation(fields: [itemId], references: [id])
}

model Account {
  email String @id
  /// @can.binary
  nick  String
  notes Note[]
}

model Note {
  id      Int     @id
  email   String
  account Account @relation(fields: [email], references: [email])
}

view Total {
  shown Boolean?
  total Int?
}`

/** A collation that the schema does not show. */
const LOOSE = { postgresql: 'text collate loose', sqlite: 'text collate nocase', mysql: 'varchar(191)' }

const tablesOf = (columns, provider) => `
  create table "Item" (id int primary key, "parentId" int, ${Object.entries(columns).map(([name, { sql }]) => `"${name}" ${sql}`).join(', ')});
  create table "Label" (id int primary key, label_rank int);
  create table "_ItemToLabel" ("A" int not null, "B" int not null);
  create table "Seat" ("itemId" int not null, number int not null, taken boolean not null);
  create table "Badge" ("itemId" int not null, level int);
  create table "Account" (email varchar(191) primary key, nick ${LOOSE[provider]} not null);
  create table "Note" (id int primary key, email varchar(191) not null);
  create view "Total" as select flag as shown, "parentId" as total from "Item";
  insert into "Label" values (1, 1), (2, 2), (3, null);
  insert into "_ItemToLabel" values (1, 1), (1, 2), (2, 2), (3, 3), (4, 1), (4, 3), (7, 2);
  insert into "Seat" values (1, 1, true), (1, 2, false), (2, 1, true), (5, 1, false), (6, 2, true);
  insert into "Badge" values (1, 1), (3, 2), (5, null), (8, 1);
  insert into "Account" values ('a', 'ana'), ('b', 'ANA'), ('c', 'bo');
  insert into "Note" values (1, 'a'), (2, 'b'), (3, 'C');`

const POSTGRES = `
  set timezone = 'UTC';
  create extension citext;
  create collation loose (provider = icu, locale = '@colStrength=secondary', deterministic = false);
  create type "State" as enum ('draft', 'live_now', 'archived');`

const OPEN = {
  async postgresql(models, sql) {
    const pglite = await PGlite.create({ extensions: { citext } })
    const server = await startPrisma({ models, sql: POSTGRES + sql, pglite })
    const asText = value => Array.isArray(value) ? `{${value}}` : value === null ? null : String(value)
    const serializers = new Proxy({}, { get: () => value => value })
    const insert = row => pglite.query(`insert into "Item" values (${row.map((_, index) => `$${index + 1}`)})`, row.map(asText), { serializers })
    return { ...server, insert, stop: () => server.stop().then(() => pglite.close()) }
  },

  async sqlite(models, sql) {
    const folder = mkdtempSync(join(tmpdir(), 'nuxt-can-prisma-'))
    const url = `file:${join(folder, 'test.db')}`
    const client = createClient({ url })
    await client.executeMultiple(`pragma synchronous = off; ${sql}`)
    const { PrismaClient, ...generated } = await importGenerated(await generatePrisma(models, 'sqlite'))
    const prisma = new PrismaClient({ adapter: new PrismaLibSql({ url, intMode: 'bigint' }) })
    async function stop() {
      await prisma.$disconnect()
      client.close()
      rmSync(folder, { recursive: true })
    }
    return { ...generated, prisma, stop, insert: row => client.execute(`insert into Item values (${row.map(() => '?')})`, row) }
  },

  async mysql(models, sql) {
    const [server, entry] = await Promise.all([startMariadb(), generatePrisma(models, 'mysql')])
    const address = { host: '127.0.0.1', port: server.port, user: 'root', database: 'test' }
    const client = await createConnection({ ...address, multipleStatements: true })
    // The collation of Prisma's migrations.
    await client.query(`alter database test collate utf8mb4_unicode_ci; ${sql.replaceAll('"', '`')}`)
    const { PrismaClient, ...generated } = await importGenerated(entry)
    const prisma = new PrismaClient({ adapter: new PrismaMariaDb({ ...address, connectionLimit: 1 }) })
    async function stop() {
      await Promise.all([prisma.$disconnect(), client.end()])
      await server.close()
    }
    return { ...generated, prisma, stop, insert: row => client.query('insert into Item values (?)', [row]) }
  },
}

/** `records` are the items as Prisma gives them, with their relations. */
export async function openDatabase(provider) {
  const columns = COLUMNS[provider]
  const db = await OPEN[provider](modelsOf(columns), tablesOf(columns, provider))
  const holds = Object.fromEntries(Object.entries(columns).map(([name, column]) => [name, column.holds]))
  for (const row of sampleRows(holds, 120)) await db.insert([row.id, row.parentId, ...Object.keys(columns).map(name => row[name])])
  const records = linked(await db.prisma.item.findMany({ include: { labels: true, seats: true, badge: true } }))
  return { ...db, records }
}
