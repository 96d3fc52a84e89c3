import fc from 'fast-check'
import { describe, expect, it } from 'vitest'
import { defineAccess, fromSnapshot } from 'nuxt-can/core'
import { createAccessState } from 'nuxt-can/vue'
import { fromTable, toTable } from '../../src/runtime/core/internal.ts'
import { captureConsole } from '../support/quiet.ts'
import * as any from './arbitraries.ts'
import first from './fixtures/snapshot-1.json'
import second from './fixtures/snapshot-2.json'

const logged = captureConsole()
const runs = numRuns => ({ seed: Number(process.env.SEED ?? 20261221), numRuns: numRuns * Number(process.env.RUNS ?? 1) })
const snapshotOf = (policy, { subject, ...options }) => policy.for(subject, options).snapshot()

describe('snapshots of one policy', () => {
  it('do not depend on whose was made before', () => {
    fc.assert(fc.property(any.definition, any.world, any.world, fc.boolean(), (written, earlier, world, strict) => {
      const definition = { ...written, strict, onError() {} }
      const used = defineAccess(definition)
      snapshotOf(used, earlier)
      expect(snapshotOf(used, world)).toEqual(snapshotOf(defineAccess(definition), world))
    }), runs(300))
  })

  it('cannot be changed through another', () => {
    const policy = defineAccess({ rules(allow, deny) {
      allow('edit', ['post', { by: ['eq', '$ctx.id'] }], { writeMask: { title: true } })
      deny('edit', ['post', { locked: ['eq', true] }])
    } })
    const before = JSON.stringify(policy.for({ id: 2 }).snapshot())
    function spoil(value) {
      for (const [key, part] of Object.entries(value)) {
        if (typeof part === 'object') spoil(part)
        Reflect.set(value, key, 'spoilt')
      }
    }
    spoil(policy.for({ id: 2 }).snapshot())
    expect(JSON.stringify(policy.for({ id: 2 }).snapshot())).toBe(before)
  })

  it('keep apart rules that differ only in a function or in their effect', () => {
    const access = fromSnapshot(defineAccess({ rules(allow, deny) {
      allow('read', ['a', { '$ctx.teams': ['some', () => true] }])
      allow('read', ['b', { '$ctx.teams': ['some', () => false] }])
      allow('read', ['c', { by: ['eq', '$ctx.missing'] }])
      allow('read', 'd')
      deny('read', ['d', { by: ['eq', '$ctx.missing'] }])
    } }).for({ teams: [{}] }).snapshot())
    expect([...'abcd'].map(type => access.check('read', type, { by: 1 }).code)).toEqual(['allowed', 'no-rule', 'no-rule', 'undecided'])
  })

  it('report a slip for each of the rules that are alike', () => {
    const errors = []
    const rules = allow => ['a', 'b'].forEach(type => allow('read', [type, { by: ['eq', '$ctx.idd'] }]))
    const policy = defineAccess({ strict: true, rules, onError: error => errors.push(error.message) })
    policy.for({ idd: 1 }).snapshot()
    policy.for({ id: 1 }).snapshot()
    expect(errors).toEqual([expect.stringContaining('rules[0]'), expect.stringContaining('rules[1]')])
  })
})

describe('the table in a page\'s payload', () => {
  const expectSame = rules => expect(JSON.stringify(fromTable(toTable(rules)))).toBe(JSON.stringify(rules))

  it('gives back the same JSON, in the same order', () => {
    const ids = ['a[0]', 'a[01]', '[7]', 'a[]', 'a\n[1]', 'a[12345678901234567890]', 'a[1].b[2]', 'b[3]', '3]', 7, null, undefined]
    for (const rules of [first.rules, second.rules, [], ids.map(id => ({ id })), JSON.parse('[{"__proto__":[[1]]},{}]')]) expectSame(rules)
    fc.assert(fc.property(fc.array(fc.dictionary(fc.constantFrom('id', 'a', '0'), fc.jsonValue())), rules => void expectSame(rules)), runs(300))
    fc.assert(fc.property(any.definition, any.world, (definition, world) => {
      expectSame(snapshotOf(defineAccess(definition), world).rules)
    }), runs(300))
  })

  it('holds 500 rules in less than 25 kB', () => {
    const rules = Array.from({ length: 500 }, (_, i) =>
      ({ effect: 'allow', action: `action${i % 4}`, resource: `resource${i >> 2}`, condition: { authorId: ['eq', '$ctx.id'] } }))
    const snapshot = defineAccess({ strict: true, roles: { member: { rules } } }).for({ id: 'ada', roles: ['member'] }).snapshot()
    expect(fromTable(toTable(snapshot.rules))).toHaveLength(500)
    expect(JSON.stringify(toTable(snapshot.rules)).length).toBeLessThan(25_000)
  })
})

it('refuses, in a page, each question that an unreadable rule has a say in', () => {
  const snapshot = JSON.parse(JSON.stringify(defineAccess({ rules(allow, deny) {
    allow('*', 'post')
    deny('edit', ['post', { by: ['eq', 1n] }])
  } }).for(null).snapshot()).replace('bigint', 'later'))
  const { can, check } = createAccessState(snapshot)
  expect([can.post.edit, can.post({ by: 2 }).edit, check('edit', 'post').allowed, can.post.read]).toEqual([false, false, false, true])
  expect(logged[0]).toContain('Refused post edit')
})
