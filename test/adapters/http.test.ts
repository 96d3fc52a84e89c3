import { once } from 'node:events'
import { createServer } from 'node:http'
import { json } from 'node:stream/consumers'
import { inspect } from 'node:util'
import { HttpAdapter } from 'nuxt-can/adapters/http'
import { Engine, MemoryAdapter } from 'nuxt-can/iam'
import { afterAll, beforeAll, describe, expect, it } from 'vitest'
import { expectRefusal, passesContract } from './support.ts'

/** The routes as docs/reference/adapters.md lists them. */
function routesOver({ admin }) {
  return async (request, response) => {
    const url = new URL(request.url, 'http://localhost')
    const [kind, id, part, roleId] = url.pathname.split('/').slice(2).map(decodeURIComponent)
    const body = request.headers['content-type'] === 'application/json' ? await json(request) : undefined
    const answer = await {
      'GET policies': () => id ? admin.getPolicy(id) : admin.listPolicies(),
      'PUT policies': () => admin.savePolicy(body),
      'DELETE policies': () => admin.deletePolicy(id),
      'GET roles': () => id ? admin.getRole(id) : admin.listRoles(),
      'PUT roles': () => admin.saveRole(body),
      'DELETE roles': () => admin.deleteRole(id),
      'GET subjects/roles': () => admin.listSubjectRoles(id),
      'GET subjects/scoped-roles': () => admin.listSubjectScopedRoles(id),
      'POST subjects/roles': () => admin.assignRole(id, body.roleId, ...'scope' in body ? [body.scope] : []),
      'DELETE subjects/roles': () => admin.revokeRole(id, roleId, url.searchParams.get('scope') ?? undefined),
      'GET subjects/attributes': () => admin.getAttributes(id),
      'PATCH subjects/attributes': () => admin.setAttributes(id, body),
    }[`${request.method} ${part ? `${kind}/${part}` : kind}`]()
    response.writeHead(answer === undefined ? 204 : answer === null ? 404 : 200).end(JSON.stringify(answer))
  }
}

describe('HttpAdapter', () => {
  let handle, baseUrl
  const server = createServer((request, response) => handle(request, response))
  const against = (handler, options = {}) => {
    handle = handler
    return new HttpAdapter({ baseUrl, ...options })
  }

  beforeAll(async () => {
    await once(server.listen(0, '127.0.0.1'), 'listening')
    baseUrl = `http://127.0.0.1:${server.address().port}/access/`
  })
  afterAll(() => server.close().closeAllConnections())

  passesContract(() => against(routesOver(new Engine({ adapter: new MemoryAdapter() }))))

  it('keeps each id in its segment, and asks for headers each time', async () => {
    const seen = []
    let token = 0
    const adapter = against((request, response) => {
      seen.push(`${request.headers.authorization} ${request.url}`)
      response.end()
    }, { headers: async () => ({ Authorization: `t${++token}` }) })
    await adapter.revokeRole('../é', 'a/b?c', 'x&y')
    await adapter.deleteRole('%2e%2e')
    await expect(adapter.deleteRole('..')).rejects.toThrow('would leave its URL segment')
    await expect(adapter.getSubjectRoles('.')).rejects.toThrow('would leave its URL segment')
    expect(seen).toEqual(['t1 /access/subjects/..%2F%C3%A9/roles/a%2Fb%3Fc?scope=x%26y', 't2 /access/roles/%252e%252e'])
  })

  it('sends the user and the password of its URL as a header, unless it is given one', async () => {
    const echo = (request, response) => response.end(JSON.stringify([request.headers.authorization]))
    const withPassword = { baseUrl: baseUrl.replace('//', '//ana:s%2Fé%@') }
    expect(await against(echo, withPassword).getSubjectRoles('u')).toEqual([`Basic ${Buffer.from('ana:s/é%').toString('base64')}`])
    expect(await against(echo, { ...withPassword, headers: { Authorization: 'Bearer t' } }).getSubjectRoles('u')).toEqual(['Bearer t'])
  })

  it.each([
    ['a password', () => ({ baseUrl: baseUrl.replace('//', '//ana:hunter2@') }), 'status 401'],
    ['a password that breaks the URL', () => ({ baseUrl: baseUrl.replace('//', '//ana:hunter2/x@') }), 'encodeURIComponent'],
    ['a password in a URL without a scheme', () => ({ baseUrl: baseUrl.replace('http://', '//ana:hunter2@') }), 'http or https'],
    ['a token that is no valid header', () => ({ headers: { authorization: 'hunter2\nx' } }), 'line break'],
  ])('keeps %s out of its error', async (_, options, message) => {
    const list = async () => against((_, response) => response.writeHead(401).end(), options()).listRoles()
    const error = await list().catch(thrown => thrown)
    expect(error.message).toContain(message)
    expect(inspect(error, { depth: 10 })).not.toContain('hunter2')
  })

  it('uses the fetch that it is given', async () => {
    const adapter = new HttpAdapter({ baseUrl: '/access', fetch: async url => Response.json([url]) })
    expect(await adapter.getSubjectRoles('u1')).toEqual(['/access/subjects/u1/roles'])
  })

  it.each([
    ['no answer', () => {}, 'store-failed', /no answer in 300 ms/],
    ['half a body', response => response.write('['), 'store-failed', /no answer in 300 ms/],
    ['a 404', response => response.writeHead(404).end(), 'store-failed', /GET \/policies failed: status 404/],
    ['a 500', response => response.writeHead(500).end('[]'), 'store-failed', /status 500/],
    ['a redirect', response => response.writeHead(302, { location: '/access/roles' }).end(), 'store-failed', /status 302/],
    ['a page', response => response.end('<html>'), 'store-failed', /JSON/],
    ['no body', response => response.end(), 'store-failed', /JSON/],
    ['another shape', response => response.end('{"data":[]}'), 'store-failed', /the answer is an object/],
    ['another format', response => response.writeHead(200, { 'Nuxt-Can-Format': '7' }).end('[]'), 'unknown-format', /format version 7/],
  ])('makes checks refuse when the policies come as %s', async (name, fault, code, message) => {
    const sound = routesOver(new Engine({ adapter: new MemoryAdapter({ roles: [{ id: 'r', name: 'r', permissions: [{ action: '*', resource: '*' }] }], assignments: { 'u:1': ['r'] } }) }))
    const timeout = message.source.includes('300 ms') ? 300 : undefined
    await expectRefusal(against((request, response) => request.url.endsWith('/policies') ? fault(response) : sound(request, response), { timeout }), code, message)
  })

  it('does not take a page for a stored write', async () => {
    await expect(against((_, response) => response.end('<html>')).revokeRole('u1', 'agent')).rejects.toMatchObject({ code: 'store-failed' })
  })
})
