import { describe, expect, it, vi } from 'vitest'
import { action, applyReadMask, defineActions, definePolicy, toChecker } from 'nuxt-can/compat/authzkit'
import { fromSnapshot } from 'nuxt-can/core'
import { captureConsole } from '../support/quiet.ts'

const logged = captureConsole()
const input = { subject: { id: 1, senior: true }, resource: { clerkId: 1 } }
const context = { action: 'view' }
const allow = (id, rest = {}) => ({ id, action: 'view', effect: 'allow', ...rest })
const deny = (id, rest = {}) => ({ id, action: 'view', effect: 'deny', ...rest })
const decide = (...rules) => definePolicy({ rules }).checkDetailed('view', input)

describe('decisions', () => {
  it('refuses with DEFAULT_DENY when nothing matches', () => {
    expect(decide(allow('a', { when: () => false }), allow('b', { action: ['edit', '*'] }))).toStrictEqual({ allow: false, effect: 'default', context, reason: 'DEFAULT_DENY' })
    expect(definePolicy({}).check('constructor', input)).toBe(false)
  })

  it('lets a deny win from any position', () => {
    const rules = [allow('a', { when: () => ({ matches: true, attrs: { limit: 1 } }), readMask: { id: true } }), deny('d', { reason: 'on-leave' })]
    for (const order of [rules, rules.toReversed()]) expect(decide(...order)).toStrictEqual({ allow: false, effect: 'deny', context, reason: 'on-leave', matchedRule: 'd' })
  })

  it('takes reason, attrs and matchedRule from the first matching allow', () => {
    const giving = (matches, limit) => ({ when: () => ({ matches, attrs: { limit } }), reason: `limit-${limit}` })
    expect(decide(allow('a', giving(false, 1)), allow('b', giving(true, 2)), allow('c', giving(true, 3))))
      .toStrictEqual({ allow: true, effect: 'allow', context, reason: 'limit-2', matchedRule: 'b', attrs: { limit: 2 } })
    expect(decide(allow('a', { reason: 'static', when: () => ({ matches: true, reason: 'computed' }) })).reason).toBe('computed')
    expect(decide(allow('a')).reason).toBe('a')
  })

  it('hands when the whole input, once', () => {
    const when = vi.fn(() => true)
    const whole = { ...input, resource: [{}], changes: { note: '' }, context: { ip: '' } }
    expect(definePolicy({ rules: [allow('a', { action: ['view', 'edit', 'edit'], when })] }).check('edit', whole)).toBe(true)
    expect(when.mock.calls).toEqual([[whole]])
    expect(definePolicy({ rules: [allow('a')] }).check('view', { subject: null })).toBe(true)
  })

  it('counts rules and byAction together, and describes both', () => {
    const policy = definePolicy({ rules: [allow('a', { action: ['view', 'edit'], meta: { team: 'sales' }, when: () => true })], byAction: { edit: [{ id: 'd', effect: 'deny', reason: 'frozen' }] } })
    expect([policy.check('view', input), policy.check('edit', input)]).toEqual([true, false])
    const first = { id: 'a', action: ['view', 'edit'], effect: 'allow', meta: { team: 'sales' } }
    expect(policy.describe()).toStrictEqual([first, { id: 'd', action: 'edit', effect: 'deny', reason: 'frozen' }])
    expect(policy.describe('view')).toStrictEqual([first])
    expect(Object.keys(defineActions({ view: action(), edit: action() }))).toEqual(['view', 'edit'])
  })

  it.each([
    [async () => true], [() => Promise.reject(new Error('late'))], [() => JSON.parse('{')], [() => 1], [() => undefined],
    [() => ({ matches: 'yes' })], [() => ({ matches: true, readmask: {} })],
  ])('takes %s as unknown', (when) => {
    expect(decide(allow('a', { when })).allow).toBe(false)
    expect(logged[0]).toContain('The condition of a failed')
    expect(decide(allow('a'), deny('d', { when, reason: 'why' }))).toStrictEqual({ allow: false, effect: 'deny', context, reason: 'why', matchedRule: 'd' })
    expect(decide(allow('a', { when }), allow('b')).allow).toBe(true)
  })

  it('refuses a missing input and a forgotten await', () => {
    const { check } = definePolicy({ rules: [allow('a')] })
    expect([undefined, { ...input, resource: Promise.resolve({}) }, { subject: Promise.resolve({}) }].map(given => check('view', given))).toEqual([false, false, false])
  })

  it.each([
    [allow('a', { whenn: () => false }), 'Did you mean "when"'], [allow('a', { when: undefined }), 'rules[0].when'], [allow('a', { readMask: undefined }), 'rules[0].readMask'],
    [deny('a', { effect: 'Deny' }), 'rules[0].effect'], [deny('a', { action: undefined }), 'rules[0].action'],
    [deny('a', { action: '*' }), 'no wildcards'], [deny('a', { action: ['view', 'post.*'] }), 'no wildcards'],
  ])('refuses to define %o', (rule, message) => {
    expect(() => definePolicy({ rules: [rule] })).toThrow(message)
  })
})

