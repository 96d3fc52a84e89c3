import { describe, expect, it, vi } from 'vitest'
import { reactive } from 'vue'
import { Guantr, GuantrInvalidConditionError, GuantrInvalidConditionOperatorError, InMemoryStorage, createGuantr, toChecker } from 'nuxt-can/compat/guantr'
import { fromSnapshot } from 'nuxt-can/core'
import { captureConsole } from '../support/quiet.ts'

const logged = captureConsole()
const rule = (effect, condition = null, action = 'read', resource = 'ticket') => ({ effect, action, resource, condition })

/** Whether an allow with this condition grants, and whether a deny with it lets the record through. */
async function truth(condition, record, context = {}) {
  const ask = async rules => (await createGuantr(rules, { getContext: () => context })).can('read', ['ticket', record])
  if (await ask([rule('allow', condition)])) return true
  return await ask([rule('allow'), rule('deny', condition)]) ? false : 'unknown'
}

describe('checks', () => {
  const write = (allow, deny) => {
    deny('close', ['ticket', { locked: ['eq', true] }])
    allow('close', ['ticket', { ownerId: ['eq', '$ctx.id'] }])
  }

  it('needs an allow and no deny, whichever way the rules arrive', async () => {
    const options = { getContext: async () => ({ id: 7 }) }
    const later = await createGuantr(options)
    await later.setRules(write)
    for (const guantr of [later, await createGuantr(write, options), await createGuantr(await later.getRules(), options), reactive(later)]) {
      const { can, cannot } = guantr
      const records = [{ ownerId: 7 }, { ownerId: 8 }, { ownerId: 7, locked: true }]
      expect(await Promise.all(records.map(record => can('close', ['ticket', record])))).toEqual([true, false, false])
      expect(await Promise.all(records.map(record => cannot('close', ['ticket', record])))).toEqual([false, true, true])
      expect(await guantr.can('read', ['ticket', { ownerId: 7 }])).toBe(false)
    }
    expect(await (await createGuantr()).getRules()).toEqual([])
  })

  it.each([[undefined], [null], ['T-1'], [[]], [Promise.resolve({})]])('refuses %o for a record', async (record) => {
    expect(await (await createGuantr([rule('allow')])).can('read', ['ticket', record])).toBe(false)
  })

  it('asks only whether an allow exists in the abstract form', async () => {
    const guantr = await createGuantr([rule('allow', { id: ['in', []] }), rule('deny'), rule('deny', null, 'close')])
    expect([await guantr.can.abstract('read', 'ticket'), await guantr.cannot.abstract('read', 'ticket')]).toEqual([true, false])
    expect([await guantr.can.abstract('close', 'ticket'), await guantr.cannot.abstract('close', 'ticket')]).toEqual([false, true])
    expect(logged).toEqual([])
  })

  it('takes a name alone as the abstract form, and warns once per pair', async () => {
    const guantr = await createGuantr([rule('allow'), rule('deny')])
    expect([await guantr.can('read', 'ticket'), await guantr.cannot('read', 'ticket'), await guantr.can('close', 'ticket')]).toEqual([true, false, false])
    expect(logged).toEqual([expect.stringContaining(`can.abstract('read', 'ticket')`), expect.stringContaining(`can.abstract('close', 'ticket')`)])

    Guantr.devWarnings = false
    await guantr.can('merge', 'ticket').finally(() => Guantr.devWarnings = true)
    vi.stubEnv('NODE_ENV', 'production')
    await guantr.can('split', 'ticket')
    expect(logged).toHaveLength(2)
  })

  it('treats * as a plain name, in a snapshot too', async () => {
    const guantr = await createGuantr([rule('allow', null, '*', '*'), rule('allow', null, 'read', 'desk.*'), rule('allow'), rule('deny', null, '*')])
    const checker = await toChecker(guantr)
    const cases = [['*', '*', true], ['close', 'queue', false], ['read', 'desk.*', true], ['read', 'desk.north', false], ['read', 'ticket', true]]
    for (const [action, resource, expected] of cases) {
      expect([await guantr.can(action, [resource, {}]), checker.can(action, resource), fromSnapshot(checker.snapshot()).canSome(action, resource)]).toEqual([expected, expected, expected])
    }
  })
})

