import { randomUUID } from 'node:crypto'
import { expect, it } from 'vitest'
import { as, call } from './support.ts'

const FAILURE = 'the failure status'

/** `/named` and `/loaded` have a guard on each route. Under `/api`, the request says what is asked. */
const CASES = [
  ['no user', 'GET /named/posts/1', '', 401],
  ['no user, inferred', 'GET /api/posts/1', '', 401],
  ['a user named only in x-user-id', 'GET /named/posts/1', '', 401, { 'x-user-id': 'admin' }],
  ['no user, before anything is loaded', 'PATCH /loaded/posts/broken', '', 401],
  ['a user with no roles', 'GET /named/posts/1', 'stranger', 403],
  ['a granted action', 'GET /named/posts/1', 'reader', 200],
  ['another action', 'DELETE /named/posts/1', 'reader', 403],
  ['an id that no deny names', 'DELETE /named/posts/1', 'admin', 200],
  ['an id that a deny names', 'DELETE /named/posts/pinned', 'admin', 403],
  ['that id, encoded', 'DELETE /named/posts/%70inned', 'admin', 403],
  ['GET as read', 'GET /api/posts/1', 'reader', 200],
  ['HEAD as read', 'HEAD /api/posts/1', 'reader', 200],
  ['POST by a reader', 'POST /api/posts/1', 'reader', 403],
  ['POST as create', 'POST /api/posts/1', 'admin', 200],
  ['DELETE by a reader', 'DELETE /api/posts/1', 'reader', 403],
  ['a denied id, inferred', 'DELETE /api/posts/%70inned', 'admin', 403],
  ['a denied resource, inferred', 'GET /api/secrets/1', 'admin', 403],
  ['a method outside the map', 'PROPFIND /api/posts/1', 'admin', 403],
  ['a deny that reads a record which was not loaded', 'PATCH /named/posts/own', 'admin', 403],
  ['the same, inferred', 'PUT /api/posts/own', 'admin', 403],
  ['the same, with empty attributes', 'PATCH /loaded/posts/blank', 'admin', 403],
  ['a loaded record of the user', 'PATCH /loaded/posts/own', 'author', 200],
  ['a loaded record of another', 'PATCH /loaded/posts/other', 'author', 403],
  ['a loaded record that a deny names', 'PATCH /loaded/posts/locked', 'admin', 403],
  ['a record that is not there', 'PATCH /loaded/posts/none', 'admin', 403],
  ['a fixed scope, which comes before the request\'s', 'GET /named/eu', 'accountant', 200, { 'x-org': 'us' }],
  ['the request\'s scope', 'GET /named/billing', 'accountant', 200, { 'x-org': 'eu' }],
  ['another scope', 'GET /named/billing', 'accountant', 403, { 'x-org': 'us' }],
  ['no scope', 'GET /named/billing', 'accountant', 403],
  ['a user agent that no deny names', 'GET /named/feeds', 'admin', 200, { 'user-agent': 'browser' }],
  ['a denied user agent', 'GET /named/feeds', 'admin', 403, { 'user-agent': 'robot' }],
  ['a denied comment, under a post\'s :id', 'GET /named/posts/1/comments/99', 'admin', 403],
  ['any comment there, since its id is unknown', 'GET /named/posts/1/comments/5', 'admin', 403],
  ['the same, with the resource\'s name for an id', 'GET /named/posts/comments/comments/99', 'admin', 403],
  ['a comment whose id the route\'s :id is too', 'GET /named/posts/5/comments/5', 'admin', 200],
  ['a loader that throws a 401', 'PATCH /loaded/posts/401', 'admin', 401],
  ['a loader that throws a 403', 'PATCH /loaded/posts/403', 'admin', 403],
  ['a loader that throws a 404', 'PATCH /loaded/posts/404', 'admin', 404],
  ['a loader that throws another status', 'PATCH /loaded/posts/409', 'admin', FAILURE],
  ['a store that fails', 'GET /named/posts/1', 'unloadable', FAILURE],
  ['a store that fails, inferred', 'GET /api/posts/1', 'unloadable', FAILURE],
  ['a loader that throws', 'PATCH /loaded/posts/broken', 'admin', FAILURE],
  ['a loader that throws undefined', 'PATCH /loaded/posts/silent', 'admin', FAILURE],
  ['a loader that gives a bare row', 'PATCH /loaded/posts/bare', 'admin', FAILURE],
]

const SPELLINGS = [
  '/secrets/1', '/secrets/1/', '/SECRETS/1', '/Secrets/1', '/%73ecrets/1', '/%53ecrets/1', '/%2573ecrets/1', '//secrets/1', '/secrets//1', '/./secrets/1',
  '/posts/../secrets/1', '/posts/%2e%2e/secrets/1', '/posts\\..\\secrets/1', '/secrets\\1', '/secrets%2f1', '/secrets;a/1', '/secrets/1;a', '/secrets/1?a=/posts', '/secrets/1#a',
  '/secrets\\1#', '/secrets/%ff', '/secrets/1.rsc',
]

/**
 * The table that every framework passes. `routed` lists spellings that the framework is known to route,
 * and `socket` says whether its guard can see the client's address.
 */
export function passesGuardCases(urlOf, { failure = 500, socket = true, routed }) {
  async function outcome(line, user, headers) {
    const name = randomUUID()
    const { status, text } = await call(urlOf(), line, { ...as(user), ...headers, 'x-case': name })
    return { status, text, ran: JSON.parse((await call(urlOf(), 'GET /ran')).text).includes(name) }
  }

  it.each(CASES)('answers %s: %s', async (_, line, user, expected, headers?) => {
    const { status, text, ran } = await outcome(line, user, headers)
    expect({ status, ran }).toEqual({ status: expected === FAILURE ? failure : expected, ran: expected === 200 })
    expect(text).not.toMatch(/SECRET|limits|getResource|\.[jt]s:\d/)
  })

  it('takes no address from a header, and never lets an unknown one pass a block list', async () => {
    const claim = ip => outcome('GET /named/reports', 'admin', { 'x-forwarded-for': ip, 'cf-connecting-ip': ip, 'x-real-ip': ip })
    const status = socket ? 200 : 403
    expect([await claim('203.0.113.9'), await claim('198.51.100.1')]).toMatchObject([{ status }, { status }])
  })

  it('guards every spelling that reaches an unguarded twin of the route', async () => {
    const reached = []
    for (const spelling of SPELLINGS) {
      const [twin, guarded] = [await outcome(`GET /pub${spelling}`, 'admin'), await outcome(`GET /api${spelling}`, 'admin')]
      if (!twin.ran) continue
      reached.push(spelling)
      expect({ spelling, ...guarded }).toMatchObject({ spelling, status: 403, ran: false })
    }
    expect(reached).toEqual(expect.arrayContaining(['/secrets/1', ...routed]))
  })

  it('keeps overlapping users apart', async () => {
    const users = Array.from({ length: 60 }, (_, i) => ['reader', 'stranger', ''][i % 3])
    const replies = await Promise.all(users.map(user => call(urlOf(), 'GET /api/posts/1', as(user))))
    expect(replies.map(reply => reply.status)).toEqual(users.map((_, i) => [200, 403, 401][i % 3]))
  })
}
