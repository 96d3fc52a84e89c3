import fc from 'fast-check'
import { describe, expect, it } from 'vitest'
import { defineAccess } from 'nuxt-can/core'
import { Engine, MemoryAdapter } from 'nuxt-can/iam'
import { permissionMatrix } from 'nuxt-can/testing'
import { UNDECIDED, compile, join, not } from '../../src/runtime/core/internal.ts'
import { overviewOf } from '../../src/runtime/devtools/overview.ts'
import { shortened } from '../../src/runtime/devtools/plain-words.ts'
import { findChecks } from '../../src/setup/devtools/checks.ts'

const policyOf = (rules, extras = {}) => defineAccess({ strict: true, roles: { member: { rules } }, ...extras })
const rowOf = async (policy, action = 'read', resource = 'post') => (await overviewOf(policy, { pairs: [[resource, action]], declared: true })).rows[0]
const cellOf = async (...question: Parameters<typeof rowOf>) => (await rowOf(...question)).roles.member
const matrixCellOf = policy => permissionMatrix(policy, { permissions: { post: ['read'] } }).rows[0].roles.member

describe('the tab\'s conditions', () => {
  it('drop what another part makes needless, which the matrix keeps', async () => {
    const policy = policyOf((allow) => {
      allow('read', ['post', { by: ['eq', '$ctx.id'], open: ['eq', true] }])
      allow('read', ['post', { by: ['eq', '$ctx.id'] }])
    })
    expect((await cellOf(policy)).condition).toBe('by is $ctx.id')
    expect(matrixCellOf(policy).condition).toBe('(by is $ctx.id and open is true) or by is $ctx.id')
  })

  it('say plainly that a record is the tenant\'s', async () => {
    const tenant = { tenantField: { post: 'orgId' } }
    const policy = policyOf(allow => allow('read', 'post'), tenant)
    expect((await cellOf(policy)).condition).toBe('orgId is scope')
    expect(matrixCellOf(policy).condition).toBe('not (not (orgId is scope))')
    const withDeny = policyOf((allow, deny) => {
      allow('read', 'post')
      deny('read', ['post', { locked: ['eq', true] }])
    }, tenant)
    expect((await cellOf(withDeny)).condition.split(' and ').sort()).toEqual(['not (locked is true)', 'orgId is scope'])
  })

  it('keep their value, unknown included', () => {
    const leaves = ['a', 'b', 'c'].map(name => ({ op: 'eq', field: { path: [name] }, operand: { value: true }, strict: true }))
    const { node } = fc.letrec(tie => ({
      node: fc.oneof({ maxDepth: 4 },
        fc.constantFrom(...leaves, UNDECIDED),
        tie('node').map(not),
        fc.tuple(fc.constantFrom('and', 'or'), fc.array(tie('node'), { maxLength: 3 })).map(([op, parts]) => join(op, parts)),
      ),
    }))
    const record = fc.record({ a: fc.boolean(), b: fc.boolean(), c: fc.boolean() }, { requiredKeys: [] })
    fc.assert(fc.property(node, record, (condition, values) => {
      expect(compile(shortened(condition), 'rule')(values, {})).toBe(compile(condition, 'rule')(values, {}))
    }), { seed: 1, numRuns: 3000 })
  })
})

describe('the tab\'s masks', () => {
  const readMask = { id: true, author: { name: true }, fee: false }

  it('list the fields of each allow, with its condition', async () => {
    const policy = policyOf((allow) => {
      allow('read', 'post', { readMask })
      allow('read', ['post', { by: ['eq', '$ctx.id'] }])
      allow('update', ['post', { by: ['eq', '$ctx.id'] }], { writeMask: { title: true } })
    })
    expect(await cellOf(policy)).toEqual({ kind: 'always', masks: ['reads id, author.name', 'reads every field where by is $ctx.id'] })
    expect((await cellOf(policy, 'update')).masks).toEqual(['writes title'])
    expect((await rowOf(policy)).guest).toEqual({ kind: 'never', masks: [] })
  })

  it('are left out where an allow always covers every field', async () => {
    const policy = policyOf((allow) => {
      allow('read', 'post', { readMask })
      allow('*', '*')
    })
    expect((await cellOf(policy)).masks).toEqual([])
  })

  it('include those of an allow that a function decides', async () => {
    expect((await cellOf(policyOf(allow => allow('read', ['post', () => true], { readMask })))).masks).toEqual(['reads id, author.name'])
  })

  it('include those of stored roles, each in its scope', async () => {
    const roles = [
      { id: 'local', name: 'Local', scope: 'acme', permissions: [{ action: 'read', resource: 'post', readMask: { fee: true } }] },
      { id: 'member', name: 'Member', inherits: ['local'], permissions: [{ action: 'read', resource: 'post', readMask: { id: true } }] },
    ]
    const { masks } = await cellOf(new Engine({ adapter: new MemoryAdapter({ roles }) }))
    expect(masks).toEqual(['reads id', 'reads fee where scope is "acme"'])
  })
})

describe('parents and $record', () => {
  it('show the parent\'s own rules, for each role', async () => {
    const policy = defineAccess({
      strict: true,
      rules: allow => allow('read', ['post', { folder: ['can', 'read', 'folder'] }]),
      roles: { member: { rules: allow => allow('read', ['folder', { by: '$ctx.id' }]) } },
    })
    const condition = 'may read the folder in folder (by is $ctx.id)'
    expect(matrixCellOf(policy)).toEqual({ kind: 'sometimes', condition })
    expect(await rowOf(policy)).toMatchObject({ signedIn: { kind: 'never' }, roles: { member: { condition } }, passable: { some: true, all: false } })
  })

  it.each([
    [{ taken: ['lt', '$record.seats'] }, 'taken is below seats'],
    [{ notes: ['some', { by: '$record.by' }] }, 'for some of notes (by is $record.by)'],
    [{ '$ctx.teams': ['some', { id: '$record.teamId' }] }, 'for some of $ctx.teams (id is $record.teamId)'],
  ])('read %j as a condition that needs a record', async (written, condition) => {
    const policy = policyOf(allow => allow('read', ['post', written]))
    expect(matrixCellOf(policy)).toEqual({ kind: 'sometimes', condition })
    expect(await rowOf(policy)).toMatchObject({ roles: { member: { condition } }, passable: { some: true, all: false } })
  })
})

it('finds the permissions that present, canRead and canWrite ask for', () => {
  const source = `access.present('post', rows, { answers: ['update', name] })
    canRead('post', row, 'fee', { readAction: 'view' }); canRead('post', row, 'fee', { readAction })
    canWrite('create', 'post', draft, 'fee'); talk.present('slides')`
  expect(findChecks(source, 'a.ts', { post: ['read', 'update'] }).map(({ action }) => action)).toEqual(['read', 'update', 'view', 'create'])
})
