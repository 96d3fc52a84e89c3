import { describe, expect, it } from 'vitest'
import { patternOf } from '../../src/runtime/shared/paths.ts'
import { covers, isCachedByRule } from '../../src/setup/handlers/coverage.ts'
import { signsIn } from '../../src/setup/handlers/signs.ts'

const handler = (body: string, top = '') => `${top}\nexport default defineEventHandler(async (event) => { ${body} })`
const withChecker = (body: string) => handler(`const access = await getAccess(event); ${body}`)
const shown = (source: string, file = 'a.ts') => Object.entries(signsIn(source, file)).flatMap(([sign, found]) => found ? [sign] : [])

describe('a handler\'s file', () => {
  it.each([
    handler('await authorize(event, action, resource)'),
    handler('await must(event, "read", "post")', 'import { authorize as must } from "#nuxt-can"'),
    handler('await guards.authorize(event, "read", "post")', 'import * as guards from "#imports"'),
    handler('await guard(event)', 'const guard = event => authorize(event, "read", "post")'),
    handler('return (await getAccess(event)).plan("read", "post")'),
    handler('const { cannot } = await getAccess(event); return cannot("read", "post")'),
    handler('return getAccess(event).then(access => access?.check(...asked))'),
    withChecker('return rows.filter(row => access.can("read", "post", <Post>row))'),
    handler('await authorize(event, "read", "post"); return inner(event)', 'const inner = defineCachedEventHandler(() => 1)'),
    'export default defineAccessAdminHandler(engine, options)',
  ])('shows a check: %s', (source) => {
    expect(shown(source)).toEqual(['checks'])
  })

  it.each([
    withChecker('return access'),
    withChecker('return access.canSome("read", "post")'),
    withChecker('return z.string().check(short, plain)'),
    withChecker('return schema.check(body)'),
    withChecker('return access[can]("read", "post")'),
    handler('/* authorize(event, "read", "post") */ return `skipAuthorization(event)` + "access.can(a, b)"'),
    handler('return authorize', 'import { authorize } from "#nuxt-can"'),
    handler('return oauth.authorize(event, "github")'),
    handler('return authorize(card, 10)', 'import { authorize } from "payments"'),
    handler('return authorize(card)', 'function authorize(card) {}'),
    handler('const own = policy.for(user); return own.can("read", "post")'),
    handler('return inner(event)', 'const inner = cachedEventHandler(event => authorize(event, "read", "post"))'),
    'export { default } from "./other"',
  ])('shows nothing: %s', (source) => {
    expect(shown(source)).toEqual([])
  })

  it.each([
    'export default defineCachedEventHandler(event => authorize(event, "read", "post"))',
    'const handler = cachedEventHandler(skipAuthorization) as Handler\nexport default handler',
    'import { defineCachedHandler as cache } from "nitro/cache"\nexport default cache(() => 1)',
  ])('is cached: %s', (source) => {
    expect(shown(source)).toEqual(['cached'])
  })

  it('is marked public, in JSX too', () => {
    expect(shown(handler('skipAuthorization(event); return <p />'), 'a.tsx')).toEqual(['skips'])
  })
})

it.each([
  ['/api/**', '/api', true],
  ['/api/**', '/api/posts/:id', true],
  ['/api/posts/:slug', '/api/posts/:id', true],
  ['/api/*', '/api/slip-:id', true],
  ['/api/files/**', '/api/files/**:path', true],
  ['/API/Posts', '/api/posts', true],
  ['/api/posts/7', '/api/posts/:id', false],
  ['/api/slip-:id', '/api/slip-:id', false],
  ['/api/files/*', '/api/files/**:path', false],
  ['/api/files', '/api/files/**', false],
  ['/api/files/a/**', '/api/files/**', false],
  ['/api/post/**', '/api/posts', false],
])('%s covers all of %s: %s', (key, route, expected) => {
  expect(covers(patternOf(key), route)).toBe(expected)
})

it('takes the nearest route rule for whether a read is cached', () => {
  const rules = { '/api/**': { cache: { maxAge: 5 } }, '/api/live/**': { cache: false }, '/api/a': { headers: {} } }
  const cached = (route: string, method?: string) => isCachedByRule({ route, method, file: '' }, rules)
  expect([cached('/api/a'), cached('/api/:id', 'get')]).toEqual([true, true])
  expect([cached('/api/live/a'), cached('/api/a', 'post'), cached('/feed')]).toEqual([false, false, false])
})
