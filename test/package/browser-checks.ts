import assert from 'node:assert/strict'
import { setTimeout as sleep } from 'node:timers/promises'
import { launchBrowser, newPage } from '../support/browser.ts'
import { marks } from '../support/http.ts'
import { SEEN } from './http-checks.ts'
import type { Checks } from './http-checks.ts'

type User = keyof typeof SEEN

interface Tab {
  /** Changes the cookie, and has the app load that user's permissions. */
  become: (user: User) => Promise<void>
  go: (path: string) => Promise<unknown>
  seesGuardsOf: (user: User) => Promise<void>
  seesPage: (text: string) => Promise<void>
  /** Each link in `main` as `text:href`, without repeats. */
  seesLinks: (links: string) => Promise<void>
  run: (code: string) => Promise<unknown>
  problems: string[]
}

async function eventually(read: () => Promise<unknown>, expected: string): Promise<void> {
  for (let tries = 0; tries < 200 && await read() !== expected; tries++) await sleep(100)
  assert.equal(await read(), expected)
}

const inTab = (path: string, first: User, steps: (tab: Tab) => Promise<void>) => async (url: string) => {
  const browser = await launchBrowser()
  try {
    const { page, problems } = await newPage(browser)
    const signIn = (user: User) => page.context().addCookies([{ name: 'user', value: user, url }])
    await signIn(first)
    await page.goto(url + path)
    await page.waitForFunction('window.ready').catch(() => assert.fail(`The app did not start: ${problems.join('\n')}`))
    await steps({
      problems,
      become: user => signIn(user).then(() => page.evaluate(`loadRights('${user}')`)),
      go: to => page.evaluate(`go('${to}')`),
      seesGuardsOf: user => eventually(async () => marks(await page.innerHTML('#guards')), SEEN[user]),
      seesPage: text => eventually(() => page.textContent('main'), text),
      seesLinks: links => eventually(() => page.$$eval('main a', (all) => {
        return [...new Set(all.map(link => `${link.textContent}:${link.getAttribute('href')}`))].join()
      }), links),
      run: code => page.evaluate(code),
    })
  }
  finally {
    await browser.close()
  }
}

/** `first` is the user whom the first page is made for. */
export const hydration = (first: User): Checks => ({
  'starts in Chromium with no warning, and follows a change of user': inTab('/', first, async (tab) => {
    await tab.seesGuardsOf(first)
    for (const user of ['viewer', 'editor', 'viewer'] as const) {
      await tab.become(user)
      await tab.seesGuardsOf(user)
    }
    assert.deepEqual(tab.problems, [])
  }),
})

export const navigation: Checks = {
  'a page guard refuses navigation': inTab('/', 'viewer', async (tab) => {
    await tab.go('/reports')
    await tab.seesPage('error 403')
  }),
  'a guarded page opens, and closes when the permission goes': inTab('/', 'viewer', async (tab) => {
    await tab.become('editor')
    await tab.go('/reports')
    await tab.seesPage('PROTECTED reports')
    await tab.become('viewer')
    await tab.seesPage('error 403')
  }),
}

export const policyNavigation: Checks = {
  'a route rule refuses navigation': inTab('/', 'viewer', async (tab) => {
    await tab.go('/summary')
    await tab.seesPage('error 403')
  }),
  'a cached page hydrates as a guest\'s, then becomes the user\'s': inTab('/cached', 'editor', async (tab) => {
    await tab.seesGuardsOf('editor')
    assert.deepEqual(tab.problems, [])
  }),
  'a server component is fetched again for another user, mounted or not': inTab('/island', 'editor', async (tab) => {
    await tab.seesPage('island open')
    await tab.become('viewer')
    await tab.seesPage('island shut')
    await tab.go('/')
    await tab.seesPage('home')
    await tab.become('editor')
    await tab.go('/island')
    await tab.seesPage('island open')
  }),
}

const hydratesLate = (path: string) => inTab(path, 'editor', async (tab) => {
  await tab.seesGuardsOf('editor')
  await tab.seesLinks('Upgrade:/upgrade')
  await tab.run('document.querySelector("#below").scrollIntoView()')
  await tab.seesLinks('Payroll:/pay')
  await tab.become('viewer')
  await tab.seesLinks('Upgrade:/upgrade')
  assert.deepEqual(tab.problems, [])
})

export const lateHydration: Checks = {
  'late components on a cached page hydrate as a guest\'s, then become the user\'s': hydratesLate('/late'),
}

export const vapor: Checks = {
  'late components do the same in a Vapor page': hydratesLate('/late-in-vapor'),
  'every form of guard works in Vapor': inTab('/forms', 'editor', async (tab) => {
    const provided = 'provided: no no no no'
    await tab.seesPage(`yes yes yes yes yes yes mine own ${provided}`)
    await tab.become('viewer')
    await tab.seesPage(`no no no no no no own ${provided}`)
    await tab.become('editor')
    await tab.seesPage(`yes yes yes yes yes yes mine own ${provided}`)
    assert.deepEqual(tab.problems, [])
  }),
  'a directive that no build step saw throws in Vapor': inTab('/', 'viewer', async (tab) => {
    await tab.go('/uncompiled')
    await eventually(async () => String(/build step/.test(await tab.run('JSON.stringify(window.errors)') as string)), 'true')
    // Not the whole body, where the error overlay of development quotes the page's source.
    const shown = await tab.run('[...document.querySelectorAll("main")].map(main => main.textContent).join()')
    assert.doesNotMatch(shown as string, /PROTECTED/)
  }),
}

export const tenantNavigation: Checks = {
  'a menu and the page guard follow the tenant': inTab('/orgs/acme/report', 'editor', async (tab) => {
    await tab.seesPage('PROTECTED /orgs/acme/report,/posts')
    await tab.go('/posts')
    await tab.seesPage('PROTECTED posts')
    await tab.go('/orgs/acme/report')
    await tab.seesPage('PROTECTED /orgs/acme/report,/posts')
    assert.deepEqual(tab.problems, [])
    await tab.go('/orgs/bolt/report')
    await tab.seesPage('error 403')
  }),
}
