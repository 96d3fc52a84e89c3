import { describe, expect, it } from 'vitest'
import { all, outcome, policyOf, role, setUpTenants, test } from './tenant-support.ts'

const OWN = test('resource.attributes.by', 'eq', '$subject.id')
const OPEN = test('resource.attributes.open', 'eq', true)
const HOUR = 3_600_000
const grant = (about, more) => ({ ...role('', [about]).permissions[0], ...more })
const among = (...list) => all(test('resource.attributes.team', 'in', list))

/** `ann` holds these grants in `acme`, through its role `ann`. */
async function actorWith(grants, options = {}) {
  const world = setUpTenants(options)
  await world.acme.saveRole(role('ann', grants))
  await world.acme.assignRole('ann', 'ann')
  return { ...world, ann: world.engine.adminFor('acme', { actor: 'ann' }) }
}

describe.each([true, false])('what an actor may put in a role, with strict: %s', (strict) => {
  it.each([
    ['the same', ['read post'], 'read post', true],
    ['another action', ['read post'], 'update post', false],
    ['a name under a wildcard', ['* post.*'], 'read post.draft', true],
    ['a wildcard over a name', ['read post'], '* post', false],
    ['what lies below', ['read post'], 'read post:7', true],
    ['what lies above', ['read post.*'], 'read post', false],
    ['a wider wildcard', ['read post.a.*'], 'read post.*', false],
    ['a name that only starts alike', ['read post'], 'read posts', false],
    ['what is implied', ['manage post'], 'read post', true],
    ['what implies', ['read post'], 'manage post', false],
    ['a condition, where they have none', ['read post'], grant('read post', { conditions: all(OWN) }), true],
    ['no condition, where they have one', [grant('read post', { conditions: all(OWN) })], 'read post', false],
    ['their condition and another', [grant('read post', { conditions: all(OWN) })], grant('read post', { conditions: all(OPEN, OWN) }), true],
    ['their condition or another', [grant('read post', { conditions: all(OWN) })], grant('read post', { conditions: { any: [OPEN, OWN] } }), false],
    ['one of their two conditions', [grant('read post', { conditions: all(OWN, OPEN) })], grant('read post', { conditions: all(OWN) }), false],
    ['either of two that they hold', [OWN, OPEN].map(one => grant('read post', { conditions: all(one) })), grant('read post', { conditions: { any: [OPEN, OWN] } }), true],
    ['the opposite of their condition', [grant('read post', { conditions: all(OWN) })], grant('read post', { conditions: { none: [OWN] } }), false],
    ['none of more', [grant('read post', { conditions: { none: [OWN] } })], grant('read post', { conditions: { none: [OWN, OPEN] } }), true],
    ['none of fewer', [grant('read post', { conditions: { none: [OWN, OPEN] } })], grant('read post', { conditions: { none: [OWN] } }), false],
    ['the same list of references', [grant('read post', { conditions: among('$subject.id', 'a') })], grant('read post', { conditions: among('$subject.id', 'a') }), true],
    ['another list of references', [grant('read post', { conditions: among('$subject.id', 'a') })], grant('read post', { conditions: among('$subject.id', 'b') }), false],
    ['another pattern', [grant('read post', { conditions: all(test('resource.attributes.t', 'matches', '^a')) })], grant('read post', { conditions: all(test('resource.attributes.t', 'matches', '^b')) }), false],
    ['what their role gives only to others', [grant('read post', { conditions: all(test('subject.id', 'eq', 'bob')) })], grant('read post', { conditions: all(test('subject.id', 'eq', 'bob')) }), false],
    ['what they hold in this scope alone', [grant('read post', { scope: 'acme' })], 'read post', true],
    ['no mask, where they have one', [grant('update post', { writeMask: { title: true } })], 'update post', false],
    ['a narrower mask', [grant('update post', { writeMask: { title: true, meta: true } })], grant('update post', { writeMask: { meta: { tags: true }, by: false } }), true],
    ['a wider mask', [grant('update post', { writeMask: { meta: { tags: true } } })], grant('update post', { writeMask: { meta: true } }), false],
    ['the other kind of mask', [grant('read post', { readMask: { title: true } })], grant('read post', { writeMask: {} }), false],
    ['the union of their masks', [{ a: true }, { b: true }].map(writeMask => grant('update post', { writeMask })), grant('update post', { writeMask: { a: true, b: true } }), true],
    ['a mask that they hold on a condition', [grant('update post', { writeMask: { a: true } }), grant('update post', { conditions: all(OWN) })], grant('update post', { writeMask: { b: true } }), false],
  ])('%s', async (_, held, wanted, allowed) => {
    const { acme, ann } = await actorWith(held, { strict })
    const expected = allowed ? 'done' : 'forbidden'
    await acme.saveRole(role('stored', [wanted]))
    expect([
      await outcome(ann.saveRole(role('new', [wanted]))),
      await outcome(ann.saveRole(role('heir', [], { inherits: ['stored'] }))),
      await outcome(ann.import({ roles: [role('imported', [wanted])] })),
      await outcome(ann.import({ assignments: [{ subjectId: 'eve', roleId: 'stored' }] })),
      await outcome(ann.assignRole('bob', 'stored')),
      await outcome(ann.revokeRole('bob', 'stored')),
    ]).toEqual(Array(6).fill(expected))
    expect((await acme.listOwnRules()).roles).toHaveLength(allowed ? 5 : 2)
  })
})

