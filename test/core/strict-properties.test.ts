import fc from 'fast-check'
import { expect, it } from 'vitest'
import { defineAccess } from 'nuxt-can/core'
import { captureConsole } from '../support/quiet.ts'
import * as any from './arbitraries.ts'
import { U, accepts, evaluate } from './oracle.ts'
import { throughJson, truthOf } from './truth.ts'

const logged = captureConsole()
const runs = numRuns => ({ seed: Number(process.env.SEED ?? 20261221), numRuns: numRuns * Number(process.env.RUNS ?? 1) })
const checkerOf = (definition, { subject, ...options }) => defineAccess(definition).for(subject, options)

/** A condition in an allow, negated in an allow, and in a deny. */
const threeWays = condition => (allow, deny) => {
  allow('true', ['doc', condition])
  allow('false', ['doc', { $not: condition }])
  allow('deny', 'doc')
  deny('deny', ['doc', condition])
}
const ACTIONS = ['true', 'false', 'deny']

it('gives every condition the value that the plain evaluator gives, in checks, plans and snapshots', () => {
  const seen = new Set()
  fc.assert(fc.property(any.condition, any.world, any.records, (condition, world, records) => {
    const access = checkerOf({ strict: true, rules: threeWays(condition) }, world)
    for (const checker of [access, throughJson(access)]) {
      for (const record of records) {
        const [inAllow, inDeny] = ['allow', 'deny'].map(effect => evaluate(condition, record, { ...world, strict: true, effect }))
        seen.add(`${inAllow} ${inDeny}`)
        const expected = [inAllow === true, inAllow === false, inDeny === false]
        expect(ACTIONS.map(action => checker.can(action, 'doc', record))).toEqual(expected)
        expect(ACTIONS.map(action => accepts(checker.plan(action, 'doc'), record))).toEqual(expected)
        expect(checker.check('deny', 'doc', record).code === 'undecided').toBe(inDeny === U)
      }
    }
  }), runs(1500))
  expect([...seen].sort()).toEqual(['false false', 'true true', 'unknown false', 'unknown true', 'unknown unknown'])
})

const isPlain = value => typeof value === 'object' && value !== null && !value.toJSON && !Array.isArray(value)

/** The value without some of its fields, at any depth. The subject's roles stay. */
function dropping(value, drops) {
  if (Array.isArray(value)) return value.map(item => dropping(item, drops))
  if (!isPlain(value)) return value
  return Object.fromEntries(Object.entries(value).flatMap(([key, field]) => {
    if (key === 'roles' || key === 'scopedRoles') return [[key, field]]
    return drops.next().value ? [] : [[key, dropping(field, drops)]]
  }))
}

const hasNoExists = data => !fc.stringify(data).includes('"exists"')

function countGrantsByDropping(definitions, questions, numRuns) {
  const count = { refusals: 0, lenient: 0 }
  fc.assert(fc.property(definitions, any.world, questions, any.records, fc.infiniteStream(fc.boolean()), (definition, world, question, records, drops) => {
    const fewer = { ...world, subject: dropping(world.subject, drops), environment: dropping(world.environment, drops) }
    for (const strict of [true, false]) {
      const [before, after] = [world, fewer].map(each => checkerOf({ ...definition, strict }, each))
      for (const record of records.filter(record => !before.can(...question, record))) {
        count.refusals++
        const granted = [before, after].some(checker => checker.can(...question, dropping(record, drops))) || after.can(...question, record)
        if (strict) expect(granted).toBe(false)
        else if (granted) count.lenient++
      }
    }
  }), runs(numRuns))
  return count
}

it('still refuses when fields are dropped from the record, the subject or the environment', () => {
  const ofConditions = countGrantsByDropping(any.condition.filter(hasNoExists).map(condition => ({ rules: threeWays(condition) })), fc.constantFrom(...ACTIONS.map(action => [action, 'doc'])), 2000)
  const ofPolicies = countGrantsByDropping(any.definition.filter(hasNoExists), any.question, 300)
  // The same drops do open a lenient policy, so the law is not met by chance.
  expect(ofConditions.lenient).toBeGreaterThan(100)
  expect(ofPolicies.refusals).toBeGreaterThan(300)
})

it('grants nothing that a lenient policy refuses, which warns of exactly the differences', () => {
  let differences = 0
  fc.assert(fc.property(any.condition, any.world, fc.constantFrom(...ACTIONS), any.record, (condition, world, action, record) => {
    const errors = []
    const strict = checkerOf({ strict: true, rules: threeWays(condition), onError: error => errors.push(error.message) }, world).can(action, 'doc', record)
    logged.length = 0
    const lenient = checkerOf({ rules: threeWays(condition) }, world).can(action, 'doc', record)
    const warnings = logged.filter(line => line.includes('strict: true would refuse'))
    expect(strict && !lenient).toBe(false)
    expect(warnings.length > 0).toBe(lenient && !strict)
    if (strict) expect(errors).toEqual([])
    if (!warnings.length) return
    differences++
    expect(errors.length > 0 || warnings.every(line => line.includes('is null, as a guest'))).toBe(true)
  }), runs(4000))
  expect(differences).toBeGreaterThan(200)
})

it('gives a row one answer before and after JSON, with as', () => {
  const survivesJson = value => !/\dn\b|Infinity|INFINITY|NaN|undefined/.test(fc.stringify(value))
  const seen = new Set()
  fc.assert(fc.property(fc.constantFrom('a', 'list'), any.converted, any.world, any.record, (field, expression, { subject, environment }, record) => {
    const row = { [field]: record[field] }
    fc.pre(survivesJson(row))
    const [onServer, inBrowser] = [row, JSON.parse(JSON.stringify(row))].map(each => truthOf({ [field]: expression }, each, subject, environment))
    seen.add(onServer)
    expect(inBrowser).toBe(onServer)
  }), runs(1500))
  expect(seen.size).toBe(3)
})
