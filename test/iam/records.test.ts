import { policy } from 'nuxt-can/iam'
import { expect, it } from 'vitest'
import { ASK } from '../../src/runtime/iam/decisions/ask.ts'
import { captureConsole } from '../support/quiet.ts'
import { setUp, ticket } from './support.ts'

captureConsole()

const denying = (condition, more = {}) => setUp({ policies: [policy('p').rule('r', r => r.deny().when(condition)).build()], ...more })
const closed = w => w.resourceAttr('closed', 'eq', true)

it('refuses a resource with a field beside its attributes, cold, warm and in a guard', async () => {
  const { engine, errors } = denying(closed)
  const mixed = { ...ticket({ title: 'a' }, 't1'), closed: true }
  expect([await engine.can('u1', 'read', mixed), await engine.can('u1', 'read', ticket()), await engine.can('u1', 'read', mixed)]).toEqual([false, true, false])
  expect(errors.map(error => error.message)).toEqual(Array.from({ length: 2 }, () => expect.stringContaining('has "closed". Move that into attributes')))
  await expect(engine[ASK]('u1', 'read', mixed)).rejects.toThrow('has "closed"')
})

it('refuses a resource in place of a checker\'s flat record', async () => {
  const { engine, errors } = denying(closed)
  const { can, cannot, check, explain } = await engine.for('u1')
  const args = ['read', 'ticket', ticket({ closed: true }, 't1')]
  expect([can(...args), cannot(...args), check(...args).code, explain(...args).decision.code]).toEqual([false, true, 'invalid-record', 'invalid-record'])
  expect(errors[0].message).toContain('Pass { ...attributes, id }')
  expect([{ type: 'bug', attributes: {} }, { ...ticket(), closed: false }].map(row => can('read', 'ticket', row))).toEqual([true, true])
})

it('uses the attributes of a batched check that has no id', async () => {
  const checks = [['a', { closed: true }], ['b', { closed: false }], ['c', undefined]].map(([action, attributes]) => ({ action, resource: 'ticket', attributes }))
  expect(await denying(closed).engine.permissions('u1', checks)).toEqual({ 'a:ticket': false, 'b:ticket': true, 'c:ticket': true })
})

it('matches a numeric owner through a subject attribute, and denies without it', async () => {
  const { engine } = denying(w => w.resourceAttr('ownerId', 'eq', '$subject.attributes.userId'), { assignments: { 7: ['member'], 8: ['member'] }, attributes: { 7: { userId: 7 } } })
  const answers = async id => engine.for({ id }).then(({ can }) => [7, 9].map(ownerId => can('approve', 'ticket', { ownerId })))
  expect([await answers(7), await answers(8)]).toEqual([[false, true], [false, false]])
})
