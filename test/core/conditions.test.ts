import { readFileSync } from 'node:fs'
import { describe, expect, it, onTestFinished } from 'vitest'
import { computed, reactive } from 'vue'
import { defineAccess } from 'nuxt-can/core'
import { captureConsole } from '../support/quiet.ts'
import { throughJson, truthOf } from './truth.ts'

const logged = captureConsole()
const { cases } = JSON.parse(readFileSync(new URL('conditions.json', import.meta.url), 'utf8'), (_, value) =>
  value?.$date ? new Date(value.$date) : value?.$bigint ? BigInt(value.$bigint) : value)

class ObjectId {
  constructor(private hex) {}
  toJSON() { return this.hex }
}
const id = hex => new ObjectId(hex)
const subject = { id: id('a1'), nobody: null, mixed: ['x', null, {}], org: { id: 7, secret: 's' }, seats: [{ team: 'red' }] }

const more = [
  ['an id and its text', { a: ['eq', '$ctx.id'] }, { a: 'a1' }, true],
  ['two ids', { a: ['in', ['$ctx.id']] }, { a: id('a1') }, true],
  ['an id and a number', { a: ['eq', '$ctx.id'] }, { a: 1 }, 'unknown'],
  ['a list of ids', { a: ['has', 'a1'] }, { a: [id('a0'), id('a1')] }, true],
  ['NaN', { a: ['eq', 1] }, { a: Number.NaN }, 'unknown'],
  ['an invalid date', { a: ['lt', new Date(0)] }, { a: new Date('x') }, 'unknown'],
  ['infinity', { a: ['lt', Infinity] }, { a: 1n }, true],
  ['a date is not its milliseconds', { a: ['eq', 0] }, { a: new Date(0) }, false],
  ['a date-time with no zone is text', { a: ['eq', new Date(0)] }, { a: '1970-01-01T00:00:00' }, false],
  ['a null in a referenced list is nobody', { a: ['in', '$ctx.mixed'] }, { a: null }, 'unknown'],
  ['a match outweighs a bad element', { a: ['in', '$ctx.mixed'] }, { a: 'x' }, true],
  ['has nobody', { a: ['has', '$ctx.nobody'] }, { a: [null] }, false],
  ['has a literal null', { a: ['has', null] }, { a: [null] }, true],
  ['an object as operand', { a: ['eq', '$ctx.org'] }, { a: 'x' }, 'unknown'],
  ['a forgotten some', { a: { flagged: ['eq', true] } }, { a: [{ flagged: true }] }, 'unknown'],
  ['a Map for a record', { locked: ['eq', true] }, new Map([['locked', true]]), 'unknown'],
  ['a relation that is a promise', { a: { banned: ['eq', true] } }, { a: Promise.resolve({}) }, 'unknown'],
  ['a nested test of the subject', { '$ctx.org': { id: ['eq', 7] } }, {}, true],
  ['a list of the subject', { '$ctx.seats': ['some', { team: ['eq', 'red'] }] }, {}, true],
  ['a reference to an inherited name', { a: ['eq', '$ctx.constructor.name'] }, { a: 'Object' }, 'unknown'],
].map(([name, condition, record, value]) => ({ name, condition, record, subject, value }))

describe.each([['checker', undefined], ['snapshot', throughJson]])('in a %s', (_, via) => {
  it.each([...cases, ...more])('$name', ({ condition, record, subject, environment, value }) => {
    expect(truthOf(condition, record, subject, environment, via)).toBe(value)
  })
})

it('keeps apart rules whose conditions only look alike', () => {
  const conditions = [{ a: ['eq', 1] }, { a: ['eq', '1'] }, { a: ['eq', Infinity] }, { a: ['eq', null] }, { a: ['eq', 1] }, () => true, () => false, { a: ['eq', id('x')] }, { a: ['neq', id('x')] }, { a: ['neq', 'x'] }]
  const access = defineAccess({ rules: allow => conditions.forEach((condition, i) => allow(`a${i}`, ['doc', condition])) }).for(null)
  expect(conditions.map((_, i) => +access.can(`a${i}`, 'doc', { a: 1 })).join('')).toBe('1000110001')
})

