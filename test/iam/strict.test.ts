import { describe, expect, it } from 'vitest'
import { fromSnapshot } from 'nuxt-can/core'
import { Engine, MemoryAdapter, createAccessConfig, defineRole, policy, validatePolicy, when } from 'nuxt-can/iam'
import { expectDecisions } from 'nuxt-can/testing'
import { captureConsole } from '../support/quiet.ts'
import { everything, setUp, ticket } from './support.ts'

const logged = captureConsole()

const ruled = (effect, condition) => [policy('p').rule('r', rule => rule[effect]().when(condition)).build()]
const denying = (condition, options?) => setUp({ policies: ruled('deny', condition), assignments: { u1: ['member'], 7: ['member'] }, ...options })

/** The answers of the engine, its checker and a snapshot. */
async function answers(engine, subject, { id, ...attributes }, scope?) {
  const checker = await engine.for(subject, { scope })
  const copy = fromSnapshot(JSON.parse(JSON.stringify(checker.snapshot())))
  const all = [checker, copy].map(each => each.can('read', 'ticket', { ...attributes, id }))
  if (subject !== null) all.push(await engine.can(subject, 'read', ticket(attributes, id), undefined, scope))
  return [...new Set(all)]
}

describe('a strict engine', () => {
  it.each([
    [w => w.resourceAttr('closed', 'eq', true), {}, '"closed" is missing from the record'],
    [w => w.resourceAttr('closed', 'eq', true), { closed: 1 }, '"closed" is a number'],
    [w => w.env('weekend', 'eq', true), {}, '"environment.weekend" is missing from the environment'],
    [w => w.resourceAttr('total', 'gt', '500.00'), { total: '10000.00' }, 'are both text'],
  ])('refuses what a lenient one grants and warns of, and reports it once: %#', async (condition, record, cause) => {
    expect(await answers(denying(condition).engine, 'u1', record)).toEqual([true])
    expect(logged).toEqual([expect.stringMatching(/strict: true would refuse it\. The condition of policies\.p\.rules\.r /)])

    const { engine, errors } = denying(condition, { strict: true })
    expect(await answers(engine, 'u1', record)).toEqual([false])
    await engine.admin.saveRole(defineRole('other').build())
    expect((await engine.check('u1', 'read', ticket(record))).code).toBe('undecided')
    expect(errors.map(error => error.message)).toEqual([expect.stringContaining(cause)])
  })

  it.each([
    ['no scope', w => w.scope('acme')],
    ['no resource id', w => w.eq('resource.id', 't1')],
    ['an attribute that was never stored', w => w.attr('banned', 'eq', true)],
  ])('takes %s for null', async (_, condition) => {
    const { engine, errors } = denying(condition, { strict: true })
    expect([await answers(engine, 'u1', {}), errors]).toEqual([[true], []])
  })

  it.each([
    w => w.resourceAttr('ownerId', 'neq', '$subject.id'),
    w => w.resourceAttr('ownerId', 'nin', ['root', '$subject.id']),
    w => w.neq('subject.id', '$resource.attributes.ownerId'),
  ])('does not let a guest differ from the owner in an allow: %#', async (condition) => {
    const [lenient, strict] = [false, true].map(strict => setUp({ policies: ruled('allow', condition), requireRole: false, strict }))
    expect(await answers(lenient.engine, null, { ownerId: 'u2' })).toEqual([true])
    expect(await answers(strict.engine, null, { ownerId: 'u2' })).toEqual([false])
    expect([await answers(strict.engine, 'u1', { ownerId: 'u2' }), strict.errors]).toEqual([[true], []])
  })

  it('says where an attribute that a rule compares with belongs', async () => {
    const { engine, errors } = denying(w => w.resourceAttr('total', 'gt', '$subject.attributes.cap'), { strict: true })
    await engine.can('u1', 'read', ticket({ total: 1 }))
    expect(errors[0].message).toMatch(/"subject\.attributes\.cap" is missing .* admin\.setAttributes/)
  })

  it('gives no values in its production mode', async () => {
    const { engine, errors } = denying(w => w.resourceAttr('by', 'eq', 4711), { strict: true, mode: 'production' })
    await engine.can('u1', 'read', ticket({ by: '4712' }))
    expect(errors.map(({ message }) => [message.includes('"by" is text'), message.includes('471')])).toEqual([[true, false]])
  })

  it('refuses a row that was not found, and still answers without a record', async () => {
    const { engine, errors } = setUp({ strict: true })
    const checker = await engine.for('u1')
    expect([checker.can('read', 'ticket'), checker.check('read', 'ticket', undefined).code]).toEqual([true, 'invalid-record'])
    expect((await engine.check('u1', 'read', { type: 'ticket', attributes: undefined })).code).toBe('invalid-record')
    expect(await engine.permissions('u1', [{ action: 'read', resource: 'ticket' }])).toEqual({ 'read:ticket': true })
    await expectDecisions(engine, [['u1', 'read', 'ticket', undefined, true]])
    expect(errors).toMatchObject([{ code: 'invalid-record' }])
  })

  it('refuses a subject whose roles are joined by a comma', async () => {
    const { engine, errors } = setUp({ strict: true })
    const subject = { id: 'u1', roles: ['member', 'admin,muted'], attributes: {} }
    expect((await engine.authorize({ subject, action: 'read', resource: ticket() })).allowed).toBe(false)
    expect(errors).toMatchObject([{ code: 'invalid-subject' }])
    await expect(expectDecisions(engine, [[subject, 'read', 'ticket', {}, false]])).rejects.toThrow('has a comma in it')
  })

  it('comes from createAccessConfig too, and needs a boolean', async () => {
    const engine = createAccessConfig({ actions: ['read'], resources: ['ticket'] }).createEngine({ adapter: new MemoryAdapter(), strict: true })
    expect((await engine.for(null)).snapshot()).toMatchObject({ version: 2, strict: true })
    expect(() => new Engine({ adapter: new MemoryAdapter(), strict: 1 })).toThrow('strict: expected true or false')
  })

  it('explains with the roles that are not stored, and the scope', async () => {
    const { engine } = setUp({ assignments: { u1: ['member', 'ghost'] } })
    expect(await engine.explain('u1', 'read', ticket(), undefined, 'acme')).toMatchObject({ unknownRoles: ['ghost'], scope: 'acme' })
  })
})

