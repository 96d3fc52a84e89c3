import { readFileSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import type { Browser, Page } from 'playwright-core'
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest'
import { root } from '../support/aliases.ts'
import { run, serve } from '../support/app.ts'
import type { Server } from '../support/app.ts'
import { chromiumPath, launchBrowser, newPage, visit } from '../support/browser.ts'
import { appOn } from '../support/nitro.ts'
import type { App } from '../support/nitro.ts'

/** `as`, `any`, a `!` after a value, a type argument on a fetch, and a comment that silences the compiler. */
const CAST = /\bas\s+[\w{[(]|\bany\b|[\w)\]]!(?!=)|[fF]etch<|@(?:ts|vue)-/

describe('an app on Nuxt UI and Drizzle', () => {
  let app: App
  let server: Server
  let browser: Browser

  afterAll(async () => {
    await browser?.close()
    await server?.stop()
    app.remove()
  })
  beforeAll(async () => {
    app = appOn(2, { fixture: 'nuxt-ui' })
    await app.build()
    server = await serve(app.dir)
    if (chromiumPath) browser = await launchBrowser()
  })

  function call(user: string, path: string, method = 'GET', body?: object): Promise<Response> {
    const headers = { 'cookie': `user=${user}`, 'accept': 'application/json', 'content-type': 'application/json' }
    return fetch(`${server.url}/api/people${path}`, { method, headers, body: JSON.stringify(body) })
  }

  it('has no cast', () => {
    const files = readdirSync(join(root, 'test/fixtures/nuxt-ui'), { recursive: true, withFileTypes: true })
      .map(entry => join(entry.parentPath, entry.name))
      .filter(file => /nuxt-ui\/(?:app|server|shared)\/.*\.(?:ts|vue)$/.test(file))
    expect(files.length).toBeGreaterThan(10)
    expect(files.flatMap(file => readFileSync(file, 'utf8').split('\n').filter(line => CAST.test(line)))).toEqual([])
  })

  it('passes vue-tsc', async () => {
    const checked = await run(process.execPath, [join(root, 'node_modules/vue-tsc/bin/vue-tsc.js'), '-b', '--noEmit'], app.dir)
    expect(checked).toEqual({ ok: true, output: '' })
  })

  it('sends no masked salary', async () => {
    const rows = await (await call('staff', '')).json()
    expect(rows.map(row => row.salary)).toEqual([51001, undefined, undefined])
  })

  it('answers a refused row as it answers a missing one', async () => {
    const form = { name: 'X', title: 'X', team: 'web', salary: 1 }
    async function reply(...request: Parameters<typeof call>) {
      const { url: _, ...error } = await (await call(...request)).json()
      return error
    }
    const missing = await reply('staff', '/99')
    expect(missing.statusCode).toBe(404)
    expect(await reply('staff', '/4')).toEqual(missing)
    expect(await reply('staff', '/2', 'PATCH', form)).toEqual(missing)
    expect((await call('nobody', '/1')).status).toBe(401)
  })

  it('refuses a draft for another team, or with a locked field', async () => {
    const draft = { name: 'X', title: 'X', team: 'web' }
    const refusal = async (user: string, body: object) => (await (await call(user, '', 'POST', body)).json()).data
    expect(await refusal('staff', draft)).toMatchObject({ code: 'no-rule' })
    expect(await refusal('manager', { ...draft, team: 'office' })).toMatchObject({ code: 'no-rule' })
    expect(await refusal('manager', { ...draft, salary: 1 })).toMatchObject({ code: 'forbidden-fields', fields: ['salary'] })
  })

  describe.skipIf(!chromiumPath)('in Chromium', () => {
    async function open(user: string): Promise<Page> {
      const { page, problems } = await newPage(browser)
      onTestFinished(async () => {
        await page.context().close()
        expect(problems).toEqual([])
      })
      page.on('request', request => request.url().startsWith(server.url) || problems.push(request.url()))
      await page.context().addCookies([{ name: 'user', value: user, url: server.url }])
      await visit(page, server.url)
      return page
    }

    const rowsOf = (page: Page) => page.locator('tbody tr')
      .evaluateAll(rows => rows.map(row => [...row.children].map(cell => cell.textContent.trim()).join(' ')))

    async function lockedFields(page: Page): Promise<string[]> {
      const labels = ['Name', 'Title', 'Salary']
      const locked = await Promise.all(labels.map(label => page.getByLabel(label).isDisabled()))
      return labels.filter((_, index) => locked[index])
    }

    async function save(page: Page, values: Record<string, string>): Promise<string[]> {
      for (const [label, value] of Object.entries(values)) await page.getByLabel(label).fill(value)
      await page.getByRole('button', { name: 'Save' }).click()
      await page.locator('table').waitFor()
      return rowsOf(page)
    }

    it.each([
      ['staff', 'Acme People Help', ['Sam Developer 51001 Edit', 'Mia Lead Hidden Locked', 'Ada Director Hidden Locked']],
      ['manager', 'Acme People Hire Payroll Help', ['Sam Developer 51001 Edit', 'Mia Lead 62002 Edit', 'Ada Director Hidden Locked']],
      ['admin', 'Acme People Hire Payroll Settings Help', ['Sam Developer 51001 Edit', 'Mia Lead 62002 Edit', 'Ada Director 73003 Edit', 'Old Intern 14004 Edit']],
    ])('shows %s their menu and their rows', async (user, menu, rows) => {
      const page = await open(user)
      expect((await page.locator('nav li').allInnerTexts()).map(label => label.trim()).join(' ')).toBe(menu)
      expect(await rowsOf(page)).toEqual(rows)
    })

    it.each([
      ['staff', ['Title', 'Salary'], { Name: 'Sammy' }, 'Sammy Developer 51001 Edit'],
      ['manager', ['Salary'], { Name: 'Sam', Title: 'Senior' }, 'Sam Senior 51001 Edit'],
      ['admin', [], { Name: 'Sam', Title: 'Expert', Salary: '55005' }, 'Sam Expert 55005 Edit'],
    ])('lets %s send a whole form, of which %j is locked', async (user, locked, values, row) => {
      const page = await open(user)
      await page.getByRole('link', { name: 'Edit' }).first().click()
      expect(await lockedFields(page)).toEqual(locked)
      expect(await save(page, values)).toContain(row)
    })

    it('lets a manager hire for their own team, without a salary', async () => {
      const page = await open('manager')
      await page.getByRole('link', { name: 'Hire' }).click()
      expect(await lockedFields(page)).toEqual(['Salary'])
      await page.getByLabel('Team').fill('office')
      expect(await page.getByRole('button', { name: 'Save' }).isDisabled()).toBe(true)
      expect(await save(page, { Name: 'Kim', Title: 'Tester', Team: 'web' })).toContain('Kim Tester 0 Edit')
    })
  })

  it('stores no locked field that a request changes', async () => {
    const stored = async () => (await call('admin', '/1')).json()
    const before = await stored()
    expect((await call('staff', '/1', 'PATCH', { ...before, name: 'Samuel', title: 'Boss', salary: 999999 })).status).toBe(200)
    expect(await stored()).toEqual({ ...before, name: 'Samuel' })
    expect(server.log()).not.toContain('[nuxt-can]')
  })
})
