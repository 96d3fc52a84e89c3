import { readFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { expect, it, onTestFinished } from 'vitest'
import { root } from '../support/aliases.ts'
import { buildApp, nuxt, run, scratch, serve } from '../support/app.ts'
import { chromiumPath, launchBrowser, newPage, visit } from '../support/browser.ts'

/** The code blocks of a page that begin with their own path. */
function filesOf(page) {
  const blocks = readFileSync(join(root, page), 'utf8').matchAll(/^```(?:ts|vue)\n((?:\/\/|<!--) (\S+\.(?:ts|vue)).*?)^```/gms)
  return Object.fromEntries([...blocks].map(([, code, path]) => [path, code.replace('modules: [\'nuxt-can\']', `modules: [${JSON.stringify(join(root, 'src/module'))}]`)]))
}

async function start(files) {
  const dir = scratch({ ...files, 'tsconfig.json': readFileSync(join(root, 'test/fixtures/server/tsconfig.json'), 'utf8') })
  onTestFinished(() => rmSync(dir, { recursive: true }))
  await buildApp(dir)
  await nuxt('prepare', dir)
  expect(await run(process.execPath, [join(root, 'node_modules/vue-tsc/bin/vue-tsc.js'), '--noEmit', '-p', '.nuxt/tsconfig.app.json'], dir)).toEqual({ ok: true, output: '' })
  const server = await serve(dir)
  onTestFinished(server.stop)
  const call = (user, method, path, body?) =>
    fetch(server.url + path, { method, headers: { 'cookie': `user=${user}`, 'content-type': 'application/json' }, body: JSON.stringify(body) })
  return { url: server.url, call }
}

const guide = filesOf('docs/guide.md')

it('runs the README, where one rule drives a template and a route', async () => {
  const { call } = await start({
    ...filesOf('README.md'),
    'server/utils/demo.ts': guide['server/utils/demo.ts'].replace(/: Post(?:\[\])?/g, ''),
    'app/app.vue': '<template><EditButton :post="{ authorId: \'author\' }" /></template>',
  })
  const users = ['author', 'editor', 'guest']
  expect(await Promise.all(users.map(async user => (await (await call(user, 'GET', '/')).text()).includes('>Edit<')))).toEqual([true, false, false])
  expect(await Promise.all(users.map(async user => (await call(user, 'PUT', '/api/posts/1')).status))).toEqual([200, 403, 401])
})

it('runs the guide, with its lists, forms and menus', async () => {
  const { url, call } = await start({
    ...guide,
    ...filesOf('docs/lists-and-forms.md'),
    'app/pages/form.vue': `<script setup lang="ts">const { data } = await useFetch('/api/posts/1')</script>
      <template><nav><MainMenu /></nav><PostForm v-if="data" :post="data" /></template>`,
  })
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

  const fetched = async () => (await call('author', 'GET', '/api/posts/1')).json()
  const before = await fetched()
  expect((await call('author', 'PUT', '/api/posts/1', { ...before, title: 'Bridge reopens', locked: true })).status).toBe(200)
  expect(await fetched()).toEqual({ ...before, title: 'Bridge reopens', _can: { update: { title: true } } })
  await call('author', 'PATCH', '/api/posts/1', { title: before.title })
  expect((await call('author', 'GET', '/api/posts/9')).status).toBe(404)
  const form = async user => (await (await call(user, 'GET', '/form')).text()).match(/<nav>.*<\/form>/s)[0].match(/Report| disabled/g)
  expect([await form('author'), await form('editor')]).toEqual([[' disabled'], ['Report']])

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