describe('masks', () => {
  it('gives a refusal empty ones, and an allow without any the whole record', () => {
    const order = { id: 1, pin: 2 }
    for (const refused of [decide(), decide(allow('a'), deny('d')), decide(allow('a', { when: () => false, readMask: { id: true } }))]) {
      expect([applyReadMask(order, refused.readMask), refused.writeMask]).toEqual([{}, {}])
      expect(JSON.stringify(refused)).not.toContain('Mask')
    }
    expect(applyReadMask(order, decide(allow('a')).readMask)).toEqual(order)
  })

  it('unites those of all matching allows, and an allow without one adds nothing', () => {
    const { readMask, writeMask } = decide(
      allow('plain'),
      allow('static', { readMask: { id: true, buyer: { name: true }, pin: false } }),
      allow('function', { readMask: ({ subject }) => ({ buyer: { phone: subject.senior } }) }),
      allow('result', { when: () => ({ matches: true, writeMask: { note: true } }), writeMask: { total: true } }),
      allow('other', { when: () => false, readMask: { pin: true } }),
    )
    expect(readMask).toEqual({ id: true, buyer: { name: true, phone: true }, pin: false })
    expect(writeMask).toEqual({ note: true })
    expect(applyReadMask({ id: 1, pin: 2, total: 3, buyer: [{ name: 'n', phone: 'p', card: 'c' }] }, readMask)).toEqual({ id: 1, buyer: [{ name: 'n', phone: 'p' }] })
    expect(decide(allow('plain'))).not.toHaveProperty('readMask')
  })

  it.each(['readMask', 'writeMask'])('takes no %s that when gives as undefined for every field', (key) => {
    const when = () => ({ matches: true, [key]: undefined })
    expect(decide(allow('a', { when })).allow).toBe(false)
    expect(decide(allow('a', { when, [key]: { id: true } }))[key]).toEqual({ id: true })
  })

  it.each([[() => undefined], [async () => ({})], [() => JSON.parse('{')]])('grants nothing when the mask is %s', (readMask) => {
    expect(decide(allow('a', { readMask })).allow).toBe(false)
    expect(decide(allow('a', { readMask }), allow('plain')).readMask).toEqual({})
  })
})

