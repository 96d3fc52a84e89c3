import { describe, expect, it } from 'vitest'
import { defineAccess } from 'nuxt-can/core'
import { Engine, MemoryAdapter, defineRole, policy as storedPolicy } from 'nuxt-can/iam'
import { expectDecisions } from 'nuxt-can/testing'
import { captureConsole } from '../support/quiet.ts'

captureConsole()

describe('a policy in code', () => {
  const policy = defineAccess({
    rules: (allow, deny) => {
      allow('read', ['post', { '$env.open': ['eq', true] }], { id: 'open' })
      deny('update', ['post', { locked: ['eq', true] }], { id: 'locked' })
    },
    roles: { author: { rules: allow => allow('update', ['post', { by: ['eq', '$ctx.id'] }], { id: 'own' }) } },
  })
  const author = { id: 'a', roles: ['author'] }
  const own = [author, 'update', 'post', { by: 'a' }, true]
  const locked = [author, 'update', 'post', { by: 'a', locked: true }, 'denied']
  const open = [null, 'read', 'post', undefined, true, { environment: { open: true } }]

  it('counts a rule only where it brought the decision about', () => {
    expect(expectDecisions(policy, [locked])).toEqual({ unexercised: ['open', 'own'] })
    expect(expectDecisions(policy, [[author, 'update', 'post', { by: 'b' }, false]]).unexercised).toEqual(['open', 'locked', 'own'])
    expect(expectDecisions(policy, [own, locked, open], { exhaustive: true }).unexercised).toEqual([])
    expect(() => expectDecisions(policy, [own, locked], { exhaustive: true })).toThrow('Every row passed, but some rules are untested.\n\nNo row exercised:\n  open')
  })

  it('fails with the explanation of every row that is wrong', () => {
    expect(() => expectDecisions(policy, [own, [author, 'update', 'post', { by: 'b' }, true], [null, 'update', 'post', {}, 'denied']])).toThrow(new Error(`2 of 3 rows failed.

Row 2 ("a", update post): expected true, but got false (no-rule).
  update post: refused, because no allow holds.
    deny locked does not count
      false: locked is true (here locked is missing)
    allow own does not count
      false: by is $ctx.id (here by is "b", $ctx.id is "a")

Row 3 (a guest, update post): expected denied, but got false (no-rule).
  update post: refused, because no rule allows it.
    deny locked does not count
      false: locked is true (here locked is missing)

No row exercised:
  open
  locked`))
  })

  it('takes a scope, and tells apart rules that share an id', () => {
    const twins = defineAccess({ roles: { member: { rules: ['read', 'edit'].map(action => ({ id: 'twin', effect: 'allow', action, resource: 'doc' })) } } })
    const member = { id: 1, scopedRoles: [{ role: 'member', scope: 'acme' }] }
    expect(expectDecisions(twins, [[member, 'read', 'doc', undefined, true, { scope: 'acme' }], [member, 'edit', 'doc', undefined, false]]).unexercised).toEqual(['twin (2)'])
  })

  it.each([
    [[[{ id: 'a', roles: 'author' }, 'update', 'post', {}, false]], 'roles must be a list'],
    [[[author, 'update', 'post', null, false]], 'For no record, write undefined'],
    [[[undefined, 'update', 'post', {}, false]], 'For a guest, write null'],
    [[own, [author, 'update', 'post', false]], 'row 2: expected [subject'],
    [[[author, 'update', 'post', {}, 'deneid']], 'Did you mean'],
    [[[author, undefined, 'post', {}, false]], 'expected an action and a resource'],
    [[[...own, { scpoe: 'acme' }]], 'unknown key "scpoe"'],
    [[], 'at least one row'],
  ])('lets no malformed row pass (%#)', (rows, message) => expect(() => expectDecisions(policy, rows)).toThrow(message))

  it('passes a record that is meant to be invalid', () => {
    expect(expectDecisions(policy, [[author, 'update', 'post', null, 'invalid-record']]).unexercised).toHaveLength(3)
  })
})

describe('an engine', () => {
  const adapter = new MemoryAdapter({
    roles: [defineRole('clerk').grant('read', 'doc').grant('update', 'doc').build()],
    assignments: { u1: ['clerk'] },
    policies: [
      storedPolicy('holds')
        .rule('legal', rule => rule.deny().on('update').of('doc').when(doc => doc.resourceAttr('held', 'eq', true)).desc('On hold'))
        .rule('old', rule => rule.deny().on('update').of('doc').when(doc => doc.resourceAttr('old', 'eq', true))).build(),
      storedPolicy('hours').target({ roles: ['clerk'] }).rule('any', rule => rule.allow().on('read').of('doc')).build(),
    ],
  })
  const engine = new Engine({ adapter })

  it('loads subjects by id or takes them as given, and names the stored rules', async () => {
    const unexercised = async (...rows) => (await expectDecisions(engine, rows)).unexercised
    expect(await unexercised(['u1', 'update', 'doc', { held: true }, false], [null, 'read', 'doc', {}, false]))
      .toEqual(['policies.holds.rules.old', 'policies.hours.rules.any', 'roles.clerk.permissions[0]', 'roles.clerk.permissions[1]'])
    expect(await unexercised([{ id: 'u1' }, 'read', 'doc', undefined, true], [{ id: 'new', roles: ['clerk'] }, 'update', 'doc', { old: true }, 'denied']))
      .toEqual(['policies.holds.rules.legal', 'roles.clerk.permissions[1]'])
  })

  it('rejects with the explanation, and never takes a failed load for a refusal', async () => {
    await expect(expectDecisions(engine, [['u1', 'update', 'doc', { held: true }, true]])).rejects.toThrow(/denied by policies.holds \(On hold\)[\s\S]*held is true/)
    adapter.getSubjectRoles = () => Promise.reject(new Error('down'))
    await expect(expectDecisions(engine, [['u2', 'read', 'doc', {}, false]])).rejects.toThrow(/could not be asked[\s\S]*down/)
  })
})

it('fails a row whose subject has a role that the policy lacks', () => {
  const clerks = defineAccess({ roles: { clerk: { rules: allow => allow('pay', 'invoice') } } })
  expect(() => expectDecisions(clerks, [[{ id: 1, roles: ['clrek'] }, 'pay', 'invoice', {}, false]])).toThrow('no role "clrek". Did you mean "clerk"?')
})
