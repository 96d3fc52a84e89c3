import { type } from 'arktype'
import * as v from 'valibot'
import { describe, expect, it, vi } from 'vitest'
import { z } from 'zod'
import { applyReadMask, defineAccess, forbiddenFields, fromSnapshot } from 'nuxt-can/core'
import { captureConsole } from '../support/quiet.ts'
import { throughJson } from './truth.ts'

const logged = captureConsole()

const policy = defineAccess({
  rules(allow, deny) {
    allow('read', ['post', { status: ['eq', 'live'] }], { readMask: { id: true, by: { name: true }, fee: false } })
    deny('update', ['post', { locked: ['eq', true] }], { id: 'lock', reason: 'Locked', attrs: { until: new Date(5), $: 1n } })
    allow('export', ['report', { $or: [{ '$ctx.plan': ['eq', 'pro'] }, { key: ['eq', '$ctx.apiKey'] }] }])
    allow('join', ['room', { members: ['has', '$ctx.id'] }])
    allow('join', ['team', { lead: { id: ['eq', '$ctx.id'] } }])
  },
  roles: {
    author: { rules: allow => allow(['read', 'update'], ['post', { authorId: ['eq', '$ctx.id'] }], { readMask: { fee: true, by: { mail: true } } }) },
    admin: { inherits: ['author'], rules: allow => allow('*', '*', { reason: 'Admin' }) },
    auditor: { rules: allow => allow('read', 'ledger') },
  },
})
const author = policy.for({ id: 1, roles: ['author'], plan: 'pro', apiKey: 'hush', mail: 'a@example.com' })
const admin = policy.for({ id: 2, roles: ['admin'] })

describe('check', () => {
  it('gives the code, reason, rule and attrs of the rule that decides', () => {
    for (const access of [admin, throughJson(admin)]) {
      expect(access.check('update', 'post', { locked: true })).toEqual({ allowed: false, code: 'denied', rule: 'lock', reason: 'Locked', attrs: { until: new Date(5), $: 1n } })
      expect(access.check('update', 'post', { locked: [] }).code).toBe('undecided')
      expect(access.check('update', 'post')).toEqual({ allowed: false, code: 'record-required' })
      expect(access.check('delete', 'post')).toEqual({ allowed: true, code: 'allowed', rule: 'roles.admin.rules[0]', reason: 'Admin' })
    }
    expect(author.check('delete', 'post', {})).toEqual({ allowed: false, code: 'no-rule' })
  })

  it.each([null, 'id-1', 5, true, [{}], new Date(), Promise.resolve({}), { then() {} }, () => {}])('refuses %o as a record', (record) => {
    expect(admin.check('delete', 'post', record)).toEqual({ allowed: false, code: 'invalid-record' })
  })

  it.each([undefined, null, '', 5, ['delete'], 'x'.repeat(513)])('refuses name %#, even under a wildcard', (name) => {
    expect(admin.can('delete', 'delete')).toBe(true)
    expect([admin.can(name, 'delete'), admin.can('delete', name), admin.canSome(name, 'delete')]).toEqual([false, false, false])
  })

  it('says why in development only', () => {
    const ask = () => defineAccess({ rules: allow => allow('a', ['b', { x: ['gt', 1] }]) }).for({ id: 1 }).can('a', 'b', { x: '2' })
    vi.stubEnv('NODE_ENV', 'production')
    ask()
    expect(logged).toEqual([])
    vi.stubEnv('NODE_ENV', 'development')
    ask()
    expect(logged.join()).toContain('rules[0] could not be evaluated')
  })

  it('works when destructured', () => {
    const { can, cannot } = admin
    expect([can('a', 'b'), cannot('a', 'b')]).toEqual([true, false])
  })

  it('keeps answering after more names than its cache holds', () => {
    for (let i = 0; i < 60_000; i++) author.can('read', `thing-${i}`)
    expect([author.can('read', 'thing-1'), admin.can('read', 'thing-1'), author.can('export', 'report')]).toEqual([false, true, true])
  })
})

