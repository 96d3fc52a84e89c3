import fc from 'fast-check'
import { expect, it } from 'vitest'
import { defineAccess } from 'nuxt-can/core'
import { captureConsole } from '../support/quiet.ts'
import * as any from './arbitraries.ts'
import { accepts, decide, evaluate } from './oracle.ts'
import { throughJson, truthOf } from './truth.ts'

captureConsole()
const runs = numRuns => ({ seed: Number(process.env.SEED ?? 20261221), numRuns: numRuns * Number(process.env.RUNS ?? 1) })
const checkerOf = (definition, { subject, ...options }) => defineAccess(definition).for(subject, options)

it('gives every condition the value that the plain evaluator gives', () => {
  const seen = new Set()
  fc.assert(fc.property(any.condition, any.world, any.records, (condition, world, records) => {
    for (const record of records) {
      const expected = evaluate(condition, record, world)
      seen.add(expected)
      expect(truthOf(condition, record, world.subject, world.environment)).toBe(expected)
      expect(truthOf(condition, record, world.subject, world.environment, throughJson)).toBe(expected)
    }
  }), runs(2000))
  expect(seen.size).toBe(3)
})

it('agrees with the plain evaluator in can, check, explain, plan and a snapshot', () => {
  const seen = new Set()
  fc.assert(fc.property(any.definition, any.world, any.question, any.records, (definition, world, [action, resource], records) => {
    const access = checkerOf(definition, world)
    const copy = throughJson(access)
    expect(copy.check(action, resource)).toEqual(access.check(action, resource))
    for (const checker of [access, copy]) {
      const plan = checker.plan(action, resource)
      seen.add(plan.kind)
      expect(checker.can(action, resource)).toBe(plan.kind === 'always')
      expect(checker.canSome(action, resource)).toBe(plan.kind !== 'never')
      for (const record of records) {
        const expected = decide(definition, world, action, resource, record)
        const { allowed, code, reason } = checker.check(action, resource, record)
        seen.add(code)
        expect({ allowed, code, reason }).toEqual(expected)
        expect(checker.can(action, resource, record)).toBe(allowed)
        expect(accepts(plan, record)).toBe(allowed)
      }
    }
    const counting = access.explain(action, resource, records[0]).rules.filter(rule => rule.counts)
    expect(counting.length > 0 && counting.every(rule => rule.effect === 'allow')).toBe(access.can(action, resource, records[0]))
  }), runs(2000))
  expect([...seen].sort()).toEqual(['allowed', 'always', 'denied', 'never', 'no-rule', 'undecided', 'where'])
})

it('gives each subject of one policy its own answers', () => {
  fc.assert(fc.property(any.definition, fc.array(any.world, { minLength: 4, maxLength: 4 }), any.question, any.record, (definition, worlds, question, record) => {
    const policy = defineAccess(definition)
    const answers = access => [access.can(...question), access.canSome(...question), access.check(...question, record)]
    for (const world of worlds) expect(answers(policy.for(world.subject, { scope: world.scope, environment: world.environment }))).toEqual(answers(checkerOf(definition, world)))
  }), runs(300))
})

it('never grants because of a deny', () => {
  fc.assert(fc.property(any.definition, any.ruleWith(fc.constant('deny')), any.world, any.question, any.records, (definition, deny, world, question, records) => {
    const before = checkerOf(definition, world)
    const after = checkerOf({ ...definition, rules: [...definition.rules, deny] }, world)
    expect(after.canSome(...question) && !before.canSome(...question)).toBe(false)
    for (const record of [undefined, ...records]) expect(after.can(...question, record) && !before.can(...question, record)).toBe(false)
  }), runs(400))
})

it('answers the same in any order of rules, roles and keys', () => {
  const flip = value => Object.fromEntries(Object.entries(value).reverse())
  const flipRules = rules => rules.map(rule => ({ ...rule, condition: flip(rule.condition) })).reverse()
  fc.assert(fc.property(any.definition, any.world, any.question, any.records, (definition, world, question, records) => {
    const roles = flip(Object.fromEntries(Object.entries(definition.roles).map(([name, role]) => [name, { ...role, rules: flipRules(role.rules) }])))
    const subject = world.subject && { ...world.subject, roles: world.subject.roles.toReversed() }
    const flipped = checkerOf({ ...definition, roles, rules: flipRules(definition.rules) }, { ...world, subject })
    const access = checkerOf(definition, world)
    for (const record of [undefined, ...records]) expect(flipped.can(...question, record)).toBe(access.can(...question, record))
  }), runs(400))
})
