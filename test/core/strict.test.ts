import { describe, expect, it, vi } from 'vitest'
import { defineAccess } from 'nuxt-can/core'
import { createAccessState } from 'nuxt-can/vue'
import { findUnknownNames, PARTS } from '../../src/runtime/core/internal.ts'
import { captureConsole } from '../support/quiet.ts'
import { throughJson } from './truth.ts'

const logged = captureConsole()

function strictly(definition) {
  const errors = []
  const policy = defineAccess({ ...definition, strict: true, onError: error => errors.push(error) })
  return { policy, errors }
}

const allowing = condition => ({ rules: allow => allow('edit', ['post', condition]) })
const denying = condition => ({
  rules(allow, deny) {
    deny('edit', ['post', condition])
    allow('edit', 'post')
  },
})
const muting = { rules: allow => allow('edit', 'post'), roles: { admin: {}, muted: { rules: (_, deny) => deny('edit', 'post') } } }

const SLIPS = [
  ['a field that was not selected', denying({ locked: ['eq', true] }), { id: 1 }, { id: 1 }, '"locked" is missing from the record'],
  ['a field of a relation that was not selected', denying({ notes: ['some', { by: { banned: ['eq', true] } }] }), { id: 1 }, { notes: [{ by: {} }] }, '"notes.by.banned" is missing'],
  ['a list that was not selected', denying({ tags: ['has', 'secret'] }), { id: 1 }, {}, '"tags" is missing'],
  ['an id as text, in a deny', denying({ by: ['eq', '$ctx.id'] }), { id: '7' }, { by: 7 }, `"by" is a number, but "$ctx.id" is text. Give both one type, or add as: 'number'`],
  ['an id as text, in an allow', allowing({ by: ['neq', '$ctx.id'] }), { id: '7' }, { by: 7 }, '"by" is a number, but "$ctx.id" is text'],
  ['ids as text in a list', allowing({ by: ['nin', '$ctx.blocked'] }), { blocked: ['7'] }, { by: 7 }, '"$ctx.blocked" is a list that holds text'],
  ['a flag as 1', denying({ locked: ['eq', true] }), { id: 1 }, { locked: 1 }, '"locked" is a number, but the value to compare is a boolean'],
  ['a day as text beside a date', denying({ day: ['eq', '$ctx.today'] }), { today: new Date('2026-06-15') }, { day: '2026-06-15' }, `add as: 'date'`],
  ['a session without the key', denying({ '$ctx.banned': ['eq', true] }), { id: 1 }, {}, '"$ctx.banned" is missing from the subject'],
  ['no environment', denying({ '$env.frozen': ['eq', true] }), { id: 1 }, {}, '"$env.frozen" is missing from the environment'],
  ['decimals as text', allowing({ total: ['lte', '$ctx.cap'] }), { cap: '500.00' }, { total: '10000.00' }, '"total" and "$ctx.cap" are both text'],
  ['a time as Postgres writes it', allowing({ opens: ['lte', '$ctx.now'] }), { now: '2026-06-15T12:00:00.000Z' }, { opens: '2026-06-15 23:00:00+00' }, 'are both text'],
  ['role for roles', muting, { role: 'admin,muted' }, {}, 'It has "role", but a policy reads "roles"'],
  ['roles joined by a comma', muting, { roles: ['admin,muted'] }, {}, 'has a comma in it'],
  ['roles split with their spaces', muting, { roles: ['admin', ' muted'] }, {}, 'differs from "muted" in case or spaces'],
  ['a session for its user', muting, { id: 's1', user: { roles: ['muted'] } }, {}, 'Its roles are under "user"'],
  ['a scoped role without its scope', muting, { scopedRoles: [{ role: 'muted', org: 'acme' }] }, {}, 'has no scope'],
  ['a row that was not found', allowing({}), { id: 1 }, undefined, 'it is undefined, as a row that was not found is'],
]

