import { Readable } from 'node:stream'
import { describe, expect, it } from 'vitest'
import { defineAccess, fromSnapshot } from 'nuxt-can/core'
import { expectDecisions, permissionMatrix } from 'nuxt-can/testing'
import { createAccessState } from 'nuxt-can/vue'
import { movedTenantFields } from '../../src/runtime/core/internal.ts'
import { captureConsole } from '../support/quiet.ts'

const logged = captureConsole()

const ROOT = { id: 1, roles: ['root'] }
const afterJson = value => JSON.parse(JSON.stringify(value))

describe.each([false, true])('tenantField with strict: %s', (strict) => {
  const define = (tenantField, more?) => defineAccess({ strict, tenantField, roles: { root: { rules: allow => allow('*', '*') } }, ...more })
  const policy = define({ post: 'orgId' })

  it.each([
    ['acme', { orgId: 'acme' }, 'allowed'],
    ['acme', { orgId: 'bolt' }, 'denied'],
    ['acme', { orgId: 'ACME' }, 'denied'],
    ['acme', { orgId: 'acme ' }, 'denied'],
    ['acme', { orgId: null }, 'denied'],
    ['acme', {}, 'undecided'],
    ['acme', { orgId: ['acme'] }, 'undecided'],
    ['acme', { orgId: { id: 'acme' } }, 'undecided'],
    ['true', { orgId: true }, 'undecided'],
    ['null', { orgId: null }, 'denied'],
    [undefined, { orgId: 'acme' }, 'denied'],
    [undefined, { orgId: null }, 'denied'],
    [undefined, {}, 'denied'],
    ['', { orgId: '' }, 'denied'],
    ['7', { orgId: 7 }, 'allowed'],
    ['7', { orgId: 7n }, 'allowed'],
    ['0', { orgId: 0 }, 'allowed'],
    ['-7', { orgId: -7 }, 'allowed'],
    ['7', { orgId: 8 }, 'denied'],
    ['7', { orgId: '07' }, 'denied'],
    ['07', { orgId: 7 }, 'undecided'],
    ['7.0', { orgId: 7 }, 'undecided'],
    ['7.5', { orgId: 7.5 }, 'undecided'],
    ['9007199254740993', { orgId: 9007199254740993n }, 'allowed'],
    ['9007199254740993', { orgId: 9007199254740992n }, 'denied'],
    ['9007199254740992', { orgId: 2 ** 53 }, 'undecided'],
  ])('in the scope %j, answers %o with %s everywhere', (scope, record, code) => {
    const checker = policy.for(ROOT, { scope })
    const snapshot = afterJson(checker.snapshot())
    for (const asked of [checker, fromSnapshot(snapshot), fromSnapshot(fromSnapshot(snapshot).snapshot()), createAccessState(snapshot)]) {
      expect([asked.check('read', 'post', record).code, asked.can('read', 'post', record)]).toEqual([code, code === 'allowed'])
    }
    expect(checker.explain('read', 'post', record).decision.code).toBe(code)
  })

  it('needs a record, and leaves other resources alone', () => {
    const { can, canSome, check, plan, snapshot } = policy.for(ROOT, { scope: 'acme' })
    expect([check('read', 'post').code, canSome('read', 'post'), plan('read', 'post').kind]).toEqual(['record-required', true, 'where'])
    expect([can('read', 'report'), plan('read', 'report').kind]).toEqual([true, 'always'])
    expect(createAccessState(snapshot()).can('read', 'post')).toBe(true)
  })

  it.each([undefined, ''])('lets no record pass in the scope %j', (scope) => {
    const { canSome, plan, snapshot } = policy.for(ROOT, { scope })
    expect([canSome('read', 'post'), plan('read', 'post').kind]).toEqual([false, 'never'])
    expect(createAccessState(snapshot()).can('read', 'post')).toBe(false)
  })

  it('grants nothing by itself, and holds for a guest', () => {
    const open = define({ post: 'orgId' }, { rules: allow => allow('read', 'post') }).for(null, { scope: 'acme' })
    expect([open.can('read', 'post', { orgId: 'acme' }), open.can('read', 'post', { orgId: 'bolt' })]).toEqual([true, false])
    expect(open.check('update', 'post', { orgId: 'acme' }).code).toBe('no-rule')
  })

  it('takes no scope from the subject or the environment', () => {
    const claims = { scope: 'acme', tenant: 'acme' }
    expect(policy.for({ ...ROOT, ...claims }, { environment: claims }).can('read', 'post', { orgId: 'acme' })).toBe(false)
  })

  it('explains a refusal', () => {
    const { decision, summary } = policy.for(ROOT, { scope: 'acme' }).explain('read', 'post', { orgId: 'bolt' })
    expect(decision.rule).toBe('tenantField.post')
    expect(summary).toContain('orgId is scope (here orgId is "bolt", scope is "acme")')
  })

  it('covers what a wildcard key covers, and applies every key that matches', () => {
    const { can } = define({ 'billing.*': 'orgId', 'billing.card': 'payerId' }).for(ROOT, { scope: 'acme' })
    const resources = ['billing', 'billing.invoice', 'billing.invoice.line', 'post']
    expect(resources.map(resource => can('read', resource, { orgId: 'bolt' }))).toEqual([true, false, false, true])
    expect(['acme', 'bolt'].map(payerId => can('read', 'billing.card', { orgId: 'acme', payerId }))).toEqual([true, false])
    expect(define({ '*': 'orgId' }).for(ROOT, { scope: 'acme' }).can('read', 'anything', { orgId: 'bolt' })).toBe(false)
  })

  it('reports a key that no rule matches', () => {
    defineAccess({ strict, tenantField: { post: 'orgId', invoices: 'orgId' }, rules: allow => allow('read', 'post') })
    expect(logged).toEqual([expect.stringContaining('tenantField.invoices: no rule is about "invoices"')])
  })

  it.each([
    [undefined, 'tenantField: expected an object such as { post: \'orgId\' }'],
    [null, 'expected an object'],
    ['orgId', 'expected an object'],
    [['post'], 'expected an object'],
    [new Map([['post', 'orgId']]), 'expected an object'],
    ...[undefined, true, '', 'org.id', '$ctx', '__proto__', ['orgId']].map(post => [{ post }, 'tenantField.post: expected a field']),
    [{ 'po*st': 'orgId' }, 'tenantField.po*st'],
  ])('throws on %o', (tenantField, message) => {
    expect(() => define(tenantField)).toThrow(message)
  })

  it('is a rule to a table of decisions, and a condition in the matrix', () => {
    const own = [ROOT, 'read', 'post', { orgId: 'acme' }, true, { scope: 'acme' }]
    const other = [ROOT, 'read', 'post', { orgId: 'acme' }, 'denied', { scope: 'bolt' }]
    expect(expectDecisions(policy, [own]).unexercised).toEqual(['tenantField.post'])
    expect(expectDecisions(policy, [own, other]).unexercised).toEqual([])
    const [row] = permissionMatrix(policy, { permissions: { post: ['read'] } }).rows
    expect([row.guest, row.roles.root]).toEqual([{ kind: 'never' }, { kind: 'sometimes', condition: expect.stringContaining('orgId is scope') }])
  })

  describe('changes', () => {
    const checker = policy.for(ROOT, { scope: '7' })
    class Draft {
      title = 'a'
    }
    class Sealed {
      toJSON = () => ({ orgId: 8 })
    }

    it.each([
      undefined, null, {}, { title: 'a' }, { orgId: undefined }, { orgId: '7' }, { orgId: 7 }, { orgId: 7n }, { orgId: { set: 7 } },
      { $set: { orgId: 7 } }, { $unset: { title: 1 } }, { org: { connect: { id: 7 } } }, { author: { connect: { id: 8 } } },
      { meta: { orgId: 8 } }, new Draft(), [{ orgId: 7 }, { title: 'a' }], [{ op: 'replace', path: '/title', value: 'a' }],
    ].map(changes => [changes]))('may be %o', (changes) => {
      expect(movedTenantFields(checker, 'post', changes)).toEqual([])
    })

    it.each([
      { orgId: 8 }, { orgId: '07' }, { orgId: null }, { orgId: '' }, { orgId: [7] }, { orgId: { set: 8 } }, { orgId: { set: null } },
      { orgId: { increment: 1 } }, { orgId: { set: 7, increment: 1 } }, { set: { orgId: 8 } }, { 'orgId.x': 1 }, Object.create({ orgId: 8 }),
      { $set: { orgId: 8 } }, { $unset: { orgId: 1 } }, { $rename: { other: 'orgId' } }, [{ $replaceRoot: { newRoot: '$draft' } }],
      { org: { connect: { id: 8 } } }, { org: { connect: { slug: '7' } } }, { org: { disconnect: true } }, { org: { create: {} } },
      [{ orgId: 7 }, { orgId: 8 }], [['orgId', 8]], [{ op: 'remove', path: '/orgId' }], [{ op: 'replace', path: '', value: {} }],
      '{"orgId":8}', new FormData(), new URLSearchParams('orgId=8'), new Map(), new Blob([]), new ArrayBuffer(1),
      Promise.resolve({ orgId: 8 }), Readable.from([]), new Sealed(),
    ].map(changes => [changes]))('may not be %o', (changes) => {
      expect(movedTenantFields(checker, 'post', changes)).toEqual(['orgId'])
      expect(movedTenantFields(fromSnapshot(afterJson(checker.snapshot())), 'post', changes)).toEqual(['orgId'])
      expect(movedTenantFields(checker, 'report', changes)).toEqual([])
    })
  })
})