describe('conditions', () => {
  const ticket = { id: 4, title: 'Printer Jam', code: 'v3', closedAt: null, labels: ['hw', 'urgent'], none: [], replies: [{ seen: true }, { seen: false }], queue: { name: 'it' } }
  const fold = { caseInsensitive: true }

  it.each([
    ['id', 'eq', 4, '4'], ['closedAt', 'eq', null, 0], ['id', 'neq', 5, 4], ['id', 'in', [3, 4], [5]], ['id', 'nin', [5], [4]],
    ['id', 'gt', 3, 4], ['id', 'gte', 4, 5], ['id', 'lt', 5, 4], ['id', 'lte', 4, 3], ['code', 'gt', 'v2', 'v3'],
    ['title', 'contains', 'r J', 'r j'], ['title', 'startsWith', 'Pr', 'pr'], ['title', 'endsWith', 'Jam', 'jam'],
    ['labels', 'has', 'hw', 'sw'], ['labels', 'hasSome', ['sw', 'hw'], ['sw']], ['labels', 'hasEvery', ['urgent', 'hw'], ['hw', 'sw']],
    ['replies', 'some', { seen: ['eq', true] }, { seen: ['eq', 1] }], ['replies', 'every', { seen: ['exists', true] }, { seen: ['eq', true] }],
    ['replies', 'none', { seen: ['eq', 1] }, { seen: ['eq', true] }], ['title', 'exists', true, false],
  ])('%s %s', async (field, operator, hit, miss) => {
    expect([await truth({ [field]: [operator, hit] }, ticket), await truth({ [field]: [operator, miss] }, ticket)]).toEqual([true, false])
  })

  it.each([
    [{ none: ['every', { seen: ['eq', true] }] }, true],
    [{ title: ['contains', 'JAM', fold], code: ['eq', 'V3', fold], labels: ['has', 'HW', fold] }, true],
    [{ title: ['contains', 'JAM', undefined] }, false],
    [{ title: ['contains', 'Jam', { caseInsensitive: undefined }] }, true],
    [{ queue: { name: ['eq', 'it'] }, labels: { length: ['gt', 1], $expr: ['has', 'hw'] } }, true],
    [{ $or: [{ id: ['eq', 0] }, { $not: { id: ['eq', 0] } }] }, true],
    [{ id: ['in', [undefined, 4]] }, true],
    [{ id: ['in', 4] }, 'unknown'],
    [{ id: ['contains', '4'] }, 'unknown'],
    [{ title: ['has', 'P'] }, 'unknown'],
    [{ missing: ['eq', undefined] }, 'unknown'],
    [{ missing: ['none', {}] }, 'unknown'],
  ])('%j is %s', async (condition, expected) => {
    expect(await truth(condition, ticket)).toBe(expected)
  })

  it('takes dotted keys, $ keys and other $ text as plain', async () => {
    expect(await truth({ 'a.b': ['eq', '$user.id'], '$id': ['eq', '$env.x'] }, { 'a.b': '$user.id', '$id': '$env.x' })).toBe(true)
    expect(await truth({ 'a.b': ['eq', 1] }, { a: { b: 1 } })).toBe(false)
    expect(await truth({ note: ['eq', { $literal: 'ctx.id' }] }, { note: 'ctx.id' })).toBe(true)
  })
})

