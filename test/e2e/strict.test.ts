import { rmSync } from 'node:fs'
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest'
import { buildApp, nuxtBin, scratch, serve, writeFiles } from '../support/app.ts'
import { chromiumPath, launchBrowser, newPage, visit } from '../support/browser.ts'
import { marks, send } from '../support/http.ts'

/** `settings` is the source of an object: whether the policy is `strict`, has a `typo`, and is given `asFunction`. */
const accessFile = (settings: string) => `
  import { defineAccess } from 'nuxt-can/core'

  const { strict, typo, asFunction } = ${settings}
  const policy = defineAccess({
    strict,
    tenantField: { note: 'orgId' },
    rules: [
      { effect: 'allow', action: 'view', resource: 'lobby' },
      { effect: 'deny', action: 'read', resource: 'post', condition: { '$ctx.banned': ['eq', true] } },
      { effect: 'deny', action: typo ? 'udpate' : 'update', resource: 'post', condition: { by: ['neq', '$ctx.id'] } },
      { effect: 'allow', action: 'update', resource: 'note', writeMask: { title: true, orgId: true } },
    ],
    roles: {
      member: { rules: [{ effect: 'allow', action: ['read', 'update'], resource: 'post' }] },
      muted: { rules: [{ effect: 'deny', action: 'view', resource: 'lobby' }] },
    },
  })

  export default defineServerAccess({
    policy: asFunction ? subject => policy.for(subject) : policy,
    subject: async event => (await getUserSession(event)).user ?? null,
    scope: () => 'acme',
  })`

const files = {
  'nuxt.config.ts': `export default defineNuxtConfig({
    modules: ['../../src/module', 'nuxt-auth-utils'],
    devtools: { enabled: false },
    runtimeConfig: { session: { password: 'x'.repeat(32), cookie: { secure: false } } },
    routeRules: { '/api/posts': { can: 'post.read' } },
    sourcemap: false,
    compatibilityDate: '2026-12-01',
    nuxtCan: { permissions: { post: ['read', 'update'], lobby: ['view'], note: ['update'] } },
  })`,
  'public/favicon.ico': '',
  'app/pages/index.vue': `<script setup>const missing = ref()</script>
    <template>
      <main>
        <p v-can="can.post.read">[read]</p>
        <p v-can="can.lobby.view">[lobby]</p>
        <p v-can="can.post({ by: 'u-4711' }).update">[own]</p>
        <p v-can="can.lobby(missing).view">[missing]</p>
        <NuxtLink to="/posts">Posts</NuxtLink>
        <NuxtLink to="/lobby">Lobby</NuxtLink>
      </main>
    </template>`,
  'app/pages/posts.vue': `<script setup>definePageMeta({ can: 'post.read' })</script><template><h1>Open</h1></template>`,
  'app/pages/lobby.vue': `<script setup>definePageMeta({ can: 'lobby.view' })</script><template><h1>Open</h1></template>`,
  'app/error.vue': `<script setup>defineProps(['error'])</script><template><h1>{{ error.statusCode }}</h1></template>`,
  'server/api/login.post.ts': `export default defineEventHandler(async event => replaceUserSession(event, { user: await readBody(event) }))`,
  'server/api/posts.ts': `export default defineEventHandler(() => [])`,
  'server/api/read.ts': `export default defineEventHandler(event => authorize(event, 'read', 'post'))`,
  'server/api/lobby.ts': `export default defineEventHandler(event => authorize(event, 'view', 'lobby'))`,
  'server/api/not-found.ts': `export default defineEventHandler(event => authorize(event, 'read', 'post', [].find(Boolean)))`,
  'server/api/note.post.ts': `export default defineEventHandler(async (event) => {
    const { orgId, changes } = await readBody(event)
    return authorize(event, 'update', 'note', { orgId }, { changes })
  })`,
  'server/api/update.post.ts': `export default defineEventHandler(async event => authorize(event, 'update', 'post', await readBody(event)))`,
}

const member = { id: 'u-4711', roles: ['member'], banned: false }
const withoutBanned = { id: 'u-4711', roles: ['member'] }
const withRole = { id: 'u-4711', role: 'member,muted', banned: false }

const MISSPELT = 'rules[2] names the action "udpate" on "post". Did you mean "update"?'
const JSON_ONLY = { accept: 'application/json' }

async function signIn(server, user) {
  if (!user) return {}
  const { headers } = await send(server.url, '/api/login', {}, user)
  return { cookie: headers['set-cookie']!.at(-1)!.split(';')[0] }
}

async function ask(server, user, path, body?) {
  return send(server.url, path, { ...await signIn(server, user), ...path.startsWith('/api') && JSON_ONLY }, body)
}

