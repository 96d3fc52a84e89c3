import { expect, it } from 'vitest'
import { visit } from '../../support/browser.ts'
import { expectStatuses, expectTexts, link, signIn, signOut } from './support.ts'
import type { App } from './support.ts'

export function testMenu(app: App) {
  it('keeps the link, the page and its data for admins', async () => {
    const [ann, admin] = [await app.signUp('Ann'), await app.signUpAdmin('Ada')]
    const hasLink = async user => (await (await user.send('GET', '/')).text()).includes('href="/accounts"')
    expect([await hasLink(ann), await hasLink(admin)]).toEqual([false, true])
    await expectStatuses(
      [200, admin, 'GET', '/api/accounts'],
      [403, ann, 'GET', '/api/accounts'],
      [401, app.client(), 'GET', '/api/accounts'],
      [403, ann, 'GET', '/accounts'],
    )
    app.setRole(admin, 'user')
    await expectStatuses([403, admin, 'GET', '/api/accounts'])
  })

  app.inBrowser('follows sign-in and sign-out', async (page) => {
    const [ann, admin] = [await app.signUp('Ann'), await app.signUpAdmin('Ada')]
    const menu = page.locator('header nav a')
    await visit(page, app.url('/login'))
    await expectTexts(menu, [])
    await signIn(page, admin)
    await expectTexts(menu, ['Home', 'Posts', 'Accounts'])
    await link(page, 'Accounts').click()
    await page.getByText('Ada: admin').first().waitFor()
    await signOut(page)
    await expectTexts(menu, [])
    await signIn(page, ann)
    await expectTexts(menu, ['Home', 'Posts'])
  })
}