describe('context', () => {
  it.each(['$ctx.team.id', 'ctx.team.id', '$ctx.team?.id'])('reads %s', async (reference) => {
    expect(await truth({ replies: ['some', { team: ['eq', reference] }], team: ['in', [reference]] }, { team: 2, replies: [{ team: 2 }] }, { team: { id: 2 } })).toBe(true)
  })

  it('never equates a missing or null value with a missing or null field', async () => {
    expect(await truth({ ownerId: ['eq', '$ctx.id'] }, {}, {})).toBe('unknown')
    expect(await truth({ ownerId: ['eq', '$ctx.id'] }, { ownerId: null }, { id: null })).toBe(false)
    expect(await truth({ ownerId: ['eq', '$ctx.id'] }, { ownerId: null }, null)).toBe(false)
  })

  it('lets roles have any shape', async () => {
    expect(await truth({ level: ['lte', '$ctx.roles.support'] }, { level: 1 }, { roles: { support: 2 }, scopedRoles: 1 })).toBe(true)
  })

  it('is loaded once per check, and its failure is the caller\'s', async () => {
    const getContext = vi.fn(() => ({ id: 1 }))
    const guantr = await createGuantr([rule('allow', { a: ['eq', '$ctx.id'] }), rule('deny', { b: ['eq', '$ctx.id'] })], { getContext })
    await guantr.can('read', ['ticket', { a: 1 }])
    await guantr.cannot('read', ['ticket', { a: 1 }])
    expect(getContext).toHaveBeenCalledTimes(2)
    getContext.mockRejectedValue(new Error('no session'))
    await expect(guantr.cannot('read', ['ticket', { a: 1 }])).rejects.toThrow('no session')
  })

  it('is applied to related rules on request, leaving the stored ones', async () => {
    const stored = rule('allow', { a: ['eq', '$ctx.id'], b: ['some', { c: ['in', 'ctx.ids'] }], d: ['eq', '$ctx.nobody'] })
    const guantr = await createGuantr([stored, rule('allow', null, 'close')], { getContext: () => ({ id: 1, ids: [2, 3], nobody: null }) })
    expect(await guantr.relatedRulesFor('read', 'ticket', { applyConditionContextualOperands: true }))
      .toEqual([rule('allow', { a: ['eq', 1], b: ['some', { c: ['in', [2, 3]] }], d: ['eq', { $value: null }] })])
    expect(await guantr.relatedRulesFor('read', 'ticket')).toEqual([stored])
  })
})

describe('malformed rules', () => {
  const cyclic = {}
  cyclic.left = cyclic.right = cyclic
  const malformed = [
    [{ id: ['equals', 1] }], [{ id: 1 }], [{ id: ['eq'] }], [{ id: ['in', 1, 2, 3] }], [{ id: ['eq', 1, { caseinsensitive: true }] }], [{ id: undefined }],
    [{ list: ['some', { id: ['equals', 1] }] }], [{ $expr: ['has', 1] }], [JSON.parse('{"__proto__":["eq",1]}')], [() => true], [new Map()], [''], [cyclic],
  ]

  it.each(malformed)('%o is stored and unknown, or throws in strict mode', async (condition) => {
    expect(await truth(condition, { id: 1, list: [] })).toBe('unknown')
    expect(logged[0]).toContain('"allow read ticket" grants nothing')
    await expect(createGuantr([rule('allow', condition)], { strict: true })).rejects.toThrow(GuantrInvalidConditionError)
  })

  it('takes an undefined condition and a mistyped effect as unknown', async () => {
    expect(await (await createGuantr(allow => allow('read', ['ticket', undefined]))).can('read', ['ticket', {}])).toBe(false)
    expect(await (await createGuantr([rule('allow'), rule('Deny')])).can('read', ['ticket', {}])).toBe(false)
  })

  it('names the expression, the place and the valid operators', async () => {
    const error = await createGuantr([rule('allow', { queue: { id: ['equals', 1] } })], { strict: true }).catch(thrown => thrown)
    expect(error).toMatchObject({ name: 'GuantrInvalidConditionError', condition: ['equals', 1], reason: expect.stringMatching(/^Unknown operator "equals" at "queue.id". Valid operators: eq, /) })
  })

  it('throws at a strict check on an unknown operator that was stored elsewhere', async () => {
    const storage = new InMemoryStorage()
    await storage.setRules([rule('allow', { id: ['equals', 1] })])
    const error = await new Guantr({ storage, strict: true }).can('read', ['ticket', { id: 1 }]).catch(thrown => thrown)
    expect(error).toBeInstanceOf(GuantrInvalidConditionOperatorError)
    expect(error.operator).toBe('equals')
  })

  it.each([[{ strcit: true }, 'Did you mean "strict"'], [{ storage: {} }, 'fromUnstorage'], [{ getContext: {} }, 'expected a function']])('refuses the options %o', async (options, message) => {
    await expect(createGuantr(options)).rejects.toThrow(message)
  })
})