async function statuses(server, user, paths) {
  return (await Promise.all(paths.map(path => ask(server, user, path)))).map(({ status }) => status)
}

const logOf = server => expect.poll(server.log, { timeout: 30_000 })

describe('a built app', () => {
  let dir, server, browser
  const start = settings => serve(dir, { env: { POLICY: JSON.stringify(settings) } })

  async function startForTest(settings) {
    const started = await start(settings)
    onTestFinished(started.stop)
    return started
  }

  beforeAll(async () => {
    dir = scratch({ ...files, 'server/access.ts': accessFile('JSON.parse(process.env.POLICY)') })
    await buildApp(dir)
    server = await start({ strict: true })
    if (chromiumPath) browser = await launchBrowser()
  })

  afterAll(async () => {
    await browser?.close()
    await server?.stop()
    rmSync(dir, { recursive: true, force: true })
  })

  it('warns of a route rule that can never pass when it first sees the policy behind a function', async () => {
    const POLICY = JSON.stringify({ strict: true, asFunction: true })
    const NUXT_NITRO_ROUTE_RULES = JSON.stringify({ '/api/notes': { can: 'note.update' } })
    const started = await serve(dir, { env: { POLICY, NUXT_NITRO_ROUTE_RULES } })
    onTestFinished(started.stop)
    const warnings = () => started.log().match(/routeRules\['\/api\/notes'\] can never pass/g) ?? []
    expect(warnings()).toHaveLength(0)
    await statuses(started, null, ['/api/lobby', '/api/lobby'])
    await expect.poll(warnings).toHaveLength(1)
  })

  const PATHS = ['/api/read', '/api/posts', '/posts', '/api/lobby', '/lobby']

  it.each([
    ['a whole session', member, [200, 200, 200, 200, 200]],
    ['a session that lacks a key', withoutBanned, [403, 403, 403, 200, 200]],
    ['a session with role and no roles', withRole, [403, 403, 403, 403, 403]],
  ])('answers %s alike in authorize, route rules and page guards', async (_, user, expected) => {
    expect(await statuses(server, user, PATHS)).toEqual(expected)
  })

  it.skipIf(!chromiumPath).each([
    ['a whole session', member, '[read][lobby][own]', 'Posts', 'Open'],
    ['a session that lacks a key', withoutBanned, '[lobby][own]', 'Posts', '403'],
    ['a session with role and no roles', withRole, '', 'Lobby', '403'],
  ])('answers %s alike in the browser', async (_, user, shown, link, heading) => {
    const { page, problems } = await newPage(browser)
    await page.request.post(`${server.url}/api/login`, { data: user })
    await visit(page, server.url)
    expect(marks((await ask(server, user, '/')).text)).toBe(shown)
    expect(marks(await page.innerHTML('main'))).toBe(shown)
    expect(problems).toEqual([])

    await page.evaluate('window.sameDocument = true')
    await page.getByRole('link', { name: link }).click()
    expect(await page.textContent('h1')).toBe(heading)
    expect(await page.evaluate('window.sameDocument')).toBe(true)
  })

  it('refuses a record that is undefined, and allows when the argument is left out', async () => {
    const { status, text } = await ask(server, member, '/api/not-found')
    expect([status, JSON.parse(text).data]).toEqual([403, { code: 'invalid-record' }])
    expect((await ask(server, member, '/api/read')).status).toBe(200)
  })

  it('logs the cause of each slip once, with no values', async () => {
    const fresh = await startForTest({ strict: true })
    for (const by of [90210, 90211]) {
      await ask(fresh, withoutBanned, '/api/read')
      await ask(fresh, member, '/api/not-found')
      expect((await ask(fresh, member, '/api/update', { by })).status).toBe(403)
    }
    await ask(fresh, withRole, '/api/lobby')
    await logOf(fresh).toContain('It has "role", but a policy reads "roles"')

    for (const cause of ['"$ctx.banned" is missing from the subject', 'it is undefined, as a row', '"by" is a number, but "$ctx.id" is text']) {
      expect(fresh.log().split(cause), cause).toHaveLength(2)
    }
    expect(fresh.log()).not.toMatch(/u-4711|9021[01]|member,muted|acme|\] 403 /)
  })

  it('does not start with a misspelt name in a strict policy', async () => {
    await expect(startForTest({ strict: true, typo: true })).rejects.toThrow(MISSPELT)
  })

  it('answers 500 for as long as a function gives a checker of that policy', async () => {
    const hidden = await startForTest({ strict: true, typo: true, asFunction: true })
    expect(hidden.log()).not.toContain('udpate')
    for (const path of ['/api/read', '/api/read', '/api/posts', '/posts']) {
      const { status, text } = await ask(hidden, member, path)
      expect(status, path).toBe(500)
      expect(text).not.toContain('udpate')
    }
    await logOf(hidden).toContain(MISSPELT)
  })

  it('starts with a lenient policy, which grants each slip in silence', async () => {
    const lenient = await startForTest({ typo: true })
    expect(await statuses(lenient, withoutBanned, ['/api/read', '/api/posts', '/posts', '/api/not-found'])).toEqual([200, 200, 200, 200])
    expect(await statuses(lenient, withRole, ['/api/lobby', '/lobby'])).toEqual([200, 200])
    expect((await ask(lenient, member, '/api/update', { by: 'somebody else' })).status).toBe(200)
    expect(lenient.log()).not.toContain('[nuxt-can]')
  })
})

