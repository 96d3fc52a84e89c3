import { describe, expect, it } from 'vitest'
import { z } from 'zod'
import { defineAccess } from 'nuxt-can/core'
import { captureConsole } from '../support/quiet.ts'
import { throughJson, truthOf } from './truth.ts'

const logged = captureConsole()
const allowing = (condition, extras?) => defineAccess({ rules: allow => allow('read', ['post', condition], extras) })
const inBoth = (checker, ask) => [ask(checker), ask(throughJson(checker))]

describe('a value alone', () => {
  const condition = { status: 'draft', authorId: '$ctx.id', deletedAt: null }

  it.each([
    [{ status: 'draft', authorId: 'u1', deletedAt: null }, true],
    [{ status: 'live', authorId: 'u1', deletedAt: null }, false],
    [{ status: 'draft', authorId: 'u2', deletedAt: null }, false],
    [{ status: 'draft', authorId: 'u1', deletedAt: new Date(0) }, false],
    [{ status: 'draft', authorId: 'u1' }, 'unknown'],
  ])('means eq: %j is %s', (record, expected) => {
    expect([truthOf(condition, record), truthOf(condition, record, undefined, undefined, throughJson)]).toEqual([expected, expected])
  })

  it.each([
    [{ by: undefined }, 'but got undefined'],
    [{ by: '$cxt.id' }, '"$cxt.id" is not a reference'],
    [{ by: Number.NaN }, 'but got NaN'],
    [{ status: ['draft', 'live'] }, `such as ['in', ['a', 'b']]`],
  ])('throws on %o', (written, message) => {
    expect(() => allowing(written)).toThrow(message)
  })
})

describe('$record', () => {
  it('compares two fields', () => {
    const rows = [{ taken: 1, seats: 2 }, { taken: 2, seats: 2 }, { taken: 1, seats: null }, { taken: 1 }]
    expect(rows.map(row => truthOf({ taken: ['lt', '$record.seats'] }, row))).toEqual([true, false, 'unknown', 'unknown'])
  })

  it('is the rule\'s own record at any depth', () => {
    const condition = { team: { members: ['some', { id: '$record.authorId' }] } }
    const post = authorId => ({ authorId, team: { authorId: 2, members: [{ id: 1, authorId: 1 }] } })
    expect([truthOf(condition, post(1)), truthOf(condition, post(2))]).toEqual([true, false])
  })

  it.each([['some', [true, true, false]], ['every', [true, false, false]], ['none', [false, false, true]]])('reaches into %s of a list of the subject', (op, expected) => {
    const condition = { '$ctx.limits': [op, { max: ['gte', '$record.total'] }] }
    const subject = { limits: [{ max: 10 }, { max: 20 }] }
    for (const via of [undefined, throughJson]) expect([5, 15, 25].map(total => truthOf(condition, { total }, subject, undefined, via))).toEqual(expected)
  })

  it('is the parent in the parent\'s own rule', () => {
    const access = defineAccess({
      rules(allow) {
        allow('read', ['post', { links: ['some', { by: '$record.by', folder: ['can', 'read', 'folder'] }] }])
        allow('read', ['folder', { admins: ['some', { id: '$record.by' }] }])
      },
    }).for({})
    const post = id => ({ by: 1, links: [{ by: 1, folder: { by: 2, admins: [{ id }] } }] })
    expect(inBoth(access, checker => [1, 2].map(id => checker.can('read', 'post', post(id))))).toEqual([[false, true], [false, true]])
  })

  it('sends only the values that it compares, from a list of the subject', () => {
    const access = allowing({ '$ctx.teams': ['some', { id: '$record.teamId', lead: true }] })
      .for({ teams: [{ id: 't1', lead: true, token: 'SECRET' }, { id: 't2', lead: false }] })
    expect(inBoth(access, checker => ['t1', 't2'].map(teamId => checker.can('read', 'post', { teamId })))).toEqual([[true, false], [true, false]])
    expect(JSON.stringify(access.snapshot())).not.toMatch(/SECRET|t2/)
  })
})

describe('subsetOf', () => {
  it.each([[[1], true], [[], true], [[1, 3], false], [[null], false], [null, false], [1, 'unknown']])('%j is %s', (ids, expected) => {
    expect(truthOf({ ids: ['subsetOf', '$ctx.teamIds'] }, { ids }, { teamIds: [1, 2] })).toBe(expected)
  })

  it('is unknown for a subject without the list', () => {
    expect(truthOf({ ids: ['subsetOf', '$ctx.teamIds'] }, { ids: [] }, {})).toBe('unknown')
  })
})

