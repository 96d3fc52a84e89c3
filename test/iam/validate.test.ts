import { defineRole, policy, validatePolicy, validateRoles } from 'nuxt-can/iam'
import { describe, expect, it } from 'vitest'

const sound = policy('p').rule('r', r => r.deny()).build()
const withRule = fields => ({ ...sound, rules: [{ ...sound.rules[0], ...fields }] })
const withTest = (field, operator, value?) => withRule({ conditions: { all: [{ field, operator, value }] } })
const nested = depth => depth > 1 ? { all: [nested(depth - 1)] } : { all: [] }
const TEST = 'rules[0].conditions.all[0]'

describe('validatePolicy', () => {
  it.each([
    ['a built policy', sound],
    ['what a database adds', { ...sound, _id: {}, updatedAt: new Date(), description: null, targets: null }],
    ['32 levels', withRule({ conditions: nested(32) })],
    ['a test for a guest', withTest('subject.id', 'eq', null)],
    ['a numeric record id', withTest('resource.id', 'eq', 7)],
    ['a price', withTest('resource.attributes.price', 'eq', '$5.00')],
  ])('accepts %s', (_, value) => expect(validatePolicy(value)).toEqual({ valid: true, issues: [] }))

  it.each([
    [null, '', 'INVALID_TYPE', 'null'],
    ...['id', 'name', 'algorithm', 'rules'].map(key => [{ ...sound, [key]: undefined }, key, 'MISSING_FIELD', 'undefined']),
    ...['id', 'effect', 'priority', 'actions', 'resources', 'conditions'].map(key => [withRule({ [key]: undefined }), `rules[0].${key}`, 'MISSING_FIELD', 'undefined']),
    [{ ...sound, algorithm: 'deny-override' }, 'algorithm', 'INVALID_ALGORITHM', 'Did you mean "deny-overrides"'],
    [{ ...sound, target: {} }, 'target', 'UNKNOWN_KEY', 'Did you mean "targets"'],
    [{ ...sound, targets: { roles: 'agent' } }, 'targets.roles', 'INVALID_TYPE', 'a list'],
    [{ ...sound, targets: { roles: ['*'] } }, 'targets.roles[0]', 'INVALID_ID', 'no wildcard'],
    [withRule({ effect: 'Deny' }), 'rules[0].effect', 'INVALID_EFFECT', 'Did you mean "deny"'],
    [withRule({ priority: '5' }), 'rules[0].priority', 'INVALID_TYPE', 'a number'],
    [withRule({ actions: [] }), 'rules[0].actions', 'EMPTY_LIST', 'at least one'],
    [withRule({ resources: ['tick*'] }), 'rules[0].resources[0]', 'INVALID_NAME', 'In "tick*", * must be'],
    [withRule({ conditions: {} }), 'rules[0].conditions', 'INVALID_CONDITION', 'exactly one'],
    [withRule({ conditions: { all: [], any: [] } }), 'rules[0].conditions', 'INVALID_CONDITION', 'exactly one'],
    [withRule({ conditions: nested(33) }), `rules[0].conditions${'.all[0]'.repeat(32)}`, 'LIMIT_EXCEEDED', '32 deep'],
    [withTest('resource.ownerId', 'exists'), `${TEST}.field`, 'INVALID_FIELD', 'resource.attributes'],
    [withTest('environment.a.__proto__', 'exists'), `${TEST}.field`, 'INVALID_FIELD', 'not a path'],
    [withTest('constructor', 'exists'), `${TEST}.field`, 'INVALID_FIELD', 'not a path'],
    [withTest('scope', 'startsWith', 'a'), `${TEST}.operator`, 'INVALID_OPERATOR', 'Did you mean "starts_with"'],
    [withTest('scope', 'eq'), `${TEST}.value`, 'MISSING_FIELD', 'undefined'],
    [withTest('scope', 'eq', ['a']), `${TEST}.value`, 'INVALID_TYPE', 'a list'],
    [withTest('scope', 'eq', '$subjet.id'), `${TEST}.value`, 'INVALID_REFERENCE', 'Did you mean "$subject.id"'],
    ...[['$ctx.id', '$subject.id'], ['$ctx.team.id', '$subject.attributes.team.id'], ['$env.x', '$environment.x']]
      .map(([written, meant]) => [withTest('scope', 'eq', written), `${TEST}.value`, 'INVALID_REFERENCE', `Did you mean "${meant}"`]),
    ...['subject.id', 'subject.roles', 'scope', 'action', 'resource.type'].map(field => [withTest(field, 'eq', 7), `${TEST}.value`, 'INVALID_VALUE', 'Write "7"']),
    [withTest('subject.id', 'nin', ['6', { $literal: 7 }]), `${TEST}.value[1]`, 'INVALID_VALUE', 'Write "7"'],
    [withTest('scope', 'in', 'a'), `${TEST}.value`, 'INVALID_VALUE', 'takes a list'],
    [withTest('scope', 'in', [Number.NaN]), `${TEST}.value[0]`, 'INVALID_TYPE', 'NaN'],
    [withTest('scope', 'gt', null), `${TEST}.value`, 'INVALID_VALUE', 'a number'],
    [withTest('scope', 'exists', false), `${TEST}.value`, 'INVALID_VALUE', 'not_exists'],
    [withTest('subject.roles', 'subset_of', ['$resource.id']), `${TEST}.value`, 'INVALID_VALUE', 'subset_of takes'],
    [withTest('scope', 'matches', /a/), `${TEST}.value`, 'INVALID_TYPE', 'written as text'],
    ...[
      ['(', 'Unterminated'], ['(a)\\1', 'back-reference'], ['a(?!b)', 'look-around'], ['(?<=a)b', 'look-around'], ['\\p{L}', 'no flags'],
      ['$subject.id', 'is a literal'], ['a'.repeat(513), '512 characters'], ['(a{99}){99}', '2000 states'], ['((){9999999}){9999999}', '2000 states'],
    ].map(([pattern, message]) => [withTest('scope', 'matches', pattern), `${TEST}.value`, 'INVALID_PATTERN', message]),
  ])('case %#: reports $1 as $2', (value, path, code, message) => {
    expect(validatePolicy(value)).toEqual({ valid: false, issues: [{ type: 'error', path, code, message: expect.stringContaining(message) }] })
  })

  it('only warns of a repeated rule id and of an empty target', () => {
    const { valid, issues } = validatePolicy({ ...sound, rules: [sound.rules[0], sound.rules[0]], targets: { roles: [] } })
    expect([valid, issues.map(issue => issue.code)]).toEqual([true, ['DUPLICATE_RULE_ID', 'EMPTY_TARGET']])
  })

  it('ends on a condition that holds itself', () => {
    const conditions = { all: [] }
    conditions.all.push(conditions, conditions)
    expect(validatePolicy(withRule({ conditions })).issues).toHaveLength(100)
  })
})

