import { createAccessConfig, defineRole, defineRule, policy, validatePolicy, validateRoles, when } from 'nuxt-can/iam'
import { describe, expect, it } from 'vitest'

const test = (field, operator, value?) => ({ field, operator, ...value !== undefined && { value } })
const owner = test('resource.attributes.ownerId', 'eq', '$subject.id')
const lead = test('subject.roles', 'contains', 'lead')

describe('defineRole', () => {
  it('writes every field and kind of grant', () => {
    expect(defineRole('agent').name('Agent').desc('Works tickets').inherits('a').inherits('b').scope('eu').meta({ seats: 3 })
      .grant('close', 'ticket').grant('read', 'billing', 'us').grantScoped('us', 'pay', 'billing').grantWhen('edit', 'note', w => w.isOwner())
      .grantAll('draft').grantRead('faq', 'news').grantCRUD('tag').build()).toStrictEqual({
      id: 'agent', name: 'Agent', description: 'Works tickets', inherits: ['a', 'b'], scope: 'eu', metadata: { seats: 3 },
      permissions: [
        { action: 'close', resource: 'ticket' },
        { action: 'read', resource: 'billing', scope: 'us' },
        { action: 'pay', resource: 'billing', scope: 'us' },
        { action: 'edit', resource: 'note', conditions: { all: [owner] } },
        { action: '*', resource: 'draft' },
        { action: 'read', resource: 'faq' },
        { action: 'read', resource: 'news' },
        ...['create', 'read', 'update', 'delete'].map(action => ({ action, resource: 'tag' })),
      ],
    })
  })

  it('names a role by its id, and leaves what it built alone', () => {
    const builder = defineRole('agent')
    const built = builder.build()
    builder.grantAll('*').inherits('lead')
    expect(built).toStrictEqual({ id: 'agent', name: 'agent', permissions: [] })
  })

  it.each([undefined, null, '', '*'])('refuses the scope %j, which would hold everywhere or nowhere', (scope) => {
    expect(() => defineRole('r').scope(scope)).toThrow('is not a scope')
    expect(() => defineRole('r').grantScoped(scope, 'read', 'ticket')).toThrow('is not a scope')
    expect(() => defineRole('r').grant('read', 'ticket', scope)).toThrow('is not a scope')
    expect(() => defineRule('r').forScope(scope)).toThrow('is not a scope')
  })

  it.each([
    ['grant', ['read', 'ticket', 'eu']], ['grantScoped', ['eu', 'read', 'ticket']], ['grantWhen', ['read', 'ticket', w => w.isOwner()]],
    ['grantAll', ['ticket']], ['grantCRUD', ['ticket']],
  ])('%s refuses an argument too many', (method, args) => {
    expect(() => defineRole('r')[method](...args, { readMask: { title: true } })).toThrow(`but takes ${args.length}`)
  })
})

