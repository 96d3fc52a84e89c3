import { describe, expect, it } from 'vitest'
import { defineAccess, fromSnapshot } from 'nuxt-can/core'
import { Engine, MemoryAdapter, defineRole } from 'nuxt-can/iam'
import { explainFor } from '../../src/runtime/devtools/explain.ts'
import { refusalOf } from '../../src/runtime/devtools/gate.ts'
import { overviewOf } from '../../src/runtime/devtools/overview.ts'
import { findChecks } from '../../src/setup/devtools/checks.ts'

describe('the gate', () => {
  const host = 'localhost:3000'

  it.each([
    { host },
    { 'host': '[::1]:3000', 'sec-fetch-site': 'none' },
    { 'host': '127.0.0.1:3000', 'origin': 'http://127.0.0.1:3000', 'sec-fetch-site': 'same-origin' },
    { host: 'shop.localhost', referer: 'https://shop.localhost/a' },
    { host: 'dev.test' },
    { host: 'a.team.test:80' },
  ])('answers %j', headers => expect(refusalOf(headers, ['dev.test', '.team.test'])).toBeUndefined())

  it.each([
    {},
    { host: 'other.test' },
    { host: 'localhost.other.test' },
    { host: '127.0.0.1.other.test' },
    { host: 'notteam.test' },
    { host, origin: 'http://localhost:4000' },
    { host, origin: 'null' },
    { host, referer: 'https://other.test/' },
    { host, 'sec-fetch-site': 'same-site' },
    { host, 'sec-fetch-site': 'cross-site' },
  ])('refuses %j', headers => expect(refusalOf(headers, ['dev.test', '.team.test'])).toContain('The nuxt-can tab'))
})

describe('finding checks', () => {
  const found = (source, file, permissions?) => findChecks(source, file, permissions).map(({ kind, resource, action, strict, line }) => `${line} ${kind} ${resource}.${action}${strict ? '!' : ''}`)

  it('reads scripts and templates, but no comment, text or directive', () => {
    expect(found(`<script setup lang="ts">
      // can('read', 'comment')
      const open = computed<boolean>(() => can.desk.users.list || can(action, 'post') || can[name].read)
      </script>
      <template>
        <p v-can="can.post.read" :class="{ on: $can.post(posts[0]).update }">can.text.read {{ cannot('view', "report") }}</p>
        <Cannot v-for="(a, i) of list" action="pay" resource="bill" @click="go(); can.bill.void && stop()" />
      </template>`, 'a.vue')).toEqual(['3 can desk.users.list', '6 can post.update', '6 can report.view', '7 <Can> bill.pay', '7 can bill.void'])
  })

  it('tells an authorize without a record, and takes check and plan only for declared names', () => {
    const source = `await authorize(event, 'read', 'post')\nawait authorize(event, \`update\`, 'post', <Post>post)\naccess.plan('read', 'post')\nwhen().check('resource.id', 'exists')`
    expect(found(source, 'a.ts', { post: ['read'] })).toEqual(['1 authorize post.read!', '2 authorize post.update', '3 can post.read'])
  })
})

describe('the server\'s answers', () => {
  const policy = defineAccess({
    rules: (allow) => {
      allow('edit', ['post', { by: ['eq', '$ctx.id'] }])
      allow('view', ['report', { '$ctx.plan': ['eq', 'pro'] }])
    },
    roles: { member: { rules: allow => allow('join', ['call', { '$env.open': ['eq', true] }]) } },
  })
  const question = { action: 'edit', resource: 'post', record: { by: 2 } }

  it('tell a guard that needs a record from one that needs only a subject', async () => {
    const { rows } = await overviewOf(policy, { pairs: [['post', 'edit'], ['post', 'burn']] })
    expect(rows.map(({ action, passable }) => [action, passable.some, passable.all])).toEqual([['join', true, true], ['edit', true, false], ['view', true, true], ['burn', false, false]])
  })

  it('explain for a function policy, in JSON whatever the subject holds', async () => {
    const access = { policy: user => policy.for(user), subject: () => ({ id: 1n }) }
    expect(await overviewOf(access.policy, { pairs: [] })).toEqual({})
    expect(JSON.stringify(await explainFor(access, {}, question))).toContain('by is $ctx.id (here by is 2, $ctx.id is 1)')
    const bare = await explainFor({ ...access, policy: user => fromSnapshot(policy.for(user).snapshot()) }, {}, question)
    expect([bare.decision.code, bare.rules]).toEqual(['no-rule', undefined])
  })

  it('take the scope and the environment from the request, unless they are given', async () => {
    const access = { policy, subject: () => ({ id: 1, scopedRoles: [{ role: 'member', scope: 'acme' }] }), scope: () => 'acme', environment: () => ({ open: true }) }
    const allowed = async extra => (await explainFor(access, {}, { action: 'join', resource: 'call', ...extra })).decision.allowed
    expect([await allowed({}), await allowed({ scope: 'other' }), await allowed({ environment: { open: false } }), await allowed({ subject: null })]).toEqual([true, false, false, false])
    await expect(allowed({ subject: { id: 1, roles: 'member' } })).rejects.toThrow('roles must be a list')
  })

  it('ignore the roles in an engine\'s session, as its requests do', async () => {
    const subject = { id: 'u1', roles: ['editor'] }
    const access = { policy: new Engine({ adapter: new MemoryAdapter({ roles: [defineRole('editor').grant('edit', 'post').build()] }) }), subject: () => subject }
    expect((await explainFor(access, {}, question)).decision.allowed).toBe(false)
    expect((await explainFor(access, {}, { ...question, subject })).decision.allowed).toBe(true)
  })
})
