import { describe, expect, it } from 'vitest'
import { computed, isRef, reactive, ref } from 'vue'
import { defineAccess } from 'nuxt-can/core'
import { createAccessState } from 'nuxt-can/vue'
import { captureConsole } from '../support/quiet.ts'

const logged = captureConsole()

const policy = defineAccess({
  rules(allow, deny) {
    allow('update', ['post', { by: ['eq', '$ctx.id'] }])
    deny('update', ['post', { locked: ['eq', true] }], { reason: 'Locked' })
  },
})
const checker = policy.for({ id: 1 }, { scope: 'acme' })

it('refuses everything before a source is set', () => {
  const { can, cannot, status } = createAccessState()
  expect([can.post.read, can('read', 'post'), cannot('read', 'post'), status.value]).toEqual([false, false, true, 'idle'])
})

it('takes a list, for every record and scope', () => {
  const { can, update } = createAccessState(['post.update', 'report.*', 'desk.users.read'])
  expect([can.post.update, can.post({}).update, can('update', 'post', 7, 'any'), can.report.view, can['desk.users'].read]).toEqual([true, true, true, true, true])
  expect([can.post.updater, can.post.read, can.reports.view, can.desk.users]).toEqual([false, false, false, false])
  update(['*'])
  expect([can.any.thing, can('', 'post'), can(undefined, 'post')]).toEqual([true, false, false])
  update(['*.read', 'post', 5])
  expect(can.post.read).toBe(false)
  expect(logged.join()).toContain('grant nothing')
})

it('takes a map, looked up exactly', () => {
  const { can, permissions } = createAccessState({ 'read:post': true, 'update:post:7': true, 'acme:drop:post': true, 'sign:post': 'yes', 'see:a\\:b': true })
  expect([can.post.read, can.post({ id: 7 }).update, can('update', 'post', '7'), can('drop', 'post', undefined, 'acme'), can('see', 'a:b')]).toEqual([true, true, true, true, true])
  expect([can.post({ id: 7 }).read, can.post({}).read, can.post.update, can.post.drop, can.post.sign, can('update', 'post:7')]).toEqual([false, false, false, false, false, false])

  const reads = computed(() => can.post.read)
  expect(reads.value).toBe(true)
  permissions.value['read:post'] = false
  expect(reads.value).toBe(false)
  permissions.value = { 'read:post': true }
  expect(reads.value).toBe(true)
})

describe.each([['checker', checker], ['snapshot', JSON.parse(JSON.stringify(checker.snapshot()))]])('with a %s', (_, source) => {
  const { can, check } = createAccessState(source)

  it('asks canSome without a record, or with an id', () => {
    expect([can.post.update, can('update', 'post', 'id-1'), can.post.delete]).toEqual([true, true, false])
  })

  it('asks about a record, also in a ref', () => {
    expect([{ by: 1 }, ref({ by: 1 }), { by: 2 }, { by: 1, locked: true }].map(post => can.post(post).update)).toEqual([true, true, false, false])
    expect(check('update', 'post', { by: 1, locked: true })).toMatchObject({ allowed: false, code: 'denied', reason: 'Locked' })
  })

  it('answers for its own scope only', () => {
    expect(['acme', undefined, 'other'].map(scope => can('update', 'post', { by: 1 }, scope))).toEqual([true, true, false])
    expect(check('update', 'post', { by: 1 }, 'other').allowed).toBe(false)
  })
})

it.each([null, undefined, ref(null), [], true, Promise.resolve({})])('refuses the record %o under any source', (record) => {
  for (const source of [['*'], checker, checker.snapshot(), { 'update:post': true }]) {
    const { can, cannot, check } = createAccessState(source)
    expect([can.post(record).update, can('update', 'post', record), !cannot('update', 'post', record), check('update', 'post', record).allowed]).toEqual([false, false, false, false])
  }
})

it('follows a getter or a ref, and never writes to it', () => {
  const store = reactive({ permissions: [] })
  const list = ref(['a.b'])
  const { can, update } = createAccessState(list)
  expect(can.a.b).toBe(true)
  list.value = []
  expect(can.a.b).toBe(false)
  update(() => store.permissions)
  store.permissions.push('a.b')
  expect([can.a.b, list.value]).toEqual([true, []])
})

it.each([
  'post.read', Promise.resolve(['*']), new Set(['*']), policy, { version: 9, rules: [] }, () => { throw new Error('no store') },
].map(source => [source]))('drops the old answers for bad source %#, and says why', (source) => {
  const { can, update, status } = createAccessState(['*'])
  update(source)
  expect([can.post.read, status.value]).toEqual([false, 'error'])
  expect(logged.join()).toContain('Everything is refused')
})

it('takes names that functions have, and leaves alone the keys that promises and Vue probe', async () => {
  const { can } = createAccessState(['name.length', 'call.apply', 'length.name'])
  expect([can.name.length, can.call.apply, can.length({}).name, can.apply.call, can.name.name]).toEqual([true, true, true, false, false])
  const all = createAccessState(['*']).can
  expect(await all).toBe(all)
  expect([isRef(all), isRef(all.post), all.post({}).then]).toEqual([false, false, undefined])
})