describe('policy and defineRule', () => {
  it('has defaults', () => {
    expect(policy('p').rule('r', r => r.deny()).build()).toStrictEqual({
      id: 'p', name: 'p', algorithm: 'deny-overrides', rules: [{ id: 'r', effect: 'deny', priority: 10, actions: ['*'], resources: ['*'], conditions: { all: [] } }],
    })
  })

  it('writes every field', () => {
    const rule = defineRule('r').allow().desc('Own').priority(3).on('a').on('b').of('x', 'y').forScope('eu').when(w => w.isOwner()).meta({ by: 'legal' }).build()
    expect(rule).toStrictEqual({
      id: 'r', effect: 'allow', description: 'Own', priority: 3, actions: ['a', 'b'], resources: ['x', 'y'], metadata: { by: 'legal' },
      conditions: { all: [test('scope', 'eq', 'eu'), { all: [owner] }] },
    })
    expect(policy('p').name('P').desc('D').version(2).algorithm('first-match').target({ roles: ['agent'] }).addRule(rule).build())
      .toStrictEqual({ id: 'p', name: 'P', description: 'D', version: 2, algorithm: 'first-match', targets: { roles: ['agent'] }, rules: [rule] })
  })

  it('throws without an effect, and on forScope() without a scope', () => {
    expect(() => defineRule('r').on('read').build()).toThrow('Call .allow() or .deny()')
    expect(() => policy('p').rule('r', r => r.on('read'))).toThrow('Call .allow() or .deny()')
    expect(() => defineRule('r').forScope()).toThrow('at least one scope')
  })

  it('ANDs repeated conditions', () => {
    expect(defineRule('r').allow().when(w => w.isOwner()).whenAny(w => w.role('lead')).build().conditions).toEqual({ all: [{ all: [owner] }, { any: [lead] }] })
  })

  it.each([
    ['a shared group', () => when().isOwner().role('lead').buildAny(), { any: [owner, lead] }],
    ['a group of its own builder', w => w.isOwner().role('lead').buildAny(), { any: [owner, lead] }],
    ['a group beside its own conditions', w => w.isOwner() && when().role('lead').buildNone(), { all: [owner, { none: [lead] }] }],
    ['another builder', () => when().role('lead'), { all: [lead] }],
    ['nothing', w => void w.isOwner(), { all: [owner] }],
  ])('uses the conditions of a callback that returns %s', (_, callback, expected) => {
    expect(defineRule('r').allow().when(callback).build().conditions).toEqual(expected)
    expect(defineRole('r').grantWhen('read', 'ticket', callback).build().permissions[0].conditions).toEqual(expected)
  })

  it.each([() => undefined, w => w, () => when(), () => void when().isOwner()])('throws on %s, which adds no condition', (callback) => {
    expect(() => defineRole('r').grantWhen('read', 'ticket', callback)).toThrow('added no condition')
    for (const method of ['when', 'whenAny']) expect(() => defineRule('r')[method](callback)).toThrow('added no condition')
    for (const method of ['and', 'or', 'not']) expect(() => when()[method](callback)).toThrow('added no condition')
  })

  it('takes an empty group for "always"', () => {
    for (const callback of [() => ({ all: [] }), w => w.buildAll()]) expect(defineRule('r').allow().when(callback).build().conditions).toEqual({ all: [] })
  })

  it('throws on a callback whose conditions would be lost', () => {
    expect(() => defineRule('r').when(async w => w.isOwner())).toThrow('cannot be async')
    expect(() => defineRule('r').when(() => false)).toThrow('returned false')
    expect(() => policy('p').rule('r', async r => r.allow())).toThrow('cannot be async')
  })
})

describe('when', () => {
  it.each([
    ...['eq', 'neq', 'in', 'contains', 'gt', 'gte', 'lt', 'lte', 'matches'].map(name => [name, ['scope', 'x'], test('scope', name, 'x')]),
    ['check', ['action', 'ends_with', 'x'], test('action', 'ends_with', 'x')],
    ['exists', ['scope'], test('scope', 'exists')],
    ['role', ['lead'], lead],
    ['roles', ['a', 'b'], test('subject.roles', 'in', ['a', 'b'])],
    ['scope', ['$scope'], test('scope', 'eq', { $literal: '$scope' })],
    ['scopes', ['eu', 'us'], test('scope', 'in', ['eu', 'us'])],
    ['isOwner', [], owner],
    ['isOwner', ['by'], test('resource.attributes.by', 'eq', '$subject.id')],
    ['isOwner', ['resource.id'], test('resource.id', 'eq', '$subject.id')],
    ['resourceType', ['a'], test('resource.type', 'in', ['a'])],
    ['attr', ['level', 'gt', 0], test('subject.attributes.level', 'gt', 0)],
    ['resourceAttr', ['open', 'eq', false], test('resource.attributes.open', 'eq', false)],
    ['env', ['ip', 'not_exists'], test('environment.ip', 'not_exists')],
    ['and', [w => w.isOwner()], { all: [owner] }],
    ['or', [w => w.isOwner()], { any: [owner] }],
    ['not', [w => w.isOwner()], { none: [owner] }],
    ['not', [() => ({ any: [owner] })], { none: [{ any: [owner] }] }],
  ])('%s %j', (method, args, expected) => {
    expect(when()[method](...args).buildAll()).toStrictEqual({ all: [expected] })
  })
})

it('createAccessConfig gives the same builders and validators', () => {
  const access = createAccessConfig({ actions: ['read'], resources: ['ticket'] })
  const checks = [{ action: 'read', resource: 'ticket' }]
  expect(access.checks(checks)).toBe(checks)
  expect(access.defineRule('r').deny().when(() => access.when().isOwner().buildAll()).build()).toEqual(defineRule('r').deny().when(w => w.isOwner()).build())
  expect(access).toMatchObject({ actions: ['read'], resources: ['ticket'], validatePolicy, validateRoles })
})
