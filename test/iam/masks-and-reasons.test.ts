import fc from 'fast-check'
import { describe, expect, it } from 'vitest'
import { fromSnapshot } from 'nuxt-can/core'
import { policy, validateRoles, when } from 'nuxt-can/iam'
import { captureConsole } from '../support/quiet.ts'
import { setUp } from './support.ts'

captureConsole()

const role = (...permissions) => ({ id: 'agent', name: 'Agent', permissions })

/** The subject's checker on the server, and as a browser has it. */
async function checkers(options) {
  const checker = await setUp(options).engine.for('u1')
  return [checker, fromSnapshot(JSON.parse(JSON.stringify(checker.snapshot())))]
}

describe('masks on a role\'s permission', () => {
  it('unites those of the permissions that hold', async () => {
    const agent = role(
      { action: 'read', resource: 'ticket', readMask: { title: true } },
      { action: 'read', resource: 'ticket', conditions: when().isOwner().buildAll(), readMask: { customer: { name: true } } },
      { action: 'update', resource: 'ticket', writeMask: { title: true } },
    )
    for (const { check } of await checkers({ roles: [agent] })) {
      expect(check('read', 'ticket', { ownerId: 'u2' }).readMask).toEqual({ title: true })
      expect(check('read', 'ticket', { ownerId: 'u1' }).readMask).toEqual({ title: true, customer: { name: true } })
      expect(check('update', 'ticket', {}).writeMask).toEqual({ title: true })
    }
  })

  it.each([[null], [undefined], [['title']], [{ title: 'yes' }]])('refuses the mask %j', (writeMask) => {
    expect(validateRoles([role({ action: 'update', resource: 'ticket', writeMask })])).toMatchObject({
      valid: false,
      issues: [{ code: 'INVALID_MASK', path: expect.stringContaining('permissions[0].writeMask'), message: expect.stringMatching(/^Expected a mask/) }],
    })
  })
})

describe('a deny\'s description', () => {
  const flag = name => condition => condition.resourceAttr(name, 'eq', true)

  it('is the reason of the deny that decides', async () => {
    const queue = policy('queue').algorithm('first-match')
      .rule('closed', rule => rule.deny().on('update').when(flag('closed')).desc('It is closed'))
      .rule('urgent', rule => rule.allow().on('update').when(flag('urgent')).desc('Never shown'))
      .rule('parked', rule => rule.deny().on('update').when(flag('parked')).desc('It is parked'))
      .rule('kept', rule => rule.deny().on('delete').of('ticket'))
    for (const { check } of await checkers({ policies: [queue.build()] })) {
      const ask = (action, record) => [check(action, 'ticket', record).allowed, check(action, 'ticket', record).reason]
      expect(ask('update', { closed: true, urgent: true })).toEqual([false, 'It is closed'])
      expect(ask('update', { parked: true })).toEqual([false, 'It is parked'])
      expect(ask('update', { parked: true, urgent: true })).toEqual([true, undefined])
      expect(ask('delete', { closed: true })).toEqual([false, undefined])
    }
  })

  it('never changes an answer', async () => {
    const rules = fc.array(fc.record({
      effect: fc.constantFrom('allow', 'deny'),
      priority: fc.nat(3),
      actions: fc.subarray(['read', 'update', '*'], { minLength: 1 }),
      resources: fc.subarray(['ticket', 'note'], { minLength: 1 }),
      conditions: fc.constantFrom('a', 'b', 'c').map(name => when().resourceAttr(name, 'gt', 0).buildAll()),
      description: fc.constantFrom('Because', undefined),
    }), { maxLength: 8 })
    // Text cannot be compared with a number, which makes the condition unknown.
    const value = fc.constantFrom(0, 1, 'text')
    const algorithms = fc.constantFrom('deny-overrides', 'allow-overrides', 'first-match', 'highest-priority')

    await fc.assert(fc.asyncProperty(rules, algorithms, fc.record({ a: value, b: value, c: value }), async (list, algorithm, record) => {
      const answers = async extra => (await checkers({ policies: [{ id: 'p', name: 'p', algorithm, rules: list.map((rule, i) => ({ id: `r${i}`, ...rule, ...extra })) }] }))
        .flatMap(({ can }) => ['read', 'update'].flatMap(action => [can(action, 'ticket', record), can(action, 'note', record)]))
      expect(await answers({})).toEqual(await answers({ description: undefined }))
    }), { seed: 7, numRuns: 120 })
  })
})