describe('subjects', () => {
  it.each([
    { id: 1, roles: 'admin' }, { id: 1, roles: [{ name: 'admin' }] }, { id: 1, scopedRoles: {} }, { id: 1, scopedRoles: ['admin'] },
    'user-1', false, Promise.resolve({ id: 1 }),
  ])('refuses everything for the malformed %o', (subject) => {
    expect(policy.for(subject).can('read', 'post', { status: 'live' })).toBe(false)
    expect(logged.join()).toContain('Everything is refused for this subject')
  })

  it('holds a scoped role in its scope only', () => {
    const subject = { id: 1, scopedRoles: [{ role: 'admin', scope: 'a' }, { role: 'admin' }] }
    expect(['a', 'b', undefined, null].map(scope => policy.for(subject, { scope }).can('x', 'y'))).toEqual([true, false, false, false])
  })

  it('takes __proto__ as a role, and very many roles', () => {
    const names = ['__proto__', ...Array.from({ length: 5000 }, (_, i) => `r${i}`)]
    const many = defineAccess({ roles: Object.fromEntries(names.map(name => [name, { rules: allow => allow('use', name) }])) })
    expect(many.for({ id: 1, roles: names }).can('use', 'r4999')).toBe(true)
    expect(names.every(name => many.for({ id: 1, roles: [name] }).can('use', name))).toBe(true)
    expect(many.for({ id: 1, roles: ['r1'] }).can('use', '__proto__')).toBe(false)
  })
})

describe('plans', () => {
  it('settle what the subject settles', () => {
    const guest = policy.for(null)
    expect([author.plan('export', 'report'), guest.plan('export', 'report'), guest.plan('join', 'room'), guest.plan('join', 'team')].map(plan => plan.kind))
      .toEqual(['always', 'never', 'never', 'never'])
  })

  it('name the rule of each part', () => {
    expect(admin.plan('update', 'post').condition).toEqual({ op: 'not', of: { op: 'rule', rule: 'lock', of: { op: 'eq', field: { path: ['locked'] }, operand: { value: true } } } })
  })
})

describe('snapshots', () => {
  it('hold no other role and no value that a record condition does not need', () => {
    expect(JSON.stringify(author.snapshot())).not.toMatch(/admin|auditor|ledger|hush|example\.com|"pro"/i)
  })

  it('keep the scope, travel again, and have no explain', () => {
    const copy = throughJson(throughJson(policy.for({ id: 1, roles: ['author'] }, { scope: 'a' })))
    expect([copy.scope, copy.guest, 'explain' in copy, copy.can('update', 'post', { authorId: 1 })]).toEqual(['a', false, false, true])
  })

  it.each([null, {}, { version: 2, rules: [] }, { version: 1 }, { version: 1, rules: [{ effect: 'deny' }] }, { version: 1, rules: [null] }])('refuse to open %j', (json) => {
    expect(() => fromSnapshot(json)).toThrow(expect.objectContaining({ code: 'invalid-snapshot' }))
  })

  it('open in format 1', () => {
    const access = fromSnapshot({ version: 1, guest: false, rules: [
      { id: 'own', effect: 'allow', actions: ['read'], resources: ['post'], condition: { op: 'eq', field: { path: ['by'] }, operand: { value: { $: 'bigint', data: '7' } } } },
      { id: 'old', effect: 'deny', actions: ['*'], resources: ['post'], condition: { op: 'lt', field: { path: ['at'] }, operand: { value: { $: 'date', data: 1000 } } } },
    ] })
    expect([2000, 0].map(at => access.check('read', 'post', { by: 7, at: new Date(at) }).code)).toEqual(['allowed', 'denied'])
  })
})

describe('schemas', () => {
  it.each([
    ['Zod', z.object({ id: z.number() })],
    ['Valibot', v.object({ id: v.number() })],
    ['ArkType', type({ id: 'number' })],
  ])('%s validates the record, and conditions read the original', (_, post) => {
    const access = defineAccess({
      schemas: { post },
      rules: (allow, deny) => [allow('read', 'post'), deny('read', ['post', { hidden: ['eq', true] }])],
    }).for(null)
    expect([{ id: 1 }, { id: 'x' }, { id: 1, hidden: true }].map(record => access.check('read', 'post', record).code)).toEqual(['allowed', 'invalid-record', 'denied'])
    expect(logged.join()).toContain('fails its schema (id: ')
  })

  it.each([async () => ({}), () => Promise.reject(new Error('x')), () => { throw new Error('x') }, () => undefined])('refuse when validation is async or fails', (validate) => {
    const access = defineAccess({ schemas: { post: { '~standard': { validate } } }, rules: allow => allow('read', 'post') }).for(null)
    expect(access.check('read', 'post', {}).code).toBe('invalid-record')
  })
})