describe.each(SLIPS)('%s', (_, definition, subject, record, cause) => {
  it('is refused, also in a snapshot, and reported once', () => {
    const { policy, errors } = strictly(definition)
    policy.for(subject).can('edit', 'post', record)
    const access = policy.for(subject)
    expect([access.can('edit', 'post', record), access.cannot('edit', 'post', record), access.check('edit', 'post', record).allowed]).toEqual([false, true, false])
    expect(throughJson(access).can('edit', 'post', record)).toBe(false)
    expect(createAccessState(JSON.parse(JSON.stringify(access.snapshot()))).can('edit', 'post', record)).toBe(false)
    expect(access.explain('edit', 'post', record).summary).toContain(cause)
    expect(errors.map(error => error.message)).toEqual([expect.stringContaining(cause)])
  })

  it('is granted without strict, with one warning in development and none in production', () => {
    const access = defineAccess(definition).for(subject)
    expect([access.can('edit', 'post', record), access.check('edit', 'post', record).allowed]).toEqual([true, true])
    expect(logged).toEqual([expect.stringContaining(cause)])
    expect(logged[0]).toContain('Allowed, but strict: true would refuse it.')

    vi.stubEnv('NODE_ENV', 'production')
    expect(defineAccess(definition).for(subject).can('edit', 'post', record)).toBe(true)
    expect(logged).toHaveLength(1)
  })
})

describe('null', () => {
  it('is unknown as a reference in an allow, and is not reported', () => {
    const { policy, errors } = strictly(allowing({ by: ['neq', '$ctx.id'] }))
    for (const access of [policy.for(null), policy.for({ id: null })]) {
      expect([access.can('edit', 'post', { by: 1 }), access.canSome('edit', 'post'), access.plan('edit', 'post').kind]).toEqual([false, false, 'never'])
      expect(access.snapshot().rules).toEqual([])
    }
    expect([errors, logged]).toEqual([[], []])
    expect(defineAccess(allowing({ by: ['neq', '$ctx.id'] })).for(null).can('edit', 'post', { by: 1 })).toBe(true)
    expect(logged).toEqual([expect.stringContaining('"$ctx.id" is null, as a guest\'s is')])
  })

  it.each([
    ['a null field', { locked: ['eq', true] }, { id: 1 }, { locked: null }],
    ['a missing field that exists asks about', { locked: ['exists', true] }, { id: 1 }, {}],
    ['a guest\'s own path', { '$ctx.banned': ['eq', true] }, null, {}],
    ['a null reference', { by: ['eq', '$ctx.id'] }, null, { by: null }],
    ['a path below a null', { '$ctx.org.suspended': ['eq', true] }, { org: null }, {}],
    ['a bigint beside a number', { by: ['eq', '$ctx.id'] }, { id: 1n }, { by: 2 }],
    ['an instant beside a date', { at: ['eq', new Date(0)] }, { id: 1 }, { at: '2026-01-01T00:00:00Z' }],
    ['an id object beside text', { by: ['eq', '$ctx.id'] }, { id: 'a' }, { by: { toJSON: () => 'b' } }],
  ])('leaves a deny false on %s', (_, condition, subject, record) => {
    const { policy, errors } = strictly(denying(condition))
    expect([policy.for(subject).can('edit', 'post', record), throughJson(policy.for(subject)).can('edit', 'post', record), errors]).toEqual([true, true, []])
  })
})

describe('policy.for', () => {
  it.each([[{ scopes: 'acme' }, 'no option "scopes". Did you mean "scope"?'], ['acme', 'must be an object'], [Promise.resolve({}), 'must be an object']])('refuses everything for the options %j', (options, message) => {
    const { policy, errors } = strictly(muting)
    const access = policy.for({ id: 1 }, options)
    expect([access.can('edit', 'post'), access.plan('edit', 'post').kind, access.snapshot().rules]).toEqual([false, 'never', []])
    expect(errors).toMatchObject([{ code: 'invalid-subject', message: expect.stringContaining(message) }])
  })

  it.each([
    [muting, { role: 'admin', roles: [] }],
    [muting, { role: 'admin', scopedRoles: [] }],
    [muting, { role: null }],
    [muting, { roles: ['ghost'] }],
    [{ ...muting, roles: { 'a,b': {} } }, { roles: ['a,b'] }],
    [allowing({}), { role: 'admin' }],
  ])('takes a subject that can miss no role: %#', (definition, subject) => {
    const { policy, errors } = strictly(definition)
    expect([policy.for(subject).can('edit', 'post'), errors]).toEqual([true, []])
  })

  it('needs strict to be a boolean', () => {
    expect(() => defineAccess({ strict: 'true' })).toThrow('strict: expected true or false')
  })
})