describe('an actor', () => {
  it('counts what they hold here or everywhere, and not in another tenant', async () => {
    const { engine } = setUpTenants({ assignments: { everywhere: ['owner'], here: [{ role: 'owner', scope: 'acme' }], there: [{ role: 'owner', scope: 'bolt' }] } })
    const outcomes = ['everywhere', 'here', 'there', 'nobody'].map(actor => outcome(engine.adminFor('acme', { actor }).assignRole('bob', 'member')))
    expect(await Promise.all(outcomes)).toEqual(['done', 'done', 'forbidden', 'forbidden'])
  })

  it('is held to the store, and not to a cache', async () => {
    const { adapter, ann, can } = await actorWith(['read post'])
    expect(await can('ann', 'read', 'acme')).toBe(true)
    await adapter.revokeRole('ann', 'ann')
    expect(await outcome(ann.assignRole('bob', 'member'))).toBe('forbidden')
  })

  it('does not widen their own role, or change one that they could not have given', async () => {
    const { acme, ann } = await actorWith(['read post'])
    await acme.saveRole(role('boss', ['* post']))
    const calls = [
      ann.saveRole(role('ann', ['* *'])), ann.saveRole(role('ann', [], { inherits: ['owner'] })), ann.saveRole(role('boss')), ann.deleteRole('boss'),
      ann.import({ roles: [role('boss')] }), ann.import({ roles: [role('ann', ['* *']), role('x', ['* *'])] }), ann.revokeRole('root', 'owner'),
    ]
    expect(new Set(await Promise.all(calls.map(outcome)))).toEqual(new Set(['forbidden']))
    await expect(ann.assignRole('ann', 'boss')).rejects.toThrow('Role "boss" grants "*" on "post", and the actor does not hold that')
  })

  it('refuses beside a corrupt role, whose grants are unknown', async () => {
    const { adapter, ann } = await actorWith(['* *'])
    await adapter.forTenant('acme').saveRole({ id: 'odd', name: 'odd', permissions: 'all' })
    expect([await outcome(ann.assignRole('bob', 'odd')), await outcome(ann.deleteRole('odd'))]).toEqual(['corrupt-store', 'corrupt-store'])
  })
})

