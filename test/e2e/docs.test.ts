import { expect, it, onTestFinished } from 'vitest'
import { chromiumPath, launchBrowser, newPage, visit } from '../support/browser.ts'
import { filesOf, start } from '../support/docs.ts'

/** The apps of these pages take the user's id from a cookie. */
async function startDemo(files) {
  const { url, stop } = await start(files)
  onTestFinished(stop)
  const call = (user, method, path, body?) =>
    fetch(url + path, { method, headers: { 'cookie': `user=${user}`, 'content-type': 'application/json' }, body: JSON.stringify(body) })
  return { url, call }
}

const guide = filesOf('docs/guide.md')

it('runs the README, where one rule drives a template and a route', async () => {
  const { call } = await startDemo({
    ...filesOf('README.md'),
    'server/utils/demo.ts': guide['server/utils/demo.ts'].replace(/: Post(?:\[\])?/g, ''),
    'app/app.vue': '<template><EditButton :post="{ authorId: \'author\' }" /></template>',
  })
  const users = ['author', 'editor', 'guest']
  expect(await Promise.all(users.map(async user => (await (await call(user, 'GET', '/')).text()).includes('>Edit<')))).toEqual([true, false, false])
  expect(await Promise.all(users.map(async user => (await call(user, 'PUT', '/api/posts/1')).status))).toEqual([200, 403, 401])
})

it('runs the guide', async () => {
  const { url, call } = await startDemo(guide)
  for (const [status, ...request] of [
    [200, 'author', 'PATCH', '/api/posts/1', { title: 'Bridge opens' }],
    [403, 'author', 'PATCH', '/api/posts/2', { title: 'Nothing found' }],
    [401, 'guest', 'PATCH', '/api/posts/1', {}],
    [200, 'editor', 'PUT', '/api/posts/1/team', { team: 'news' }],
    [403, 'editor', 'PUT', '/api/posts/1/team', { team: 'sport' }],
    [403, 'editor', 'PATCH', '/api/posts/1', { team: 'sport' }],
    [403, 'author', 'GET', '/api/reports/summary'],
    [403, 'author', 'GET', '/report'],
  ]) expect([(await call(...request)).status, ...request]).toEqual([status, ...request])
  expect((await (await call('author', 'PATCH', '/api/posts/1', { authorId: 'editor' })).json()).data.fields).toEqual(['authorId'])

  if (!chromiumPath) return
  await using browser = await launchBrowser()
  const { page, problems } = await newPage(browser)
  await visit(page, url)
  expect(await page.locator('li').allInnerTexts()).toEqual(['Bridge opens Read only', 'Audit findings This post is locked'])
  await page.getByText('Be editor').click()
  await page.getByRole('button', { name: 'Edit', exact: true }).waitFor()
  await page.getByText('Report').click()
  await page.getByText('2 posts').waitFor()
  expect(problems).toEqual([])
})
