import assert from 'node:assert/strict'
import { marks, send } from '../support/http.ts'

/** Named checks of the app that is served at `url`. */
export type Checks = Record<string, (url: string) => Promise<void>>

/** What `AllGuards.vue` shows each user. A guest sees what a viewer sees. */
export const SEEN = {
  editor: '[read][edit][report][pug edit][src edit]',
  viewer: '[read][no edit][pug no edit][src no edit]',
}

const get = (url: string, path: string, user?: string) => send(url, path, { accept: 'text/html', ...user && { cookie: `user=${user}` } })

async function assertStatus(url: string, path: string, user: string | undefined, expected: number): Promise<void> {
  const { status, text } = await get(url, path, user)
  assert.deepEqual({ path, user, status, shown: text.includes('PROTECTED') }, { path, user, status: expected, shown: expected === 200 })
}

async function assertEditorsOnly(url: string, path: string): Promise<void> {
  await assertStatus(url, path, 'editor', 200)
  await assertStatus(url, path, 'viewer', 403)
  await assertStatus(url, path, undefined, 401)
}

export const html: Checks = {
  async 'overlapping renders show each user their own guards'(url) {
    const users = Array.from({ length: 20 }, (_, i) => i % 2 ? 'viewer' as const : 'editor' as const)
    assert.deepEqual(await Promise.all(users.map(async user => marks((await get(url, '/', user)).text))), users.map(user => SEEN[user]))
  },
}

export const staticHtml: Checks = {
  async 'generated HTML holds a guest\'s guards, and no guarded page'(url) {
    assert.equal(marks((await get(url, '/')).text), SEEN.viewer)
    assert.doesNotMatch((await get(url, '/reports')).text, /PROTECTED/)
  },
}

export const pageGuard: Checks = {
  async 'a page guard refuses on the server'(url) {
    await assertStatus(url, '/reports', 'editor', 200)
    await assertStatus(url, '/reports', 'viewer', 403)
  },
}

export const api: Checks = {
  async 'authorize() checks the record'(url) {
    await assertEditorsOnly(url, '/api/posts/editor')
    await assertStatus(url, '/api/posts/other', 'editor', 403)
  },
  async 'a route rule guards a handler'(url) {
    await assertEditorsOnly(url, '/api/reports/total')
    await assertStatus(url, '/api/%72eports/total', 'viewer', 403)
  },
}

export const enforcement: Checks = {
  async 'a handler that checks nothing answers 500, unless it is public'(url) {
    await assertStatus(url, '/api/forgotten', 'editor', 500)
    for (const name of ['skipped', 'excepted']) assert.equal((await get(url, `/api/${name}`)).text, name)
  },
  async 'authorize() refuses without await'(url) {
    await assertEditorsOnly(url, '/api/unawaited')
  },
}

export const policyPages: Checks = {
  async 'a route rule guards a page, however it is spelt'(url) {
    await assertEditorsOnly(url, '/summary')
    for (const path of ['/Summary', '/summary/', '/%73ummary']) await assertStatus(url, path, 'viewer', 403)
  },
  async 'a personal page is private, and a cached one is a guest\'s'(url) {
    assert.match(String((await get(url, '/', 'editor')).headers['cache-control']), /private/)
    for (const user of ['editor', 'viewer']) assert.equal(marks((await get(url, '/cached', user)).text), SEEN.viewer)
  },
  async 'a server component renders for its user'(url) {
    assert.match((await get(url, '/island', 'editor')).text, /island open/)
    assert.doesNotMatch((await get(url, '/island', 'viewer')).text, /island open/)
    assert.match((await get(url, '/island', 'viewer')).text, /island shut/)
  },
}

export const devtools: Checks = {
  async 'the DevTools tab has its files, the guards and the policy'(url) {
    const tab = (name: string, body?: object) => send(url, `/_nuxt-can/devtools/${name}`, {}, body).then(reply => reply.text)
    assert.match(await tab(''), /<title>nuxt-can</)
    assert.match(await tab('main.js'), /^import /m)
    assert.match(await tab('guards'), /AllGuards\.vue/)
    assert.match(await tab('policy', { pairs: [['post', 'update']] }), /editor/)
  },
}

export const tenants: Checks = {
  async 'a role counts in its own tenant alone'(url) {
    for (const path of ['/orgs/acme/report', '/api/orgs/acme/total']) {
      await assertEditorsOnly(url, path)
      await assertStatus(url, path.replace('acme', 'bolt'), 'editor', 403)
    }
  },
}
