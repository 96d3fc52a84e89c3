import { beforeAll, expect, it } from 'vitest'
import { visit } from '../../support/browser.ts'
import { button, expectStatuses, expectTexts, link, signIn, signOut } from './support.ts'
import type { App } from './support.ts'

export function testTenants(app: App) {
  let ann, bob, admin, rocket, engine, merger

  // Ann owns acme and is a member of bolt, which Bob owns.
  beforeAll(async () => {
    [ann, bob, admin] = [await app.signUp('Ann'), await app.signUp('Bob'), await app.signUpAdmin('Ada')]
    await ann.json('POST', '/api/orgs', { id: 'acme' })
    await bob.json('POST', '/api/orgs', { id: 'bolt' })
    await bob.json('POST', '/api/orgs/bolt/members', { email: ann.email, role: 'member' })
    const create = async (user, org, name) => (await user.json('POST', `/api/orgs/${org}/projects`, { name })).id
    rocket = await create(ann, 'acme', 'Rocket')
    engine = await create(bob, 'bolt', 'Engine')
    merger = await create(bob, 'bolt', 'Merger')
    await bob.json('PATCH', `/api/orgs/bolt/projects/${merger}`, { private: true })
  })

  it('lists by the role in the organisation of the URL', async () => {
    const names = async (user, path) => (await user.get(`/api/orgs/${path}`)).map(row => row.name)
    expect(await names(ann, 'acme/projects')).toEqual(['Rocket'])
    expect(await names(ann, 'bolt/projects')).toEqual(['Engine'])
    expect(await names(bob, 'bolt/projects')).toEqual(['Engine', 'Merger'])
    expect(await names(ann, 'acme/members')).toEqual(['Ann'])
    expect(await names(ann, 'bolt/members')).toEqual([])
    for (const outsider of [bob, admin, app.client()]) expect(await names(outsider, 'acme/projects')).toEqual([])
  })

  it('keeps every write inside its organisation', () => expectStatuses(
    [401, app.client(), 'POST', '/api/orgs/acme/projects', { name: 'Mine' }],
    [403, bob, 'POST', '/api/orgs/acme/projects', { name: 'Mine' }],
    [400, bob, 'POST', '/api/orgs/bolt/projects', { name: 'Mine', orgId: 'acme' }],
    [400, bob, 'POST', '/api/orgs/bolt/projects', { name: 'Hers', creatorId: ann.id }],
    [404, ann, 'PATCH', `/api/orgs/acme/projects/${engine}`, { name: 'Mine' }],
    [403, ann, 'PATCH', `/api/orgs/bolt/projects/${engine}`, { name: 'Mine' }],
    [404, ann, 'PATCH', `/api/orgs/bolt/projects/${merger}`, { name: 'Mine' }],
    [400, ann, 'PATCH', `/api/orgs/acme/projects/${rocket}`, { orgId: 'bolt' }],
    [400, ann, 'PATCH', `/api/orgs/acme/projects/${rocket}`, {}],
  ))

  it('lets nobody make themselves an owner', () => expectStatuses(
    [401, app.client(), 'POST', '/api/orgs', { id: 'core' }],
    [409, bob, 'POST', '/api/orgs', { id: 'acme' }],
    [403, bob, 'POST', '/api/orgs/acme/members', { email: bob.email, role: 'owner' }],
    [403, ann, 'POST', '/api/orgs/bolt/members', { email: ann.email, role: 'owner' }],
    [409, bob, 'POST', '/api/orgs/bolt/members', { email: ann.email, role: 'member' }],
  ))

  it('guards the pages', () => expectStatuses(
    [200, ann, 'GET', '/orgs/acme/members'],
    [403, ann, 'GET', '/orgs/bolt/members'],
    [403, bob, 'GET', '/orgs/acme'],
    [302, app.client(), 'GET', '/orgs/acme'],
  ))

  app.inBrowser('changes the menu, the list and the form with the organisation', async (page) => {
    const [menu, projects] = [page.locator('main nav a'), page.locator('li > span')]
    await visit(page, app.url('/orgs/acme'))
    await signIn(page, ann)
    await expectTexts(menu, ['Projects', 'Members'])
    await expectTexts(projects, ['Rocket'])
    expect(await page.getByLabel('Private').isEnabled()).toBe(true)

    await link(page, 'Organisations').click()
    await expectTexts(page.locator('li'), ['acme (owner)', 'bolt (member)'])
    await link(page, 'bolt').click()
    await expectTexts(projects, ['Engine'])
    await expectTexts(menu, ['Projects'])
    expect(await button(page, 'Save').count()).toBe(0)

    await page.getByLabel('New project').fill('Wheel')
    await button(page, 'Add').click()
    await page.getByLabel('Name').fill('Wing')
    expect(await page.getByLabel('Private').isEnabled()).toBe(false)
    await button(page, 'Save').click()
    await expectTexts(projects, ['Engine', 'Wing'])

    await signOut(page)
    expect(await page.evaluate('JSON.stringify(useNuxtApp().payload.data)')).not.toContain('Wing')
    await page.goBack()
    await page.waitForURL(/\/login\?redirect=/)
    await signIn(page, bob)
    await expectTexts(menu, ['Projects', 'Members'])
    await expectTexts(projects, ['Engine', 'Merger', 'Wing'])
  })

  app.inBrowser('creates an organisation, and adds a member', async (page) => {
    await visit(page, app.url('/orgs'))
    await signIn(page, bob)
    await page.getByLabel('New organisation').fill('core')
    await button(page, 'Create').click()
    await link(page, 'Members').click()
    await page.getByLabel('Email').fill(ann.email)
    await button(page, 'Add').click()
    await expectTexts(page.locator('li'), ['Ann: member', 'Bob: owner'])
  })
}