it.each(['ctx.id', 'env.now', 'record.by', '$userId', '$ctx', `$\{ctx.id}`])('refuses the operand %s, which is nearly a reference, unless it is a $literal', (text) => {
  expect(() => strictly(denying({ notes: ['some', { by: ['in', [text]] }] }))).toThrow(`"${text}" is not a reference`)
  for (const policy of [strictly(allowing({ by: ['eq', { $literal: text }] })).policy, defineAccess(allowing({ by: ['eq', text] }))]) {
    expect(policy.for({}).can('edit', 'post', { by: text })).toBe(true)
  }
})

describe('reports', () => {
  it('name the rule, and give values in development only', () => {
    const messageOf = () => {
      const { policy, errors } = strictly(denying({ by: ['eq', '$ctx.id'] }))
      policy.for({ id: '4711' }).can('edit', 'post', { by: 4712 })
      expect(errors[0].code).toBe('condition-unknown')
      return errors[0].message
    }
    expect(messageOf()).toMatch(/The condition of rules\[0\] .* It compared 4712 and "4711"\.$/)
    vi.stubEnv('NODE_ENV', 'production')
    expect(messageOf()).not.toContain('471')
  })

  it('come once for each rule and cause, whoever asks', () => {
    const { policy, errors } = strictly({ rules: (allow, deny) => ['a', 'b'].forEach((action) => {
      allow(action, 'post')
      deny(action, ['post', { locked: ['eq', true] }])
    }) })
    for (const id of [1, 2]) {
      for (const action of ['a', 'b']) [{}, { locked: id }].forEach(record => policy.for({ id }).can(action, 'post', record))
    }
    expect(errors.map(({ message }) => /rules\[\d\]/.exec(message)[0] + message.includes('missing'))).toEqual(['rules[1]true', 'rules[1]false', 'rules[3]true', 'rules[3]false'])
  })

  it.each([
    ['another allow holds', (allow) => {
      allow('edit', ['post', { '$ctx.team': ['eq', 'a'], 'team': ['eq', 'a'] }])
      allow('*', '*')
    }],
    ['a deny holds', (allow, deny) => {
      allow('edit', ['post', { '$ctx.team': ['eq', 'a'] }])
      deny('edit', 'post')
    }],
    ['the rest of the condition is false', allow => allow('edit', ['post', { '$ctx.team': ['eq', 'a'], '$ctx.id': ['eq', 2] }])],
  ])('leave out a slip that changes nothing, since %s', (_, rules) => {
    const { policy, errors } = strictly({ rules })
    const access = policy.for({ id: 1 })
    access.can('edit', 'post', {})
    access.plan('edit', 'post')
    access.snapshot()
    expect(errors).toEqual([])
  })

  it.each([
    ['can', access => access.can('edit', 'post')],
    ['canSome', access => access.canSome('edit', 'post')],
    ['plan', access => access.plan('edit', 'post')],
    ['snapshot', access => access.snapshot()],
  ])('come from %s too, which has no record', (_, ask) => {
    for (const definition of [denying({ '$ctx.banned': ['eq', true] }), allowing({ notes: ['some', { by: ['eq', '$ctx.banned'] }] })]) {
      const { policy, errors } = strictly(definition)
      ask(policy.for({ id: 1 }))
      expect(errors.map(error => error.message)).toEqual([expect.stringContaining('"$ctx.banned" is missing from the subject')])
    }
    ask(defineAccess(denying({ '$ctx.banned': ['eq', true] })).for({ id: 1 }))
    expect(logged).toEqual([expect.stringContaining('strict: true would refuse')])
  })

  it.each([
    [{ notes: ['some', {}] }, {}, '"notes" is missing from the record'],
    [{ by: ['eq', '$ctx.nick'] }, { by: 1 }, '"$ctx.nick" is missing from the subject'],
    [{ tags: ['has', 'a'] }, { tags: '["a"]' }, '"tags" is text. Give it a list.'],
    [{ total: ['lte', '5.00'] }, { total: { toJSON: () => '1' } }, `"total" is an id or Decimal object, but the value to compare is text. Give both one type, or add as: 'number'`],
    [{ title: ['startsWith', 'a'] }, { title: 1 }, '"title" is a number'],
    [{ notes: { by: ['eq', 1] } }, { notes: [] }, '"notes.by" is asked of a list'],
    [{ total: ['gt', 1, { as: 'number' }] }, { total: 'many' }, `"total" is text that cannot be read as: 'number'`],
  ])('name the one cause without strict, as a warning: %j', (condition, record, cause) => {
    defineAccess(allowing(condition)).for({ id: 1 }).can('edit', 'post', record)
    expect(logged).toEqual([expect.stringContaining(`rules[0] could not be evaluated, so it grants nothing: ${cause}`)])
  })

  it('tell of a slip that only shrinks a mask', () => {
    const { policy, errors } = strictly({ rules(allow) {
      allow('read', 'post', { readMask: { id: true } })
      allow('read', ['post', { by: ['eq', '$ctx.id'] }], { readMask: { fee: true } })
    } })
    expect([policy.for({ id: '7' }).check('read', 'post', { by: 7 }).readMask, errors.length]).toEqual([{ id: true }, 1])
  })

  it('name a function that stayed on the server', () => {
    throughJson(defineAccess(allowing(() => true)).for({ id: 1 })).can('edit', 'post', {})
    expect(logged).toEqual([expect.stringContaining('it has a function, which stays on the server')])
  })
})

