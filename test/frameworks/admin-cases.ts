import { HttpAdapter } from 'nuxt-can/adapters/http'
import { adapterContract } from 'nuxt-can/testing'
import { beforeEach, expect, it } from 'vitest'
import { as, call } from './support.ts'

export const JSON_TYPE = { 'content-type': 'application/json' }
export const ROLE = { id: 'agent', name: 'Agent', permissions: [{ action: 'read', resource: 'ticket' }] }

const MB = 1024 * 1024
const POLICY = { id: 'p', name: 'p', algorithm: 'deny-overrides', rules: [] }
const sized = bytes => JSON.stringify(POLICY).padEnd(bytes)

/** What every binding passes. `empty` gives the URL of an API on an empty store, which lets in `admin` and throws for `broken`. */
export function passesAdminCases(empty, { malformedEscape = 400 } = {}) {
  let url, adapter
  beforeEach(async () => {
    url = await empty()
    adapter = new HttpAdapter({ baseUrl: url, headers: as('admin'), timeout: 30_000 })
  })

  for (const { name, run } of adapterContract(() => adapter, { extensions: true })) it(`is a store that ${name}`, run)

  it.each([
    ['no user', 'PUT /policies', { authorization: '' }, sized(0), 401],
    ['no user, reading', 'GET /roles', { authorization: '' }, undefined, 401],
    ['another user', 'PUT /policies', as('reader'), sized(0), 403],
    ['another user, before the body is read', 'PUT /policies', as('reader'), '{', 403],
    ['an authorize that throws', 'PUT /policies', as('broken'), sized(0), 500],
    ['invalid JSON', 'PUT /policies', {}, '{"id":', 400, 'INVALID_JSON'],
    ['no body', 'PUT /policies', {}, '', 400, 'INVALID_JSON'],
    ['invalid UTF-8', 'PATCH /subjects/u1/attributes', {}, Buffer.from('{"a":"\xFF"}', 'latin1'), 400, 'INVALID_JSON'],
    ['an invalid policy', 'PUT /policies', {}, JSON.stringify({ ...POLICY, algorithm: 'deny-overides' }), 400, '"path":"algorithm"'],
    ['null for a role', 'PUT /roles', {}, 'null', 400, '"issues":[{'],
    ['a role that inherits itself', 'PUT /roles', {}, JSON.stringify({ ...ROLE, inherits: ['agent'] }), 400, 'CIRCULAR_INHERIT'],
    ['deep nesting', 'PATCH /subjects/u1/attributes', {}, `{"a":${'['.repeat(200_000)}${']'.repeat(200_000)}}`, 400],
    ['__proto__', 'PATCH /subjects/u1/attributes', {}, '{"__proto__":{"a":1}}', 400],
    ['an unknown role', 'POST /subjects/u1/roles', {}, '{"roleId":"agnet"}', 400, 'UNKNOWN_ROLE'],
    ['null for an assignment', 'POST /subjects/u1/roles', {}, 'null', 400],
    ['a misspelt scope', 'POST /subjects/u1/roles', {}, '{"roleId":"agent","scop":"eu"}', 400, 'UNKNOWN_KEY'],
    ['a null scope', 'POST /subjects/u1/roles', {}, '{"roleId":"agent","scope":null}', 400],
    ['a scope in the query of an assignment', 'POST /subjects/u1/roles?scope=eu', {}, '{"roleId":"agent"}', 400, 'UNKNOWN_KEY'],
    ['a misspelt scope in a revocation', 'DELETE /subjects/u1/roles/agent?scop=us', {}, undefined, 400, 'UNKNOWN_KEY'],
    ['an empty scope in a revocation', 'DELETE /subjects/u1/roles/agent?scope=', {}, undefined, 400],
    ['two scopes', 'DELETE /subjects/u1/roles/agent?scope=us&scope=eu', {}, undefined, 400],
    ['a malformed escape', 'DELETE /roles/%ff', {}, undefined, malformedEscape],
    ['a byte past 1 MB', 'PUT /policies', {}, sized(MB + 1), 413],
    ['3 MB of no declared length', 'PUT /policies', {}, [sized(MB), ' '.repeat(2 * MB)], 413],
    ...['text/plain', 'application/x-www-form-urlencoded', 'multipart/form-data; boundary=a', 'text/plain; application/json', 'application/jsonp', '']
      .map(type => [`the type "${type}"`, 'POST /subjects/u1/roles', { 'content-type': type }, '{"roleId":"agent"}', 415]),
    ['a form whose method was overridden', 'DELETE /roles/agent', { 'content-type': 'text/plain' }, undefined, 415],
    ['another method', 'POST /policies', {}, sized(0), 405],
    ['another spelling', 'DELETE /ROLES/agent', {}, undefined, 404],
    ['a policy that is not there', 'GET /policies/p', {}, undefined, 404],
  ])('turns away %s, and changes nothing', async (_, line, headers, body, status, mention = '') => {
    await adapter.saveRole(ROLE)
    await adapter.assignRole('u1', 'agent', 'us')
    const reply = await call(url, line, { ...as('admin'), ...JSON_TYPE, ...headers }, body)
    expect(reply).toMatchObject({ status, text: expect.stringContaining(mention) })
    expect(reply.text).not.toContain('SECRET')
    const stored = [adapter.listPolicies(), adapter.listRoles(), adapter.getSubjectRoles('u1'), adapter.getSubjectScopedRoles('u1'), adapter.getSubjectAttributes('u1')]
    expect(await Promise.all(stored)).toEqual([[], [ROLE], [], [{ role: 'agent', scope: 'us' }], {}])
  })

  it('takes exactly 1 MB, and keeps its answers out of caches', async () => {
    expect(await call(url, 'PUT /policies', { ...as('admin'), 'content-type': 'Application/JSON; charset=utf-8' }, sized(MB))).toMatchObject({ status: 200, text: '{"ok":true}' })
    expect(await call(url, 'GET /policies/', as('admin'))).toMatchObject({
      text: JSON.stringify([POLICY]),
      headers: { 'cache-control': 'private, no-store', 'content-type': 'application/json; charset=utf-8', 'nuxt-can-format': '1' },
    })
  })

  it('reads a character that is split between chunks', async () => {
    const bytes = Buffer.from('{"a":"客"}')
    await call(url, 'PATCH /subjects/u1/attributes', { ...as('admin'), ...JSON_TYPE }, [bytes.subarray(0, 7), bytes.subarray(7)])
    expect(await adapter.getSubjectAttributes('u1')).toEqual({ a: '客' })
  })
}
