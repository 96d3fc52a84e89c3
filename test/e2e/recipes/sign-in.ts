import { expect, it } from 'vitest'
import { visit } from '../../support/browser.ts'
import { PASSWORD, button, expectStatuses, expectTexts, signIn, signOut } from './support.ts'
import type { App } from './support.ts'

export function testSignIn(app: App) {
  it('signs in only with the right password, and stores none', async () => {
    const { email } = await app.signUp('Ann')
    await expectStatuses(
      [200, app.client(), 'POST', app.authPath('sign-in'), { email, password: PASSWORD }],
      [401, app.client(), 'POST', app.authPath('sign-in'), { email, password: 'another password' }],
      [401, app.client(), 'POST', app.authPath('sign-in'), { email: 'nobody@example.com', password: PASSWORD }],
      [400, app.client(), 'POST', app.authPath('sign-up'), { name: 'Eve', email: 'eve@example.com', password: 'short' }],
      [401, app.client(), 'GET', '/api/me'],
    )
    const again = await app.client().send('POST', app.authPath('sign-up'), { name: 'Eve', email, password: PASSWORD })
    expect([409, 422]).toContain(again.status)

    const tables = app.database().prepare('select name from sqlite_master where type = \'table\'').all()
    const stored = JSON.stringify(tables.map(({ name }) => app.database().prepare(`select * from ${name}`).all()))
    expect(stored).toContain(email)
    expect(stored).not.toContain(PASSWORD)
  })

  it('takes no role from a sign-up, and ends a session that has expired', async () => {
    const eve = await app.signUp('Eve', { role: 'admin' })
    expect((await eve.get('/api/me')).roles).toEqual(['user'])
    app.database().prepare('update sessions set expiresAt = 1 where userId = ?').run(eve.id)
    await expectStatuses([401, eve, 'GET', '/api/me'])
  })

  app.inBrowser('signs up, and keeps nothing of the user after sign-out', async (page) => {
    const bob = await app.signUp('Bob')
    await visit(page, app.url('/'))
    expect(page.url()).toMatch(/\/login\?redirect=/)
    await page.getByLabel('I am new here').check()
    await page.getByLabel('Name').fill('Cleo')
    await signIn(page, { email: 'cleo@example.com' })
    await expectTexts(page.locator('h1'), ['Hello, Cleo'])

    const cookie = (await page.context().cookies()).map(({ name, value }) => `${name}=${value}`).join('; ')
    await expectStatuses([200, app.client({ cookie }), 'GET', '/api/me'])
    await visit(page, app.url('/'))
    await signOut(page)
    await expectStatuses([401, app.client({ cookie }), 'GET', '/api/me'])
    expect(await page.evaluate('JSON.stringify(useNuxtApp().payload.data)')).not.toContain('Cleo')
    await page.goBack()
    await page.waitForURL(/\/login\?redirect=/)

    await page.getByLabel('Email').fill(bob.email)
    await page.getByLabel('Password').fill('another password')
    await button(page, 'Continue').click()
    await page.getByText('That did not work').waitFor()
    await signIn(page, bob)
    await expectTexts(page.locator('h1'), ['Hello, Bob'])
  })
}
