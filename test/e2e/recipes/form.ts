import { expect } from 'vitest'
import { visit } from '../../support/browser.ts'
import { seedPosts } from './routes.ts'
import { button, expectTexts, link, signIn, signOut } from './support.ts'
import type { App } from './support.ts'

const fieldsOf = page => page.locator('form label').evaluateAll(labels =>
  labels.map(label => label.textContent.trim().split(/\s/)[0] + (label.control.disabled ? ' (locked)' : '')))

export function testForm(app: App) {
  app.inBrowser('lets an author add, edit and delete, but not publish', async (page) => {
    const { ann } = await seedPosts(app)
    await visit(page, app.url('/posts'))
    await signIn(page, ann)
    await page.getByLabel('New post').fill('Idea')
    await button(page, 'Add').click()
    await expectTexts(page.locator('li'), ['Idea Edit', 'News Edit', 'Draft Edit'])

    await link(page, 'Edit').first().click()
    await page.getByLabel('Title').fill('Plan')
    expect(await fieldsOf(page)).toEqual(['Title', 'Notes', 'Published (locked)'])
    await button(page, 'Save').click()
    await expectTexts(page.locator('li'), ['Plan Edit', 'News Edit', 'Draft Edit'])

    await link(page, 'Edit').first().click()
    await button(page, 'Delete').click()
    await expectTexts(page.locator('li'), ['News Edit', 'Draft Edit'])
  })

  app.inBrowser('lets an admin publish, and shows the next user none of the notes', async (page) => {
    const { bob, admin, draft } = await seedPosts(app)
    await visit(page, app.url(draft.replace('/api', '')))
    await signIn(page, admin)
    await page.getByLabel('Published').check()
    expect(await fieldsOf(page)).toEqual(['Title', 'Notes', 'Published'])
    await button(page, 'Save').click()
    await expectTexts(page.locator('li'), ['Draft Edit', 'News Edit'])

    await signOut(page)
    expect(await page.evaluate('JSON.stringify(useNuxtApp().payload.data)')).not.toContain('Secret')
    await signIn(page, bob)
    await link(page, 'Posts').click()
    await expectTexts(page.locator('li'), ['Draft View', 'News View'])
    await link(page, 'View').first().click()
    await expectTexts(page.locator('small'), ['A published post cannot be deleted'])
    expect(await fieldsOf(page)).toEqual(['Title (locked)', 'Published (locked)'])
    expect(await page.locator('form button').count()).toBe(0)
  })
}