describe('validateRoles', () => {
  const role = (id, ...parents) => defineRole(id).inherits(...parents).grantRead('ticket').build()
  const chain = length => Array.from({ length }, (_, i) => i ? role(`r${i}`, `r${i - 1}`) : role('r0'))

  it.each([
    ['a diamond', [role('top'), role('left', 'top'), role('right', 'top'), role('bottom', 'left', 'right')], true, []],
    ['64 parents', chain(65), true, []],
    ['65 parents', chain(66), false, ['LIMIT_EXCEEDED [65].inherits']],
    ['an empty role', [defineRole('a').build()], true, ['EMPTY_ROLE [0].permissions']],
    ['a repeated id', [role('a'), role('a')], false, ['DUPLICATE_ROLE_ID [1].id']],
    ['a missing parent', [role('a', 'b')], false, ['DANGLING_INHERIT [0].inherits']],
    ['a cycle', [role('a', 'b'), role('b', 'a')], false, ['CIRCULAR_INHERIT [0].inherits']],
    ['a misspelt limit', [{ ...role('a'), permissions: [{ action: 'read', resource: 'x', condition: {} }] }], false, ['UNKNOWN_KEY [0].permissions[0].condition']],
    ['an undefined condition', [{ ...role('a'), permissions: [{ action: 'read', resource: 'x', conditions: undefined }] }], false, ['INVALID_VALUE [0].permissions[0].conditions']],
    ['an empty scope', [{ ...role('a'), scope: '' }], false, ['INVALID_SCOPE [0].scope']],
    ['no list', role('a'), false, ['INVALID_TYPE ']],
  ])('judges %s', (_, roles, valid, found) => {
    const result = validateRoles(roles)
    expect([result.valid, result.issues.map(({ code, path }) => `${code} ${path}`)]).toEqual([valid, found])
  })
})
