import { createSubjectCan, extractEnvironment, generatePermissionMap } from 'nuxt-can/server/generic'
import { expect, it, vi } from 'vitest'
import { createEngine } from './world.ts'

const engine = createEngine()

it('checks one subject, on records that are not loaded', async () => {
  const can = createSubjectCan(engine, 'admin')
  expect(await Promise.all([can('delete', 'posts', '1'), can('delete', 'posts', 'pinned'), can('update', 'posts', '1')])).toEqual([true, false, false])
  expect(await Promise.all(['eu', 'us'].map(scope => createSubjectCan(engine, 'accountant')('read', 'billing', undefined, scope)))).toEqual([true, false])
  expect(await Promise.all([undefined, 'unloadable'].map(id => createSubjectCan(engine, id)('read', 'posts')))).toEqual([false, false])
})

it('gives a map', async () => {
  const checks = [{ action: 'read', resource: 'posts' }, { action: 'delete', resource: 'posts', resourceId: '1' }]
  expect(await generatePermissionMap(engine, 'reader', checks)).toEqual({ 'read:posts': true, 'delete:posts:1': false })
})

it.each([headers => headers, headers => new Headers(headers)])('takes the environment from a request, and no address from a header (%#)', async (headersOf) => {
  const headers = headersOf({ 'user-agent': 'robot', 'x-forwarded-for': '198.51.100.1' })
  const reads = (resource, req) => createSubjectCan(engine, 'admin', extractEnvironment(req))('read', resource)
  expect(extractEnvironment({ ip: '198.51.100.2', headers })).toEqual({ ip: '198.51.100.2', userAgent: 'robot', timestamp: expect.any(Number) })
  expect(await Promise.all([reads('reports', { ip: '198.51.100.2' }), reads('reports', { headers }), reads('feeds', { headers })])).toEqual([true, false, false])
})

it('does not blame the record for an address that is unknown', async () => {
  using warn = vi.spyOn(console, 'warn').mockImplementation(() => {})
  await createSubjectCan(createEngine(), 'admin', extractEnvironment({ headers: {} }))('read', 'reports')
  expect(warn.mock.calls.join()).toContain('"$env.ip" is not known for this request.')
})