describe('policies', () => {
  it.each([
    ['all that it covers', ['update post'], policyOf('p', 'deny', 'update post', all(OPEN)), true],
    ['another action', ['read post'], policyOf('p', 'deny', 'update post'), false],
    ['it on a condition', [grant('update post', { conditions: all(OWN) })], policyOf('p', 'deny', 'update post', all(OWN)), false],
    ['it under a mask', [grant('update post', { writeMask: { a: true } })], policyOf('p', 'deny', 'update post'), false],
    ['less than its wildcard', ['update post'], policyOf('p', 'allow', '* post', all(OWN)), false],
    ['all that its targets leave', ['update post'], policyOf('p', 'deny', '* *', all(OPEN), { targets: { actions: ['update'], resources: ['post'] } }), true],
  ])('are saved, replaced and deleted by an actor who holds %s: %#', async (_, held, policy, allowed) => {
    const { acme, ann } = await actorWith(held)
    const outcomes = [await outcome(ann.savePolicy(policy)), await outcome(ann.import({ policies: [{ ...policy, id: 'q' }] }))]
    await acme.savePolicy(policy)
    outcomes.push(await outcome(ann.savePolicy({ ...policy, rules: [] })))
    await acme.savePolicy(policy)
    outcomes.push(await outcome(ann.deletePolicy('p')))
    expect(outcomes).toEqual(Array(4).fill(allowed ? 'done' : 'forbidden'))
  })

  const NAMING = [
    ['its targets', policyOf('p', 'deny', 'read ledger', all(), { targets: { roles: ['tag'] } })],
    ['a condition', policyOf('p', 'allow', 'read ledger', all(test('subject.roles', 'contains', 'tag')))],
    ['a list', policyOf('p', 'deny', 'read ledger', { none: [test('subject.roles', 'in', ['a', 'tag'])] })],
    ['a record\'s field', policyOf('p', 'allow', 'read ledger', all(test('resource.attributes.readers', 'in', '$subject.roles')))],
    ['leaving it out of a list', policyOf('p', 'deny', 'read ledger', all(test('subject.roles', 'subset_of', ['a'])))],
  ]

  describe.each(['shared', 'own'])('that are %s', (whose) => {
    async function under(policy, held) {
      const world = await actorWith(held, { policies: whose === 'shared' ? [policy] : [] })
      if (whose === 'own') await world.acme.savePolicy(policy)
      return world
    }

    it.each(NAMING)('put an empty role beyond an actor when they name it by %s', async (_, policy) => {
      const { acme, ann } = await under(policy, ['read post'])
      const outcomes = [await outcome(ann.saveRole(role('tag')))]
      await acme.saveRole(role('tag'))
      for (const call of [ann.assignRole('ann', 'tag'), ann.revokeRole('bob', 'tag'), ann.saveRole(role('heir', [], { inherits: ['tag'] })), ann.deleteRole('tag')]) {
        outcomes.push(await outcome(call))
      }
      expect(outcomes).toEqual(Array(5).fill('forbidden'))
    })

    it('leave that role to one who holds all that they cover, and other roles to anybody', async () => {
      const [strong, weak] = [await under(NAMING[0][1], ['read ledger']), await under(NAMING[0][1], ['read post'])]
      expect([await outcome(strong.ann.saveRole(role('tag'))), await outcome(weak.ann.saveRole(role('other')))]).toEqual(['done', 'done'])
    })

    it('are not lifted by an actor whom they bind, or gone round through another user', async () => {
      const muted = await under(policyOf('p', 'deny', 'read ledger', all(), { targets: { roles: ['muted'] } }), ['read ledger', 'read post'])
      await muted.acme.import({ roles: [role('muted')], assignments: [{ subjectId: 'ann', roleId: 'muted' }] })
      const calls = [muted.ann.revokeRole('ann', 'muted'), muted.ann.saveRole(role('r', ['read ledger'])), muted.ann.saveRole(role('r', ['read post']))]
      expect(await Promise.all(calls.map(outcome))).toEqual(['forbidden', 'forbidden', 'done'])
      expect(await outcome(muted.ann.deletePolicy('p'))).toBe(whose === 'own' ? 'forbidden' : 'done')
      expect((await muted.engine.for('ann', { scope: 'acme' })).can('read', 'ledger')).toBe(false)

      const untagged = await under(NAMING[1][1], ['read ledger'])
      expect(await outcome(untagged.ann.saveRole(role('tag')))).toBe('forbidden')
      await untagged.acme.import({ roles: [role('tag'), role('badge')], assignments: [{ subjectId: 'ann', roleId: 'badge' }] })
      expect(await outcome(untagged.ann.saveRole(role('badge', [], { inherits: ['tag'] })))).toBe('forbidden')
    })

    it('bind an actor who is spared only by a role that ends', async () => {
      const { acme, ann } = await under(NAMING[1][1], ['read ledger'])
      const expiresAt = Date.now() + HOUR
      await acme.import({ roles: [role('tag')], assignments: [{ subjectId: 'ann', roleId: 'tag', expiresAt }] })
      const calls = [
        ann.assignRole('ann', 'tag'), ann.assignRole('bob', 'tag'), ann.saveRole(role('ann', ['read ledger'], { inherits: ['tag'] })),
        ...whose === 'own' ? [ann.deletePolicy('p')] : [],
      ]
      expect(new Set(await Promise.all(calls.map(outcome)))).toEqual(new Set(['forbidden']))
      expect(await outcome(ann.assignRole('bob', 'tag', { expiresAt }))).toBe('done')
    })

    it('let an actor share a role on which they bind all its holders', async () => {
      const { ann } = await under(policyOf('mfa', 'deny', 'read ledger', all(test('environment.mfa', 'neq', true)), { targets: { roles: ['ann'] } }), ['read ledger'])
      expect([await outcome(ann.assignRole('bob', 'ann')), await outcome(ann.revokeRole('bob', 'ann'))]).toEqual(['done', 'done'])
    })

    it('keep a suspended actor from lifting another policy', async () => {
      const { engine, acme, ann } = await under(policyOf('suspended', 'deny', '* *', all(test('subject.attributes.suspended', 'eq', true))), ['read post'])
      await acme.savePolicy(policyOf('p', 'deny', 'read post'))
      await engine.admin.setAttributes('ann', { suspended: true })
      await expect(ann.deletePolicy('p')).rejects.toThrow(whose === 'own' ? 'policy "suspended" limits' : 'a shared policy limits')
    })

    it('do not keep an actor from giving what they limit for everybody alike', async () => {
      const { ann } = await under(policyOf('p', 'deny', 'update post', all(OPEN, { none: [test('subject.roles', 'contains', 'root')] })), ['update post'])
      expect(await outcome(ann.saveRole(role('r', ['update post'])))).toBe('done')
    })

    it('yield to an actor who holds everything only if they are the tenant\'s own', async () => {
      const { ann } = await under(NAMING[1][1], ['* *'])
      expect(await outcome(ann.saveRole(role('tag')))).toBe(whose === 'own' ? 'done' : 'forbidden')
    })
  })

  it('count a role that another role\'s permission names', async () => {
    const { ann } = await actorWith(['read post'], { roles: [role('staff', [grant('read ledger', { conditions: all(test('subject.roles', 'contains', 'vip')) })])] })
    expect(await outcome(ann.saveRole(role('vip')))).toBe('forbidden')
  })

  it('count one that the same import brings', async () => {
    const { ann } = await actorWith(['read post'])
    expect(await outcome(ann.import({ roles: [role('tag')], policies: [NAMING[0][1]] }))).toBe('forbidden')
  })
})