describe('can', () => {
  const definition = {
    tenantField: { folder: 'org' },
    rules(allow, deny) {
      allow('read', ['file', { folder: ['can', 'read', 'folder'] }])
      allow('read', ['folder', { ownerId: '$ctx.id' }])
      deny('read', ['folder', { sealed: true }])
    },
    roles: { admin: { rules: allow => allow('read', 'folder') } },
  }
  const policy = defineAccess({ ...definition, strict: true })
  const folder = { org: 'acme', ownerId: 1, sealed: false }

  it.each([
    ['its owner', { id: 1 }, folder, true],
    ['another user', { id: 2 }, folder, false],
    ['a role of that user', { id: 2, roles: ['admin'] }, folder, true],
    ['its deny', { id: 1 }, { ...folder, sealed: true }, false],
    ['its tenant', { id: 1, roles: ['admin'] }, { ...folder, org: 'bolt' }, false],
    ['no parent', { id: 1, roles: ['admin'] }, null, false],
    ['a parent that was not loaded', { id: 1, roles: ['admin'] }, undefined, false],
    ['an id in its place', { id: 1, roles: ['admin'] }, 7, false],
  ])('follows the parent: %s', (_, subject, parent, expected) => {
    expect(inBoth(policy.for(subject, { scope: 'acme' }), checker => checker.can('read', 'file', { folder: parent }))).toEqual([expected, expected])
  })

  it('is unknown on a parent that was not loaded, and says which', () => {
    const access = defineAccess({
      strict: true,
      rules(allow, deny) {
        allow('read', 'file')
        allow('read', ['folder', { open: true }])
        deny('read', ['file', { $not: { folder: ['can', 'read', 'folder'] } }])
      },
    }).for({})
    expect(access.check('read', 'file', {}).code).toBe('undecided')
    expect(logged.join()).toContain('"folder" is missing from the record')
  })

  it('refuses a parent that fails its schema', () => {
    const access = defineAccess({ ...definition, schemas: { folder: z.object({ name: z.string() }) } }).for({ id: 1 }, { scope: 'acme' })
    expect([{ ...folder, name: 'a' }, folder].map(parent => access.can('read', 'file', { folder: parent }))).toEqual([true, false])
  })

  const link = (resource, parent, action = 'read') => ({ effect: 'allow', action, resource, condition: { up: ['can', 'read', parent] } })

  it.each([
    [[link('folder', 'folder')], 'goes in a circle: read folder → read folder'],
    [[link('file', 'folder'), link('folder', 'file')], 'read folder → read file → read folder'],
    [[link('*', 'folder', '*')], 'goes in a circle'],
    [[link('file', 'fodler')], 'no rule allows "read" on "fodler"'],
    [[link('file', 'folder.*')], 'with no wildcard'],
  ])('throws when it is defined: %#', (rules, message) => {
    expect(() => defineAccess({ rules })).toThrow(message)
  })

  it('finds a circle across roles, and through implies', () => {
    expect(() => defineAccess({ roles: { a: { rules: [link('file', 'folder')] }, b: { rules: [link('folder', 'file')] } } })).toThrow('circle')
    expect(() => defineAccess({ implies: { edit: ['read'] }, rules: [link('folder', 'folder', 'edit')] })).toThrow('circle')
  })
})

describe('otherwise', () => {
  const policy = defineAccess({
    rules(allow, deny) {
      allow('edit', ['post', { by: '$ctx.id' }], { otherwise: 'Only the author can edit', attrs: { key: 'author' } })
      deny('edit', ['post', { locked: true }], { reason: 'Locked' })
    },
  })

  it.each([
    [{ id: 1 }, { by: 2 }, { code: 'no-rule', reason: 'Only the author can edit', attrs: { key: 'author' } }],
    [null, { by: 2 }, { code: 'no-rule', reason: 'Only the author can edit', attrs: { key: 'author' } }],
    [{ id: 1 }, { by: 2, locked: true }, { code: 'denied', reason: 'Locked' }],
    [{ id: 1 }, { by: 1 }, { code: 'allowed', attrs: { key: 'author' } }],
  ])('is the reason of no-rule alone: %j, %j', (subject, post, expected) => {
    for (const { code, reason, attrs } of inBoth(policy.for(subject), checker => checker.check('edit', 'post', post))) {
      expect({ code, reason, attrs }).toEqual(expected)
    }
  })

  it('throws on a deny', () => {
    expect(() => defineAccess({ rules: (_, deny) => deny('edit', 'post', { otherwise: 'x' }) })).toThrow('A deny has a reason')
  })
})

describe('a condition as the third argument', () => {
  it.each([{ id: '$ctx.id' }, { id: ['eq', 1] }, { authorId: '$ctx.id' }, { status: 'draft' }, post => post.open])('shows the brackets: %o', (condition) => {
    expect(() => defineAccess({ rules: allow => allow('read', 'post', condition) })).toThrow('allow(action, ["post", { … }])')
  })

  it('still mends a misspelt extra', () => {
    expect(() => defineAccess({ rules: allow => allow('read', 'post', { raeson: 'x' }) })).toThrow('Did you mean "reason"?')
  })
})