describe('records', () => {
  it('reads frozen objects and getters of a class', () => {
    class Post {
      get state() { return 'live' }
    }
    expect(truthOf({ state: ['eq', 'live'] }, Object.freeze(new Post()))).toBe(true)
  })

  it('ignores a polluted Object.prototype, for records and roles', () => {
    Object.defineProperties(Object.prototype, {
      approved: { value: true, configurable: true, writable: true },
      scopedRoles: { value: [{ role: 'admin', scope: 'a' }], configurable: true, writable: true },
    })
    onTestFinished(() => void (delete Object.prototype.approved, delete Object.prototype.scopedRoles))
    expect(truthOf({ approved: ['eq', true] }, {})).toBe(false)
    expect(truthOf({ approved: ['eq', true] }, { approved: true })).toBe(true)
    expect(defineAccess({ roles: { admin: { rules: allow => allow('*', '*') } } }).for({ id: 1 }, { scope: 'a' }).can('a', 'b')).toBe(false)
  })

  it.each(['a', 'late'])('sees %s arrive on Object.prototype after the rule has run hot', (name) => {
    const access = defineAccess({ rules: allow => allow('read', ['doc', { [name]: ['eq', true] }]) }).for(null)
    for (let i = 0; i < 20_000; i++) access.can('read', 'doc', { [name]: true })
    Object.prototype[name] = true
    const answers = [access.can('read', 'doc', {}), access.can('read', 'doc', { [name]: true })]
    Reflect.deleteProperty(Object.prototype, name)
    expect(answers).toEqual([false, true])
  })

  it('stays reactive through Vue proxies, for a field that is added later too', () => {
    const [user, post] = [reactive({ id: 1 }), reactive({})]
    const access = defineAccess({ rules: allow => allow('edit', ['post', { by: ['eq', '$ctx.id'] }]) }).for(user)
    const allowed = computed(() => access.can('edit', 'post', post))
    expect(allowed.value).toBe(false)
    post.by = 1
    expect(allowed.value).toBe(true)
    user.id = 2
    expect(allowed.value).toBe(false)
  })

  it('treats a getter that throws as unknown, in either order', () => {
    const record = { a: 1, get b() { throw new Error('lazy') } }
    expect(truthOf({ b: ['exists', true] }, record)).toBe('unknown')
    expect(truthOf({ $or: [{ b: ['eq', 1] }, { a: ['eq', 1] }] }, record)).toBe(true)
    expect(logged.join()).toContain('lazy')
  })
})

describe('function conditions', () => {
  it('get the record, the subject and the environment', () => {
    expect(truthOf((post, user, env) => post.by === user.id && env.open, { by: 1 }, { id: 1 }, { open: true })).toBe(true)
  })

  it.each([
    ['throws', () => { throw new Error('boom') }],
    ['returns a truthy value', () => 1],
    ['is async', async () => true],
    ['rejects', () => Promise.reject(new Error('late'))],
  ])('one that %s is unknown, under $not too, and is reported', (_, condition) => {
    expect(truthOf(condition, {})).toBe('unknown')
    expect(truthOf({ $not: condition }, {})).toBe('unknown')
    expect(logged.join()).toContain('The condition of rules[0] failed')
  })

  it('report to onError, whose own failure changes nothing', () => {
    const codes = []
    const access = defineAccess({
      rules: allow => allow('a', ['b', () => 'yes']),
      onError(error) {
        codes.push(error.code)
        throw error
      },
    }).for(null)
    expect(access.can('a', 'b', {})).toBe(false)
    expect(codes).toEqual(['condition-failed'])
  })

  it('are unknown for a record and possible for canSome in a snapshot', () => {
    expect(truthOf(() => true, {}, null, undefined, throughJson)).toBe('unknown')
    expect(throughJson(defineAccess({ rules: allow => allow('a', ['b', () => true]) }).for(null)).canSome('a', 'b')).toBe(true)
  })
})