describe('an actor whose role ends', () => {
  async function standIn() {
    const world = await actorWith(['read post'])
    const end = Date.now() + HOUR
    await world.acme.saveRole(role('editor', ['update post']))
    await world.acme.assignRole('ann', 'editor', { expiresAt: end })
    return { ...world, end }
  }

  it('gives it for no longer', async () => {
    const { ann, end } = await standIn()
    const outcomes = [
      await outcome(ann.assignRole('bob', 'editor')),
      await outcome(ann.assignRole('bob', 'editor', { expiresAt: end + 1 })),
      await outcome(ann.assignRole('ann', 'editor')),
      await outcome(ann.import({ assignments: [{ subjectId: 'bob', roleId: 'editor' }] })),
      await outcome(ann.assignRole('bob', 'editor', { expiresAt: end })),
      await outcome(ann.revokeRole('bob', 'editor')),
      await outcome(ann.assignRole('bob', 'member')),
    ]
    expect(outcomes).toEqual([...Array(4).fill('forbidden'), 'done', 'done', 'done'])
  })

  it('makes no change with it that would outlast it', async () => {
    const { acme, ann, end } = await standIn()
    await acme.assignRole('bob', 'editor')
    const calls = [
      ann.saveRole(role('ann', ['update post'])), ann.savePolicy(policyOf('p', 'deny', 'update post')),
      ann.revokeRole('bob', 'editor'), ann.assignRole('bob', 'editor', { expiresAt: end }),
    ]
    expect(await Promise.all(calls.map(outcome))).toEqual(Array(4).fill('forbidden'))
    await expect(ann.deleteRole('editor')).rejects.toThrow('only if it lasts as long')
  })
})
