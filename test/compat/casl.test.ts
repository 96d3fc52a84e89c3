// What docs/migration/casl.md says, put to both libraries.
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import * as casl6 from '@casl/ability'
import * as casl7 from 'casl7'
import { transformSync } from 'esbuild'
import { describe, expect, it } from 'vitest'
import * as core from 'nuxt-can/core'
import { root } from '../support/aliases.ts'

const page = readFileSync(join(root, 'docs/migration/casl.md'), 'utf8')
const [theirRules, ourRules, exception] = [...page.matchAll(/^```ts\n(.*?)^```/gms)].map(([, code]) => code)

function run(code, library) {
  const module = { exports: {} }
  new Function('module', 'require', transformSync(code, { loader: 'ts', format: 'cjs' }).code)(module, () => library)
  return module.exports
}

const checkerOf = (rules, more = {}, user = { id: 7 }) =>
  core.defineAccess({ strict: true, onError() {}, rules, ...more }).for(user)

const USERS = [null, { id: 7, roles: [] }, { id: 7, roles: ['author'] }, { id: 9, roles: ['admin'] }]
const POSTS = [7, 8].flatMap(authorId =>
  [true, false].flatMap(published => [true, false].map(locked => ({ authorId, published, locked }))))

const ROWS = [
  { status: 'draft', words: 10, author: { team: 'news' }, tags: ['urgent', 'local'], shares: [{ userId: 7 }] },
  { status: 'review', words: 100, author: { team: 'sport' }, tags: ['local'], shares: [{ userId: 8 }] },
  { status: 'final', words: 9, author: { team: 'news' }, tags: [], shares: [] },
]

const CONDITIONS = [...page.split('## Conditions')[1].split('\n## ')[0].matchAll(/^\| `(.+)` \| `(.+)` \|$/gm)]
  .map(([, ...cells]) => cells.map(cell => new Function(`return ${cell}`)()))

describe.each([['6', casl6], ['7', casl7]])('beside CASL %s', (_version, casl) => {
  const abilityOf = (define, options?) => {
    const { can, cannot, build } = new casl.AbilityBuilder(casl.createMongoAbility)
    define(can, cannot)
    return build(options)
  }
  const asPost = post => casl.subject('post', { ...post })

  it.each(USERS)('gives the same answers to %j', (user) => {
    const ability = run(theirRules, casl).abilityFor(user)
    const access = run(ourRules, core).policy.for(user)
    for (const action of ['read', 'update', 'delete']) {
      expect(access.canSome(action, 'post')).toBe(ability.can(action, 'post'))
      expect(POSTS.map(post => access.can(action, 'post', post))).toEqual(POSTS.map(post => ability.can(action, asPost(post))))
    }
    for (const post of POSTS) {
      expect(access.check('update', 'post', post).reason).toBe(ability.relevantRuleFor('update', asPost(post))?.reason)
      for (const field of ['title', 'published']) {
        expect(access.canWrite('update', 'post', post, field)).toBe(ability.can('update', asPost(post), field))
      }
    }
  })

  it('has a table of conditions', () => expect(CONDITIONS).toHaveLength(11))

  it.each(CONDITIONS)('reads %j as %j', (theirs, ours) => {
    const ability = abilityOf(can => can('read', 'post', theirs))
    const access = checkerOf(allow => allow('read', ['post', ours]))
    const answers = ROWS.map(row => access.can('read', 'post', row))
    expect(answers).toEqual(ROWS.map(row => ability.can('read', asPost(row))))
    expect(new Set(answers).size).toBe(2)
  })

  const modify = { modify: ['update', 'delete'] }

  it.each([
    {
      name: 'a can after a cannot',
      theirs: (can, cannot) => [cannot('update', 'post'), can('update', 'post')],
      ours: (allow, deny) => [deny('update', 'post'), allow('update', 'post')],
      post: {},
    },
    {
      name: 'no record',
      theirs: can => can('update', 'post', { authorId: 7 }),
      ours: allow => allow('update', ['post', { authorId: 7 }]),
    },
    { name: 'manage and all', theirs: can => can('manage', 'all'), ours: allow => allow('manage', 'all'), post: {} },
    {
      name: 'a field that the row lacks',
      theirs: (can, cannot) => [can('update', 'post'), cannot('update', 'post', { locked: true })],
      ours: (allow, deny) => [allow('update', 'post'), deny('update', ['post', { locked: true }])],
      post: {},
    },
    {
      name: 'a guest, on a row with no author',
      theirs: can => can('update', 'post', { authorId: undefined }),
      ours: allow => allow('update', ['post', { authorId: '$ctx.id' }]),
      post: { authorId: undefined },
      user: null,
    },
    {
      name: 'one value against a list',
      theirs: can => can('update', 'post', { tags: 'urgent' }),
      ours: allow => allow('update', ['post', { tags: 'urgent' }]),
      post: { tags: ['urgent'] },
    },
    {
      name: 'exists on a null',
      theirs: can => can('update', 'post', { editor: { $exists: true } }),
      ours: allow => allow('update', ['post', { editor: ['exists', true] }]),
      post: { editor: null },
    },
  ])('refuses what it allows, with $name', ({ theirs, ours, post, user }) => {
    expect(abilityOf(theirs).can('update', post ? asPost(post) : 'post')).toBe(true)
    expect(checkerOf(ours, {}, user).can('update', 'post', ...post ? [post] : [])).toBe(false)
  })

  it('widens an allow by an alias, and no deny', () => {
    const aliases = { resolveAction: casl.createAliasResolver(modify) }
    expect(abilityOf(can => can('modify', 'post'), aliases).can('update', 'post')).toBe(true)
    expect(checkerOf(allow => allow('modify', 'post'), { implies: modify }).can('update', 'post')).toBe(true)

    const denying = (allow, deny) => [allow('update', 'post'), deny('modify', 'post')]
    expect(abilityOf(denying, aliases).can('update', 'post')).toBe(false)
    expect(checkerOf(denying, { implies: modify }).can('update', 'post')).toBe(true)
  })
})

it.each(CONDITIONS.filter(([theirs]) => JSON.stringify(theirs).includes('$')))('throws on %j', (theirs) => {
  expect(() => checkerOf(allow => allow('read', ['post', theirs]))).toThrow(core.AccessError)
})

it('leaves admins out of a deny', () => {
  const rules = (allow, deny) => [allow('update', 'post'), new Function('deny', exception)(deny)]
  const canUpdate = roles => checkerOf(rules, {}, { id: 7, roles }).can('update', 'post', { locked: true })
  expect([canUpdate(['admin']), canUpdate(['author'])]).toEqual([true, false])
})
