import { AccessClient } from 'nuxt-can/client/vanilla'
import { buildPermissionKey } from 'nuxt-can/compat/duck-iam'
import { defineAccess } from 'nuxt-can/core'
import { expect, it, vi } from 'vitest'
import { listen } from '../frameworks/support.ts'
import { captureConsole } from '../support/quiet.ts'

const logged = captureConsole()
const map = { 'create:doc': true, 'delete:doc': false, 'share:doc': 'yes', 'edit:doc:7': true, 'north:print:doc': true, 'north:sign:doc:7': true, 'read:user': false }
const policy = defineAccess({ strict: true, rules(allow, deny) {
  allow(['edit', 'delete'], ['doc', { ownerId: '$ctx.id' }])
  deny('delete', 'doc')
  allow('*', 'note')
} })
const snapshot = JSON.parse(JSON.stringify(policy.for({ id: 1 }).snapshot()))

it('answers from a map, where only true grants', () => {
  const { can, cannot } = new AccessClient(map)
  expect([can('create', 'doc'), can('create', 'doc', undefined), can('edit', 'doc', 7), can('edit', 'doc', { id: 7 }), can('print', 'doc', undefined, 'north')]).not.toContain(false)
  expect([can('share', 'doc'), can('edit', 'doc'), can('create', 'doc', 8), can('create', 'doc', null), can('print', 'doc'), cannot('create', 'doc')]).not.toContain(true)
})

it('answers from a snapshot, for a record that has loaded', () => {
  const { can } = new AccessClient(snapshot)
  expect([can('edit', 'doc', { ownerId: 1 }), can('edit', 'doc')]).toEqual([true, true])
  expect([can('edit', 'doc', { ownerId: 2 }), can('edit', 'doc', undefined), can('edit', 'doc', { _can: { edit: false }, ownerId: 1 })]).not.toContain(true)
})

it('lists what is allowed on a resource', () => {
  const client = new AccessClient({ ...map, [buildPermissionKey('a:b', 'org:billing')]: true })
  expect(['doc', 'user', 'org:billing'].map(name => client.allowedActions(name))).toEqual([['create', 'edit', 'print', 'sign'], [], ['a:b']])
  expect([client.hasAnyOn('doc'), client.hasAnyOn('user')]).toEqual([true, false])
  client.update(snapshot)
  expect(['doc', 'user'].map(name => client.allowedActions(name))).toEqual([['edit'], []])
  expect(client.allowedActions('note')).toContain('*')
})

it('tells each listener of an update and a merge, though one throws', () => {
  const client = new AccessClient()
  const heard = vi.fn()
  client.subscribe(() => JSON.parse('{'))
  const stop = client.subscribe(heard)
  client.update({ 'a:doc': true, 'b:doc': true })
  client.merge({ 'b:doc': false })
  stop()
  client.update(null)
  expect(heard.mock.calls).toEqual([[{ 'a:doc': true, 'b:doc': true }], [{ 'a:doc': true, 'b:doc': false }]])
  expect([client.permissions, logged.length]).toEqual([{}, 3])
  expect(() => client.merge(snapshot)).toThrow('cannot be merged')
})

it.each([Promise.resolve(map), { version: 99, rules: [] }, 'create:doc'])('drops its answers for a source that cannot be read (%#)', (source) => {
  const client = new AccessClient(map)
  client.update(source)
  expect([client.can('create', 'doc'), client.hasAnyOn('doc')]).toEqual([false, false])
  expect(logged.join()).toContain('Everything is refused')
})

it('loads from a server, and rejects what is not a success', async () => {
  using server = await listen((req, res) => {
    const [status, body] = { '/ok': [200, JSON.stringify(map)], '/down': [503, JSON.stringify(map)], '/login': [200, '<html>'], '/null': [200, 'null'], '/later': [200, '{"version":99}'] }[req.url]
    res.writeHead(req.headers.authorization ? status : 401).end(body)
  })
  const load = path => AccessClient.fromServer(server.url + path, { headers: { authorization: 'ana' } })
  expect((await load('/ok')).can('create', 'doc')).toBe(true)
  await expect(load('/down')).rejects.toThrow('answered 503')
  for (const path of ['/login', '/null', '/later']) await expect(load(path)).rejects.toThrow()
})
