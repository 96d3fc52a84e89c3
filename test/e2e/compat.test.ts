import { readFileSync, readdirSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, beforeAll, describe, expect, it } from 'vitest'
import { root } from '../support/aliases.ts'
import { buildApp, scratch, serve } from '../support/app.ts'
import { chromiumPath, launchBrowser, newPage, visit } from '../support/browser.ts'

const files = {
  'nuxt.config.ts': `export default defineNuxtConfig({
    modules: [${JSON.stringify(join(root, 'src/module'))}],
    compatibilityDate: '2025-07-15',
    sourcemap: { client: true, server: true },
  })`,

  'server/access.ts': `
    import { createGuantr, fromUnstorage, toChecker } from 'nuxt-can/compat/guantr'

    let guantr
    const load = () => guantr ??= createGuantr((allow, deny) => {
      allow('edit', ['note', { by: ['eq', '$ctx.name'] }])
      deny('edit', ['note', { locked: ['eq', true] }])
    }, { storage: fromUnstorage(useStorage('rules')) })

    export default defineServerAccess({
      policy: async subject => toChecker(await load(), subject),
      subject: event => getCookie(event, 'user') ? { name: getCookie(event, 'user'), token: 'kept-on-the-server' } : null,
      only: event => getHeader(event, 'x-key')?.split(' '),
    })`,

  'server/api/edit.ts': `export default defineEventHandler(event => authorize(event, 'edit', 'note', { by: 'author' }))`,

  'app/app.vue': `
    <script setup>
    import { createStorage } from 'unstorage'
    import driver from 'unstorage/drivers/localstorage'
    import { createGuantr, fromUnstorage } from 'nuxt-can/compat/guantr'

    const notes = ref([{ id: 1, by: 'author' }, { id: 2, by: 'editor' }, { id: 3, by: 'author', locked: true }])
    onMounted(() => window.openGuantr = () => createGuantr({ storage: fromUnstorage(createStorage({ driver: driver({ base: 'app' }) })) }))
    </script>

    <template>
      <main><p v-for="note in notes" :key="note.id" v-can="can.note(note).edit">edit {{ note.id }};</p></main>
      <button @click="notes.push({ id: 4, by: 'editor' }, { id: 5, by: 'author' })">more</button>
    </template>`,
}

let dir, server
beforeAll(async () => {
  await buildApp(dir = scratch(files))
  server = await serve(dir)
})
afterAll(async () => {
  await server?.stop()
  rmSync(dir, { recursive: true, force: true })
})

it('renders and enforces Guantr\'s rules for each user', async () => {
  for (const [user, shown, status] of [['author', ['edit 1;'], 200], ['editor', ['edit 2;'], 403], ['', null, 401]]) {
    const headers = { cookie: `user=${user}` }
    const html = await (await fetch(server.url, { headers })).text()
    expect(html.match(/edit \d;/g)).toEqual(shown)
    expect(html).not.toContain('kept-on-the-server')
    expect((await fetch(`${server.url}/api/edit`, { headers })).status).toBe(status)
  }
})

it.each([['note.edit', ['edit 1;'], 200], ['note.read', null, 403]])('narrows them to the key %s', async (key, shown, status) => {
  const headers = { 'cookie': 'user=author', 'x-key': key }
  expect((await (await fetch(server.url, { headers })).text()).match(/edit \d;/g)).toEqual(shown)
  expect((await fetch(`${server.url}/api/edit`, { headers })).status).toBe(status)
})

it.each(['public', 'server/chunks'])('ships in %s only the entry that the app imports', (folder) => {
  const output = join(dir, '.output', folder)
  const sources = readdirSync(output, { recursive: true })
    .filter(name => name.endsWith('.map'))
    .flatMap(name => JSON.parse(readFileSync(join(output, name), 'utf8')).sources)
  expect(new Set(sources.flatMap(source => source.match(/(?<=runtime\/compat\/)\w+(?=\/)/) ?? []))).toEqual(new Set(['guantr']))
})

describe.skipIf(!chromiumPath)('in a browser', () => {
  let browser
  beforeAll(async () => void (browser = await launchBrowser()))
  afterAll(() => browser?.close())

  it('answers from the server\'s snapshot, for new records too', async () => {
    const { page, problems } = await newPage(browser)
    await page.context().addCookies([{ name: 'user', value: 'author', url: server.url }])
    await visit(page, server.url)
    await page.click('button')
    await expect.poll(() => page.textContent('main')).toBe('edit 1;edit 5;')
    expect(problems).toEqual([])
  })

  it('keeps rules in localStorage, and refuses when they are damaged', async () => {
    const { page, problems } = await newPage(browser)
    const ask = () => page.evaluate('openGuantr().then(guantr => Promise.all([1, 2].map(id => guantr.can("read", ["note", { id }]))))')
    await visit(page, server.url)
    await page.evaluate('openGuantr().then(guantr => guantr.setRules(allow => allow("read", ["note", { id: ["eq", 1n] }])))')
    await visit(page, server.url)
    expect(await ask()).toEqual([true, false])
    expect(await page.evaluate('JSON.parse(localStorage["app:guantr:rules"]).version')).toBe(1)
    expect(problems).toEqual([])

    await page.evaluate('localStorage["app:guantr:rules"] = localStorage["app:guantr:rules"].slice(0, -2)')
    expect(await ask()).toEqual([false, false])
    expect(problems[0]).toContain('does not hold rules')
  })
})