describe('masks', () => {
  const post = { id: 1, status: 'live', authorId: 1, fee: 9, by: { name: 'n', mail: 'm', hash: 'h' } }

  it('unite deeply over the allows that count', () => {
    expect(applyReadMask(post, policy.for(null).check('read', 'post', post).readMask)).toEqual({ id: 1, by: { name: 'n' } })
    expect(applyReadMask(post, author.check('read', 'post', post).readMask)).toEqual({ id: 1, fee: 9, by: { name: 'n', mail: 'm' } })
    expect(admin.check('read', 'post', post).readMask).toBeUndefined()
  })

  it('grant nothing on a refusal', () => {
    const { readMask, writeMask } = author.check('read', 'post', { ...post, status: 'draft', authorId: 2 })
    expect([applyReadMask(post, readMask), forbiddenFields({ fee: 1 }, writeMask)]).toEqual([{}, ['fee']])
  })

  it('cannot be changed through a decision', () => {
    policy.for(null).check('read', 'post', post).readMask.by.hash = true
    expect(policy.for(null).check('read', 'post', post).readMask.by).toEqual({ name: true })
    expect(() => admin.check('update', 'post', { locked: true }).attrs.x = 1).toThrow(TypeError)
  })

  it('describe each element of a list, and grant nothing of a scalar', () => {
    expect(applyReadMask([{ a: [{ x: 1, y: 2 }, 's'], b: 'secret', c: null }], { a: { x: true }, b: { x: true }, c: { x: true }, toString: true }))
      .toStrictEqual([{ a: [{ x: 1 }], c: null }])
  })

  it.each([
    [{ title: 1, meta: { seo: 1 }, tags: [{ name: 1 }] }, []],
    [{ fee: 1, owner: undefined, constructor: 1 }, ['fee', 'owner', 'constructor']],
    [{ meta: { seo: 1, score: 1 }, tags: [{ id: 1 }, { id: 2 }] }, ['meta.score', 'tags.id']],
    [{ meta: null, tags: ['x'] }, ['meta', 'tags']],
    [JSON.parse('{"__proto__":{"title":1}}'), ['__proto__']],
    ['text', ['*']],
    [new Map([['fee', 1]]), ['*']],
  ])('name the forbidden fields of %j', (changes, fields) => {
    expect(forbiddenFields(changes, { title: true, fee: false, meta: { seo: true }, tags: { name: true } })).toEqual(fields)
    expect(forbiddenFields(changes, undefined)).toEqual([])
  })
})

describe('explain', () => {
  it('lists each rule and comparison, and marks the one that decides', () => {
    const { decision, rules, summary } = author.explain('update', 'post', { authorId: 1, locked: true })
    expect(decision.code).toBe('denied')
    expect(rules).toMatchObject([
      { rule: 'lock', counts: true, condition: { deciding: true, comparison: { field: 'locked', operator: 'eq', actual: true, expected: true } } },
      { role: 'author', counts: true, condition: { deciding: false, comparison: { field: 'authorId', actual: 1, expected: 1 } } },
    ])
    expect(summary).toBe([
      'update post: denied by lock (Locked).',
      '  deny lock counts',
      '    true: locked is true (here locked is true)',
      '  allow roles.author.rules[0] counts',
      '    true: authorId is $ctx.id (here authorId is 1, $ctx.id is 1)',
    ].join('\n'))
  })

  it('does not blame a deny that needs a record when nothing allows', () => {
    const { rules, summary } = policy.for(null).explain('update', 'post')
    expect([rules.map(rule => rule.condition.deciding), summary.split('\n')[1]]).toEqual([[false], '  deny lock may count'])
  })

  it('says what is missing', () => {
    expect(author.explain('join', 'team', {}).summary).toContain('unknown: in lead (id is $ctx.id) (here lead is missing)')
    expect(author.explain('update', 'post').summary).toContain('depends on the record')
    expect(author.explain('update', 'post', [{}]).summary).toContain('it is a list')
  })
})
