import { expect, it } from 'vitest'
import { visit } from '../../support/browser.ts'
import { seedPosts } from './routes.ts'
import { button, expectStatuses, expectTexts, link, signIn, signOut } from './support.ts'
import type { App } from './support.ts'

const REASON = 'Un article publié ne peut pas être supprimé'

export function testI18n(app: App) {
  it('guards a translated path, and sends a guest to sign in in that language', async () => {
    await expectStatuses(
      [200, await app.signUpAdmin('Ada'), 'GET', '/fr/comptes'],
      [403, await app.signUp('Ann'), 'GET', '/fr/comptes'],
    )
    const { headers } = await app.client().send('GET', '/fr/comptes')
    expect(decodeURIComponent(headers.get('location')!)).toBe('/fr/connexion?redirect=/fr/comptes')
  })

  app.inBrowser('keeps the language through sign-in, the menu and sign-out', async (page) => {
    const [ann, admin] = [await app.signUp('Ann'), await app.signUpAdmin('Ada')]
    await visit(page, app.url('/fr/comptes'))
    await signIn(page, admin)
    expect(page.url()).toBe(app.url('/fr/comptes'))
    await expectTexts(page.locator('nav a'), ['Accueil', 'Articles', 'Comptes'])
    expect(await link(page, 'Comptes').getAttribute('href')).toBe('/fr/comptes')
    await signOut(page)
    expect(page.url()).toBe(app.url('/fr/connexion'))
    await signIn(page, ann)
    expect(page.url()).toBe(app.url('/fr'))
    await expectTexts(page.locator('nav a'), ['Accueil', 'Articles'])
  })

  app.inBrowser('translates a reason, from a 403 and from a check', async (page) => {
    const { ann, admin, draft } = await seedPosts(app)
    await visit(page, app.url(draft.replace('/api', '/fr')))
    await signIn(page, ann)
    await button(page, 'Delete').waitFor()
    await admin.json('PATCH', draft, { published: true })
    await button(page, 'Delete').click()
    await expectTexts(page.locator('form [role=alert]'), [REASON])

    await button(page, 'Save').click()
    await link(page, 'Edit').first().click()
    await expectTexts(page.locator('small'), [REASON])
    await link(page, 'English').click()
    await expectTexts(page.locator('small'), ['A published post cannot be deleted'])
  })
}