describe('setRules', () => {
  it('awaits an async callback, and replaces all rules', async () => {
    const guantr = await createGuantr([rule('allow', null, 'close')])
    await guantr.setRules(async (allow, deny) => {
      allow('read', 'ticket')
      await new Promise(resolve => setImmediate(resolve))
      deny('read', 'ticket')
    })
    expect(await guantr.getRules()).toEqual([rule('allow'), rule('deny')])
  })

  it.each([
    [async allow => Promise.reject(new Error('load failed', { cause: allow('close', 'ticket') })), 'load failed'],
    [[rule('allow'), rule('deny', { id: ['equals', 1] })], 'Unknown operator'],
    [(_, deny) => deny(['read', 'close'], 'ticket'), 'one action and one resource'],
    [[{ effect: 'allow', action: 'read', resource: 'ticket', conditions: { id: ['eq', 1] } }], 'has "conditions" and no "condition"'],
    [() => [rule('deny')], 'would be lost'],
    [undefined, 'got undefined'],
  ])('keeps the old rules when it fails (%#)', async (rules, message) => {
    const guantr = await createGuantr([rule('allow')], { strict: true })
    await expect(guantr.setRules(rules)).rejects.toThrow(message)
    expect(await guantr.getRules()).toEqual([rule('allow')])
  })

  it('lets the last call win over a slower one before it', async () => {
    const guantr = await createGuantr()
    const { promise, resolve } = Promise.withResolvers()
    const slow = guantr.setRules(allow => promise.then(() => allow('close', 'ticket')))
    await guantr.setRules([rule('allow')])
    resolve()
    await slow
    expect(await guantr.getRules()).toEqual([rule('allow')])
  })

  it('shares no object with its caller', async () => {
    const given = rule('allow', { id: ['in', [1]] })
    const guantr = await createGuantr([given])
    for (const { condition } of [given, ...await guantr.getRules()]) condition.id[1].push(2)
    expect(await guantr.can('read', ['ticket', { id: 2 }])).toBe(false)
  })
})

it('gives a checker for getContext, for another context or for a guest', async () => {
  const guantr = await createGuantr([rule('allow', { ownerId: ['eq', '$ctx.id'] })], { getContext: () => ({ id: 1 }) })
  const checkers = await Promise.all([toChecker(guantr), toChecker(guantr, { id: 2 }, { scope: 'north' }), toChecker(guantr, null), toChecker(guantr, { id: null }, { guest: true })])
  expect(checkers.map(checker => checker.can('read', 'ticket', { ownerId: 1 }))).toEqual([true, false, false, false])
  expect(checkers.map(checker => checker.snapshot())).toMatchObject([{ guest: false }, { guest: false, scope: 'north' }, { guest: true, rules: [] }, { guest: true, rules: [] }])
  await expect(toChecker(Promise.resolve(guantr))).rejects.toThrow('await')
})

it('takes an undefined context for a guest, not for the one of getContext', async () => {
  const guantr = await createGuantr([rule('allow', { ownerId: ['eq', '$ctx.id'] })], { getContext: () => ({ id: 1 }) })
  for (const checker of [await toChecker(guantr, undefined), await toChecker(guantr, undefined, { scope: 'north' })]) {
    expect([checker.guest, checker.can('read', 'ticket', { ownerId: 1 })]).toEqual([true, false])
  }
})

it('throws where forgotten brackets would drop a condition or a record', async () => {
  const open = { open: ['eq', true] }
  const guantr = await createGuantr([rule('allow', open)])
  for (const given of [['ticket', open], ['ticket', undefined], [['ticket', {}, open]], [['ticket', {}], open]]) {
    await expect(guantr.setRules(allow => allow('read', ...given))).rejects.toThrow('allow(action, [resource, condition])')
  }
  expect(await guantr.getRules()).toEqual([rule('allow', open)])
  for (const ask of [guantr.can, guantr.cannot]) await expect(ask('read', 'ticket', { open: false })).rejects.toThrow('can(action, [resource, record])')
})