describe('explain', () => {
  const deciding = trace => !trace.deciding ? [] : trace.children.length ? trace.children.flatMap(deciding) : [trace.comparison]
  const decidedBy = (definition, ...record) => defineAccess(definition).for({ id: 1 }).explain('edit', 'post', ...record).rules.flatMap(rule => deciding(rule.condition))

  it('shows the roles held, those that the policy lacks, and the scope', () => {
    const policy = defineAccess({ roles: { reader: {}, author: { inherits: ['reader'] } } })
    const explanation = policy.for({ roles: ['edtior'], scopedRoles: [{ role: 'author', scope: 'acme' }] }, { scope: 'acme' }).explain('edit', 'post')
    expect(explanation).toMatchObject({ roles: ['author', 'reader'], unknownRoles: ['edtior'], scope: 'acme' })
    expect(explanation.summary).toBe('edit post: refused, because no rule allows it.\nRoles held: "author", "reader". Roles that the policy lacks: "edtior". Scope: "acme".')
  })

  it('marks what is unknown, and not what waits for a record', () => {
    const [org, userId] = [{ org: ['eq', '$env.org'] }, { userId: ['eq', '$ctx.id'] }]
    for (const definition of [allowing({ ...userId, ...org }), allowing({ $not: { $or: [userId, org] } }), denying({ $or: [userId, org] })]) {
      expect(decidedBy(definition).map(({ field }) => field)).toEqual(['org'])
    }
  })

  it('marks the element that made none false', () => {
    expect(decidedBy(allowing({ notes: ['none', { n: ['eq', 2] }] }), { notes: [{ n: 1 }, { n: 2 }] }).map(({ actual }) => actual)).toEqual([2])
  })
})

it('finds the names that are not declared, wildcards and implies keys aside', () => {
  const policy = defineAccess({
    implies: { manage: ['read', 'raed', 'a.*'] },
    schemas: { psot: { '~standard': { validate: value => ({ value }) } } },
    rules(allow, deny) {
      allow(['manage', '*', 'a:*'], 'post')
      allow('view', '*')
      allow('read', 'desk.*')
      deny('udpate', 'post')
      deny('view', 'post')
      deny('view', 'reprot')
    },
  })
  expect(findUnknownNames(policy[PARTS].names, { 'post': ['read', 'update'], 'report': ['view'], 'desk.users': ['read'] })).toEqual([
    'rules[3] names the action "udpate" on "post". Did you mean "update"?',
    'rules[4] names the action "view" on "post". Did you mean "read"?',
    'rules[5] names the resource "reprot". Did you mean "report"?',
    'implies.manage names the action "raed" on "*". Did you mean "read"?',
    'schemas names the resource "psot". Did you mean "post"?',
  ])
})