describe('as', () => {
  it('is a key of a stored condition', async () => {
    const condition = w => w.resourceAttr('total', 'gt', '500.00', { as: 'number' })
    expect(condition(when()).buildAll()).toEqual({ all: [{ field: 'resource.attributes.total', operator: 'gt', value: '500.00', as: 'number' }] })
    const { engine } = denying(condition, { strict: true })
    expect([await answers(engine, 'u1', { total: '10000.00' }), await answers(engine, 'u1', { total: '99' })]).toEqual([[false], [true]])
  })

  it.each([
    [{ operator: 'eq', value: 1, as: 'int' }, 'as'],
    [{ operator: 'matches', value: 'a', as: 'text' }, 'as'],
    [{ operator: 'in', value: ['many'], as: 'number' }, 'value[0]'],
  ])('is validated: %j', (test, key) => {
    const [written] = ruled('deny', () => ({ all: [{ field: 'resource.attributes.total', ...test }] }))
    expect(validatePolicy(written).issues).toMatchObject([{ code: 'INVALID_VALUE', path: `rules[0].conditions.all[0].${key}` }])
  })
})

describe.each([false, true])('ids, with strict: %s', (strict) => {
  it.each([
    [w => w.isOwner(), { ownerId: 7 }, { ownerId: 8 }],
    [w => w.isOwner(), { ownerId: 7n }, { ownerId: '07' }],
    [w => w.eq('subject.id', '$resource.attributes.ownerId'), { ownerId: 7 }, { ownerId: 7.5 }],
    [w => w.resourceAttr('editors', 'contains', '$subject.id'), { editors: [1, 7] }, { editors: [1] }],
    [w => w.resourceAttr('ownerId', 'in', [1, '$subject.id']), { ownerId: 7 }, { ownerId: 8 }],
    [w => w.eq('resource.id', '$subject.id'), { id: 7 }, { id: 8 }],
    [w => w.eq('resource.id', 5), { id: '5' }, { id: '6' }],
    [w => w.in('resource.id', Array.from({ length: 50 }, (_, i) => i)), { id: '49' }, { id: '50' }],
    [w => w.resourceAttr('orgId', 'eq', '$scope'), { orgId: 3 }, { orgId: 4 }],
  ])('equal the whole number that they spell: %#', async (condition, matching, other) => {
    const { engine, errors } = denying(condition, { strict })
    expect([await answers(engine, 7, matching, 3), await answers(engine, '7', other, '3'), errors]).toEqual([[false], [true], []])
  })

  it('do not equal a number that may have been rounded', async () => {
    const id = String(2n ** 60n)
    const { engine } = setUp({ strict, policies: ruled('allow', w => w.isOwner()), assignments: { [id]: ['member'] } })
    expect([await answers(engine, id, { ownerId: 2n ** 60n }), await answers(engine, id, { ownerId: 2 ** 60 })]).toEqual([[true], [false]])
  })

  it('leave other values as they are', async () => {
    const { engine } = setUp({ strict, policies: ruled('allow', w => w.resourceAttr('a', 'in', ['$subject.attributes.b', '$subject.id'])), attributes: { u1: { b: '5' } } })
    expect([await answers(engine, 'u1', { a: '5' }), await answers(engine, 'u1', { a: 5 })]).toEqual([[true], [false]])
  })
})

it('takes whole numbers for ids and scopes in admin', async () => {
  const { engine: { admin }, engine } = setUp({ roles: [everything], assignments: {} })
  await admin.assignRole(7, 'member', 3n)
  await admin.setAttributes(7, { level: 1 })
  expect([await admin.listSubjectScopedRoles(7), await admin.getAttributes('7')]).toEqual([[{ role: 'member', scope: '3' }], { level: 1 }])
  expect(await answers(engine, 7, {}, 3)).toEqual([true])
  await admin.revokeRole(7, 'member', 3)
  expect(await answers(engine, 7, {}, 3)).toEqual([false])
  for (const odd of [1.5, Number.NaN, 2 ** 60]) {
    await expect(admin.assignRole(odd, 'member')).rejects.toMatchObject({ code: 'invalid-input' })
    await expect(admin.assignRole(7, 'member', odd)).rejects.toMatchObject({ code: 'invalid-input' })
  }
})
