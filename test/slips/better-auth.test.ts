import { DatabaseSync } from 'node:sqlite'
import { betterAuth } from 'better-auth'
import { getMigrations } from 'better-auth/db/migration'
import { admin } from 'better-auth/plugins'
import { afterAll, beforeAll, expect, it } from 'vitest'
import { MemoryAdapter } from 'nuxt-can/adapters/memory'
import { Engine, when } from 'nuxt-can/iam'
import { captureConsole } from '../support/quiet.ts'
import { ALLOW_ALL, afterJson, allowWhen, ask, denyWhen, expectAnswer, expectSlip } from './support.ts'

captureConsole()

const database = new DatabaseSync(':memory:')
const settings = {
  database,
  baseURL: 'http://localhost',
  secret: 'a secret that only these tests use, 0123456789',
  emailAndPassword: { enabled: true },
  telemetry: { enabled: false },
  advanced: { database: { generateId: 'serial' } },
}
const withAdmin = { ...settings, plugins: [admin()] }

const MUTED = { roles: { admin: { rules: [] }, muted: { rules: [{ effect: 'deny', action: 'read', resource: 'post' }] } }, ...ALLOW_ALL }
const BANNED = denyWhen({ '$ctx.banned': ['eq', true] })

let auth, headers, session, user, post

beforeAll(async () => {
  await (await getMigrations(withAdmin)).runMigrations()
  auth = betterAuth(withAdmin)
  const body = { email: 'ada@example.com', password: 'correct horse', name: 'Ada' }
  await auth.api.createUser({ body: { ...body, role: ['admin', 'muted'] } })
  const signedIn = await auth.api.signInEmail({ body, returnHeaders: true })
  headers = new Headers({ cookie: signedIn.headers.getSetCookie()[0].split(';')[0] })
  session = await auth.api.getSession({ headers })
  user = session.user
  post = database.prepare('select id as by from user').get()
})

afterAll(() => database.close())

it('gets a serial id as text, and several roles as one text', () => {
  expect(user).toMatchObject({ id: '1', role: 'admin,muted', banned: false })
  expect(post.by).toBe(1)
})

it('refuses to compare the id with an integer column', () => {
  const cause = '"by" is a number, but "$ctx.id" is text'
  expectSlip(cause, denyWhen({ by: ['eq', '$ctx.id'] }), user, post)
  expectSlip(cause, allowWhen({ by: ['neq', '$ctx.id'] }), user, post)
})

it('matches the id with as: number', () => {
  const own = allowWhen({ by: ['eq', '$ctx.id', { as: 'number' }] })
  expectAnswer(true, own, user, post)
  expectAnswer(false, own, user, { by: 2 })
})

it.each([false, true])('matches the id in an Engine with strict: %s', async (strict) => {
  const permissions = [{ action: 'read', resource: 'post', conditions: when().isOwner('by').buildAll() }]
  const engine = new Engine({ strict, adapter: new MemoryAdapter({ roles: [{ id: 'author', name: 'Author', permissions }] }) })
  await engine.admin.assignRole(post.by, 'author')
  const { can } = await engine.for(user)
  expect([can('read', 'post', post), can('read', 'post', { by: 2 })]).toEqual([true, false])
})

it('refuses a user who has role and no roles', () => {
  for (const subject of [user, afterJson(user)]) expectSlip('It has "role", but a policy reads "roles"', MUTED, subject, post)
})

it('refuses a user whose roles were not split', () => {
  expectSlip('One of its roles has a comma in it', MUTED, { ...user, roles: [user.role] }, post)
})

it('holds each role once they are split', () => {
  const roles = user.role.split(',')
  expectAnswer(false, MUTED, { ...user, roles }, post)
  expectAnswer(true, MUTED, { ...user, roles: roles.slice(0, 1) }, post)
})

it('refuses a session from a server without the admin plugin, which lacks banned', async () => {
  const plain = await betterAuth(settings).api.getSession({ headers })
  expectSlip('"$ctx.banned" is missing from the subject', BANNED, plain.user, post)
})

it('refuses the whole session in place of its user', () => {
  expectSlip('"$ctx.banned" is missing from the subject', BANNED, session, post)
})

it('follows banned, and refuses it as SQLite stores it', async () => {
  const { user: { id } } = await auth.api.createUser({ body: { email: 'bob@example.com', password: 'correct horse', name: 'Bob' } })
  const { user: banned } = await auth.api.banUser({ headers, body: { userId: id, banExpiresIn: 3600 } })
  expectAnswer(true, BANNED, user, post)
  expectAnswer(false, BANNED, banned, post)
  expectSlip('"$ctx.banned" is a number', BANNED, database.prepare('select * from user where id = ?').get(id), post)

  const untilExpiry = { ...denyWhen({ '$ctx.banExpires': ['gt', '$env.now'] }), strict: true }
  const answers = [user, banned, afterJson(banned)].map(subject => ask(untilExpiry, subject, post, { environment: { now: new Date() } }))
  expect(answers).toEqual([true, false, false].map(allowed => ({ server: allowed, browser: allowed, reports: [] })))
})