describe('toChecker', () => {
  const policy = definePolicy({
    byAction: {
      voidOrder: [{ id: 'senior', effect: 'allow', when: ({ subject }) => ({ matches: subject.senior, attrs: { risk: 9 } }) }],
      viewOrder: [{ id: 'own', effect: 'allow', when: ({ subject, resource, changes: _ }) => subject.id === resource.clerkId, readMask: { id: true } }],
      editOrder: [{ id: 'any', effect: 'allow' }, { id: 'total', effect: 'deny', when: ({ changes }) => changes?.total !== undefined }],
    },
  })
  const names = { order: { void: 'voidOrder', view: 'viewOrder', edit: 'editOrder' } }
  const senior = toChecker(policy, { subject: { id: 1, senior: true } }, names, { scope: 'north' })
  const junior = toChecker(policy, { subject: { id: 2, senior: false } }, names)

  it('settles a rule that never reads the resource', () => {
    expect([senior.can('void', 'order'), junior.canSome('void', 'order'), senior.canSome('burn', 'order'), senior.canSome('name', 'constructor')]).toEqual([true, false, false, false])
    expect(senior.plan('void', 'order')).toEqual({ kind: 'always' })
  })

  it('leaves a rule that reads it to the record', () => {
    expect([senior.can('view', 'order'), senior.canSome('view', 'order'), senior.can('view', 'order', null), junior.can('view', 'order', { clerkId: 1 })]).toEqual([false, true, false, false])
    expect(senior.check('view', 'order', { clerkId: 1 })).toMatchObject({ allowed: true, rule: 'own', readMask: { id: true } })
    expect(senior.explain('view', 'order', { clerkId: 1 }).summary).toContain('allowed by own')
  })

  it('is not fooled by a rule that catches errors', () => {
    function when(given) {
      try {
        return !given.resource.secret
      }
      catch {
        return true
      }
    }
    expect(toChecker(definePolicy({ rules: [allow('a', { when })] }), { subject: {} }, () => 'view').check('view', 'order').code).toBe('record-required')
  })

  it('gives no fields without a record while a mask depends on one', () => {
    const masked = definePolicy({ rules: [allow('a'), allow('b', { when: ({ resource }) => resource.secret, readMask: { id: true } })] })
    expect(toChecker(masked, { subject: {} }, () => 'view').check('view', 'order').readMask).toEqual({})
  })

  it('refuses where a rule reads changes that it was not given', () => {
    expect(senior.check('edit', 'order', {}).code).toBe('undecided')
    expect(logged[0]).toContain('policy.check()')
    expect(toChecker(policy, { subject: {}, changes: {} }, names).can('edit', 'order', {})).toBe(true)
  })

  it('makes a snapshot without attrs, from a table or a list of permissions', () => {
    const copy = fromSnapshot(JSON.parse(JSON.stringify(senior.snapshot())))
    expect([copy.scope, copy.can('void', 'order', {}), copy.canSome('view', 'order'), copy.can('view', 'order', { clerkId: 1 })]).toEqual(['north', true, true, false])
    expect(JSON.stringify(senior.snapshot())).not.toContain('risk')

    const byFunction = options => toChecker(policy, { subject: { senior: true } }, verb => `${verb}Order`, options)
    expect(() => byFunction().snapshot()).toThrow('permissions')
    expect(fromSnapshot(byFunction({ permissions: { order: ['void'] } }).snapshot()).can('void', 'order')).toBe(true)
  })

  it('knows a guest, and names a wrong argument', () => {
    expect([senior.guest, toChecker(policy, { subject: null }, names).guest]).toEqual([false, true])
    expect(() => toChecker(policy, { id: 1 }, names)).toThrow('{ subject: user }')
    expect(() => toChecker(policy, { subject: {} })).toThrow('third argument')
  })
})

describe('definePolicy', () => {
  it('takes rules as separate arguments, and loses none', () => {
    expect(definePolicy(allow('a')).check('view', input)).toBe(true)
    expect(definePolicy(allow('a'), deny('d')).checkDetailed('view', input)).toMatchObject({ effect: 'deny', matchedRule: 'd' })
    expect(() => definePolicy({ rules: [allow('a')] }, { rules: [deny('d')] })).toThrow('unknown key "rules"')
  })

  it('gives its defaultDecision only where no rule matches', () => {
    const policy = definePolicy({ rules: [deny('d')], defaultDecision: { allow: false, reason: 'closed', attrs: { retry: 1 } } })
    expect(policy.checkDetailed('edit', input)).toMatchObject({ allow: false, effect: 'default', reason: 'closed', attrs: { retry: 1 } })
    expect(policy.checkDetailed('view', input)).toMatchObject({ effect: 'deny', reason: 'd' })
  })

  it.each([{ allow: true }, { allow: false, effect: 'allow' }, 'allow', true])('refuses the defaultDecision %j', (defaultDecision) => {
    expect(() => definePolicy({ rules: [], defaultDecision })).toThrow('may not allow')
  })

  it('needs no input, but takes one that failed to load for a deny', () => {
    const policy = definePolicy(allow('a'))
    expect(policy.check('view')).toBe(true)
    for (const given of [undefined, null, { subject: Promise.resolve({}) }]) {
      expect(policy.checkDetailed('view', given)).toMatchObject({ allow: false, effect: 'deny' })
    }
  })
})
