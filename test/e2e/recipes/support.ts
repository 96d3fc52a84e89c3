import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { DatabaseSync } from 'node:sqlite'
import { is } from 'drizzle-orm'
import { SQLiteTable, getTableConfig } from 'drizzle-orm/sqlite-core'
import type { Browser, Locator, Page } from 'playwright-core'
import { afterAll, beforeAll, expect, it } from 'vitest'
import { chromiumPath, launchBrowser, newPage } from '../../support/browser.ts'
import { filesOf, start } from '../../support/docs.ts'

export const PASSWORD = 'correct horse battery'
const SECRET = 'a secret that only these tests use, 0123456789'

/** Stands in for `drizzle-kit push`. Drizzle itself supplies the defaults. */
function createStatement(table: SQLiteTable): string {
  const { name, columns, primaryKeys, foreignKeys } = getTableConfig(table)
  const names = list => list.map(column => `"${column.name}"`).join()
  const parts = [
    ...columns.map(column => [
      names([column]), column.getSQLType(),
      column.primary && 'primary key', column.notNull && 'not null', column.isUnique && 'unique',
    ].filter(Boolean).join(' ')),
    ...primaryKeys.map(key => `primary key (${names(key.columns)})`),
    ...foreignKeys.map((key) => {
      const { columns, foreignTable, foreignColumns } = key.reference()
      const target = `"${getTableConfig(foreignTable).name}" (${names(foreignColumns)})`
      return `foreign key (${names(columns)}) references ${target} on delete ${key.onDelete ?? 'no action'}`
    }),
  ]
  return `create table "${name}" (${parts.join()})`
}

async function createDatabase(dir: string): Promise<DatabaseSync> {
  const database = new DatabaseSync(join(dir, 'app.db'))
  for (const file of readdirSync(join(dir, 'server/database'))) {
    for (const exported of Object.values(await import(join(dir, 'server/database', file)))) {
      if (is(exported, SQLiteTable)) database.exec(createStatement(exported))
    }
  }
  return database
}

let visitors = 0

/** better-auth limits sign-ins by address, so each visitor has their own, as behind a proxy. */
const nextAddress = () => ({ 'x-forwarded-for': `192.0.2.${++visitors}` })

/** Calls the app with these headers. */
function clientOf(url: string, headers: Record<string, string>) {
  const send = (method: string, path: string, body?: unknown) => fetch(url + path, {
    method,
    redirect: 'manual',
    headers: { 'origin': url, 'content-type': 'application/json', ...headers },
    body: JSON.stringify(body),
  })
  async function json(method: string, path: string, body?: unknown) {
    const response = await send(method, path, body)
    expect(response.ok, `${method} ${path} gave ${response.status}`).toBe(true)
    return response.json()
  }
  return { send, json, get: (path: string) => json('GET', path) }
}

export type Client = ReturnType<typeof clientOf>
export type User = Client & { id: string, name: string, email: string }
export type App = ReturnType<typeof useApp>

/** Runs the base app with these recipes, for the tests of one `describe`. */
export function useApp(recipes: string[]) {
  const authPath = (name: string) => `/api/auth/${name}${recipes.includes('better-auth') ? '/email' : ''}`
  let server: Awaited<ReturnType<typeof start>>
  let database: DatabaseSync
  let browser: Browser | undefined

  beforeAll(async () => {
    server = await start(filesOf(...['README', ...recipes].map(name => `docs/recipes/${name}.md`)), async ({ dir, url }) => {
      database = await createDatabase(dir)
      return { NUXT_SESSION_PASSWORD: SECRET, BETTER_AUTH_SECRET: SECRET, BETTER_AUTH_URL: url }
    })
  })
  afterAll(async () => {
    await browser?.close()
    database?.close()
    await server?.stop()
  })

  const client = (headers = {}) => clientOf(server.url, { ...nextAddress(), ...headers })
  const setRole = (user: User, role: string) => database.prepare('update users set role = ? where id = ?').run(role, user.id)

  /** A new user, signed in. `extra` goes into the sign-up's body. */
  async function signUp(name: string, extra = {}): Promise<User & { cookie: string }> {
    const email = `${name.toLowerCase()}${visitors}@example.com`
    const response = await client().send('POST', authPath('sign-up'), { name, email, password: PASSWORD, ...extra })
    expect(response.status, server.log()).toBe(200)
    const cookie = response.headers.getSetCookie().at(-1)!.split(';')[0]
    const own = client({ cookie })
    return { ...own, id: (await own.get('/api/me')).id, name, email, cookie }
  }

  async function signUpAdmin(name: string): Promise<User> {
    const user = await signUp(name)
    setRole(user, 'admin')
    return user
  }

  /** A test in a new tab. It fails on a warning or an error, other than Chromium's own line for a 4xx. */
  function inBrowser(name: string, test: (page: Page) => Promise<void>) {
    it.skipIf(!chromiumPath)(name, async () => {
      browser ??= await launchBrowser()
      const { page, problems } = await newPage(browser)
      page.setDefaultTimeout(15_000)
      await page.setExtraHTTPHeaders(nextAddress())
      await test(page)
      expect(problems.filter(problem => !/^Failed to load resource: .* status of 4/.test(problem))).toEqual([])
      await page.context().close()
    })
  }

  return {
    url: (path: string) => server.url + path,
    log: () => server.log(),
    database: () => database,
    authPath,
    client,
    setRole,
    signUp,
    signUpAdmin,
    inBrowser,
  }
}

type Case = [status: number, client: Client, method: string, path: string, body?: unknown]

/** Sends the requests in order. */
export async function expectStatuses(...cases: Case[]): Promise<void> {
  for (const [index, [status, client, ...request]] of cases.entries()) {
    expect((await client.send(...request)).status, `case ${index}: ${JSON.stringify(request)}`).toBe(status)
  }
}

export function expectTexts(locator: Locator, texts: string[]): Promise<void> {
  return expect.poll(() => locator.allInnerTexts(), { timeout: 15_000 }).toEqual(texts)
}

export const link = (page: Page, name: string) => page.getByRole('link', { name, exact: true })
export const button = (page: Page, name: string) => page.getByRole('button', { name, exact: true })

/** Fills in the sign-in page, which must be open, and waits until it has gone. */
export async function signIn(page: Page, { email }: { email: string }): Promise<void> {
  await page.getByLabel('Email').fill(email)
  await page.getByLabel('Password').fill(PASSWORD)
  await button(page, 'Continue').click()
  await page.getByLabel('Password').waitFor({ state: 'detached' })
}

export async function signOut(page: Page): Promise<void> {
  await page.locator('header button').click()
  await page.waitForURL(({ pathname, search }) => /\/(?:login|connexion)$/.test(pathname) && !search)
  await page.locator('header button').waitFor({ state: 'detached' })
  await page.getByLabel('Password').waitFor()
}