describe('nuxt dev', () => {
  const RECOMMENDATION = 'Add strict: true to your policy'
  let dir, server
  const linesWith = (text, from = 0) => server.log().slice(from).split('\n').filter(line => line.includes(text))

  beforeAll(async () => {
    dir = scratch({ ...files, 'server/access.ts': accessFile('{ typo: true }') })
    server = await serve(dir, { args: [nuxtBin, 'dev', '--no-fork'] })
    await vi.waitFor(async () => expect(await statuses(server, null, ['/api/lobby'])).toEqual([200]), { timeout: 120_000 })
  })

  afterAll(async () => {
    await server?.stop()
    rmSync(dir, { recursive: true, force: true, maxRetries: 3 })
  })

  it('logs the misspelt name of a lenient policy, and recommends strict once', async () => {
    await logOf(server).toContain(RECOMMENDATION)
    expect(linesWith(MISSPELT)).toHaveLength(1)
    expect(linesWith(RECOMMENDATION)).toHaveLength(1)
  })

  it('warns where strict would have refused', async () => {
    expect((await ask(server, withoutBanned, '/api/read')).status).toBe(200)
    await logOf(server).toMatch(/Allowed, but strict: true would refuse it.*"\$ctx\.banned" is missing from the subject/)
  })

  describe.each([['authorize', '/api/read'], ['a route rule', '/api/posts'], ['a page guard', '/posts']])('a refusal by %s', (_, path) => {
    it.each([
      ['a guest', null, 401, ['no rule allows it', 'A guest. Roles held: none']],
      ['a user with a role that the policy lacks', { ...member, roles: ['muted', 'membre'] }, 403, ['no rule allows it', 'Roles held: "muted"', 'lacks: "membre"']],
      ['a banned user', { ...member, banned: true }, 403, ['denied by rules[1]', '$ctx.banned is true', 'Roles held: "member"']],
    ])('logs one line for %s', async (_, user, status, parts) => {
      const from = server.log().length
      expect((await ask(server, user, path)).status).toBe(status)
      // The log keeps its order, so all lines of the first request come before this one.
      await ask(server, null, '/api/not-found')
      await expect.poll(() => linesWith('401 GET /api/not-found', from), { timeout: 10_000 }).toHaveLength(1)

      const lines = linesWith('[nuxt-can] 40', from).filter(line => !line.includes('/api/not-found'))
      expect(lines).toEqual([expect.stringContaining(`[nuxt-can] ${status} GET ${path}: `)])
      for (const part of [...parts, 'Scope: "acme"']) expect(lines[0]).toContain(part)
    })
  })

  it.each([
    [{ orgId: 'bolt' }, /denied by tenantField\.note.*here orgId is "bolt", scope is "acme"/],
    [{ orgId: 'acme', changes: { orgId: 'bolt' } }, /update note: tenantField refuses changes that may set orgId to anything but the scope/],
    [{ orgId: 'acme', changes: { orgId: null, by: 1 } }, /update note: no write mask has by\. Also, tenantField refuses/],
  ])('gives the true cause when %j is refused for its tenant', async (body, cause) => {
    const from = server.log().length
    expect((await send(server.url, '/api/note', { ...JSON_ONLY, ...await signIn(server, member) }, body)).status).toBe(403)
    await expect.poll(() => linesWith('403 POST /api/note', from), { timeout: 10_000 }).toEqual([expect.stringMatching(cause)])
  })

  it('recommends nothing with strict: false, and still logs the name', async () => {
    const from = server.log().length
    writeFiles(dir, { 'server/access.ts': accessFile('{ strict: false, typo: true }') })
    await expect.poll(() => linesWith(MISSPELT, from), { timeout: 60_000 }).toHaveLength(1)
    await ask(server, null, '/api/read')
    await expect.poll(() => linesWith('401 GET /api/read', from), { timeout: 10_000 }).toHaveLength(1)
    expect(linesWith(RECOMMENDATION, from)).toEqual([])
  })
})
