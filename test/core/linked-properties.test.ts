import fc from 'fast-check'
import { expect, it } from 'vitest'
import { defineAccess } from 'nuxt-can/core'
import { captureConsole } from '../support/quiet.ts'
import * as any from './arbitraries.ts'
import { accepts, decide } from './oracle.ts'
import { throughJson } from './truth.ts'

captureConsole()
const runs = numRuns => ({ seed: Number(process.env.SEED ?? 20261224), numRuns: numRuns * Number(process.env.RUNS ?? 1) })
const checkerOf = (definition, { subject, ...options }) => defineAccess(definition).for(subject, options)
const question = fc.tuple(fc.constantFrom('read', 'edit'), fc.constantFrom('post', 'post', 'post', 'folder'))
const records = fc.array(any.linkedRecord, { minLength: 3, maxLength: 3 })

it('agrees with the plain evaluator on $record, can, subsetOf, otherwise and only', () => {
  const seen = new Set()
  fc.assert(fc.property(any.linkedDefinition, any.linkedWorld, question, records, (definition, world, [action, resource], records) => {
    const access = checkerOf(definition, world)
    const copy = throughJson(access)
    expect(copy.check(action, resource)).toEqual(access.check(action, resource))
    for (const checker of [access, copy, throughJson(copy)]) {
      const plan = checker.plan(action, resource)
      seen.add(plan.kind)
      expect(checker.can(action, resource)).toBe(plan.kind === 'always')
      expect(checker.canSome(action, resource)).toBe(plan.kind !== 'never')
      for (const record of records) {
        const expected = decide(definition, world, action, resource, record)
        const { allowed, code, reason } = checker.check(action, resource, record)
        seen.add(code)
        expect(allowed).toBe(expected.allowed)
        if (!definition.tenantField[resource]) expect({ allowed, code, reason }).toEqual(expected)
        expect(checker.can(action, resource, record)).toBe(allowed)
        expect(accepts(plan, record)).toBe(allowed)
      }
    }
    expect(access.explain(action, resource, records[0]).decision).toEqual(access.check(action, resource, records[0]))
  }), runs(1000))
  expect([...seen].sort()).toEqual(['allowed', 'always', 'denied', 'never', 'no-rule', 'undecided', 'where'])
})

it('gives each subject of one policy the answers of their own parents', () => {
  fc.assert(fc.property(any.linkedDefinition, fc.array(any.linkedWorld, { minLength: 4, maxLength: 4 }), any.linkedRecord, (definition, worlds, record) => {
    const policy = defineAccess(definition)
    for (const { subject, ...options } of worlds) {
      expect(policy.for(subject, options).can('read', 'post', record)).toBe(decide(definition, { subject, ...options }, 'read', 'post', record).allowed)
    }
  }), runs(200))
})
