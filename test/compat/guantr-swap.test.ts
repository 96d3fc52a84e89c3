// Programs that were written for Guantr itself, and would otherwise grant once their import has changed.
import { DatabaseSync } from 'node:sqlite'
import { afterEach, describe, expect, it, vi } from 'vitest'
import { GuantrCircuitBreakerError, createGuantr, prisma, toChecker } from 'nuxt-can/compat/guantr'
import { fromSnapshot } from 'nuxt-can/core'
import { captureConsole } from '../support/quiet.ts'

const logged = captureConsole()
const rule = (effect, rest = {}) => ({ effect, action: 'read', resource: 'ticket', ...rest })
const reads = (guantr, ticket = { id: 1 }) => guantr.can('read', ['ticket', ticket])

function holding(rules) {
  return { getRules: async () => rules, queryRules: async () => rules, setRules: async () => {}, clearRules: async () => {} }
}

function jsonCache() {
  const items = new Map()
  return {
    get: async key => items.has(key) ? JSON.parse(items.get(key)) : undefined,
    set: async (key, value) => items.set(key, JSON.stringify(value)),
    clear: async () => items.clear(),
  }
}

class Row {
  get matchCondition() { return { type: 'eq' } }
}

describe.each([
  ['a function', effect => rule(effect, { matchCondition: () => false })],
  ['a tree', effect => rule(effect, { matchCondition: { type: 'condition', node: {} } })],
  ['JSON text', effect => rule(effect, { matchCondition: '{"type":"condition"}' })],
  ['a tree beside a null condition', effect => rule(effect, { condition: null, matchCondition: {} })],
  ['a getter', effect => Object.assign(new Row(), rule(effect))],
  ['a function under any name', effect => rule(effect, { test: () => false })],
  ['a column in snake case', effect => rule(effect, { match_condition: '{}' })],
])('a condition that is not read: %s', (_, make) => {
  it('is refused by setRules', async () => {
    await expect(createGuantr([make('allow')])).rejects.toThrow(/rules\[0\].*"condition"/)
  })

  it('grants nothing from a storage, from its cache or in a snapshot', async () => {
    const guantr = await createGuantr({ storage: { ...holding([make('allow')]), cache: jsonCache() } })
    expect([await reads(guantr), await reads(guantr)]).toEqual([false, false])
    expect(logged.join()).toContain('A stored rule for "read ticket" refuses')
    expect(fromSnapshot((await toChecker(guantr)).snapshot()).can('read', 'ticket', { id: 1 })).toBe(false)
    expect(prisma(await guantr.relatedRulesFor('read', 'ticket'))).toEqual({ id: { in: [] } })
  })

  it('still refuses as a deny', async () => {
    expect(await reads(await createGuantr({ storage: holding([rule('allow'), make('deny')]) }))).toBe(false)
  })
})

it.each([{ matchCondition: null }, { id: 1, createdAt: new Date(0), tags: ['a'] }, { condition: null, meta: {} }])('reads a row with %j', async (rest) => {
  expect(await reads(await createGuantr([rule('allow', rest)]))).toBe(true)
  expect(await reads(await createGuantr({ storage: holding([rule('allow', rest)]) }))).toBe(true)
})

/** A table in SQLite, whose `setRules` only inserts. */
function inserting(verb, constraint = '') {
  const db = new DatabaseSync(':memory:')
  db.exec(`create table rules (effect, action check (action <> 'bad'), resource, condition ${constraint})`)
  const getRules = async () => db.prepare('select * from rules').all().map(row => ({ ...row, condition: JSON.parse(row.condition) }))
  return {
    getRules,
    queryRules: getRules,
    clearRules: async () => db.exec('delete from rules'),
    async setRules(rules) {
      const values = rules.flatMap(({ effect, action, resource, condition }) => [effect, action, resource, JSON.stringify(condition)])
      db.prepare(`${verb} into rules values ${rules.map(() => '(?, ?, ?, ?)')}`).run(...values)
    },
  }
}

const UNIQUE = ', unique (effect, action, resource)'

describe.each([['insert', ''], ['insert', UNIQUE], ['insert or ignore', UNIQUE], ['insert or replace', UNIQUE]])('a storage that does %s%s', (verb, constraint) => {
  it('keeps no right that was revoked', async () => {
    const guantr = await createGuantr([rule('allow'), rule('allow', { action: 'close' })], { storage: inserting(verb, constraint) })
    const narrower = [rule('allow', { condition: { id: ['eq', 2] } }), rule('allow', { action: 'close', condition: null })]
    for (const rules of [narrower, narrower.slice(0, 1), []]) {
      await guantr.setRules(rules)
      expect(await guantr.getRules()).toEqual(rules)
    }
  })
})

it('puts the old rules back when a storage takes no new ones', async () => {
  const guantr = await createGuantr([rule('allow')], { storage: inserting('insert', UNIQUE) })
  await expect(guantr.setRules([rule('allow'), rule('allow', { action: 'bad' })])).rejects.toThrow('CHECK')
  expect(await guantr.getRules()).toEqual([rule('allow', { condition: null })])
})

it('rejects a revocation that a storage without clearRules did not make', async () => {
  let stored = []
  const storageThat = write => ({ getRules: async () => stored, queryRules: async () => stored, setRules: async rules => void (stored = write(rules)) })
  const replacing = await createGuantr([rule('allow')], { storage: storageThat(rules => rules) })
  await replacing.setRules([])
  expect(await reads(replacing)).toBe(false)
  const adding = await createGuantr([rule('allow')], { storage: storageThat(rules => [...stored, ...rules]) })
  await expect(adding.setRules([])).rejects.toThrow('Give it clearRules()')
})

it('never clears a storage that replaces its rules, whatever it does to their order', async () => {
  let stored = []
  const reorder = rules => rules.toReversed().map(each => ({ ...each, id: 1, condition: each.condition && Object.fromEntries(Object.entries(each.condition).toReversed()) }))
  const storage = { ...holding([]), getRules: async () => stored, setRules: async rules => void (stored = reorder(rules)), clearRules: vi.fn() }
  const guantr = await createGuantr([rule('allow')], { storage })
  await guantr.setRules([rule('allow'), rule('deny', { condition: { a: ['eq', 1n], b: ['eq', 2] } })])
  expect(storage.clearRules).not.toHaveBeenCalled()
})

describe('a null list', () => {
  const none = { approvals: ['none', { valid: ['eq', true] }] }

  it('has none of anything for a deny', async () => {
    const guantr = await createGuantr([rule('allow'), rule('deny', { condition: none })])
    const checker = fromSnapshot((await toChecker(guantr)).snapshot())
    for (const [approvals, allowed] of [[null, false], [[], false], [undefined, false], [[{ valid: true }], true]]) {
      expect([await reads(guantr, { approvals }), checker.can('read', 'ticket', { approvals })]).toEqual([allowed, allowed])
    }
  })

  it('passes no allow, under another none either', async () => {
    expect(await reads(await createGuantr([rule('allow', { condition: none })]), { approvals: null })).toBe(false)
    const guantr = await createGuantr([rule('allow', { condition: { steps: ['none', none] } })])
    expect(await reads(guantr, { steps: [{ approvals: null }] })).toBe(false)
    expect(await reads(guantr, { steps: [{ approvals: [{ valid: true }] }] })).toBe(true)
  })
})

describe('a check during setRules', () => {
  afterEach(() => void vi.useRealTimers())
  const later = () => new Promise(resolve => setTimeout(resolve, 5))

  it.each([[[]], [() => {}], [later]])('waits for it (%#)', async (rules) => {
    const guantr = await createGuantr([rule('allow')])
    void guantr.setRules(rules)
    const answers = [reads(guantr), guantr.can.abstract('read', 'ticket'), toChecker(guantr).then(checker => checker.can('read', 'ticket'))]
    expect(await Promise.all([...answers, guantr.relatedRulesFor('read', 'ticket')])).toEqual([false, false, false, []])
  })

  it('does not wait for a call that was overtaken, and answers by the old rules after one that failed', async () => {
    const guantr = await createGuantr()
    void guantr.setRules(() => new Promise(() => {}))
    void guantr.setRules([rule('allow')])
    guantr.setRules(() => Promise.reject(new Error('offline'))).catch(() => {})
    expect(await reads(guantr)).toBe(true)
  })

  it('lets the callback read the old rules, and refuses a check that would wait for itself', async () => {
    vi.useFakeTimers()
    const guantr = await createGuantr([rule('allow')])
    const seen = []
    const written = guantr.setRules(async () => {
      seen.push((await guantr.getRules()).length, await reads(guantr))
    })
    await vi.advanceTimersByTimeAsync(5000)
    await written
    expect(seen).toEqual([1, false])
    expect(logged.join()).toContain('Does its callback make a check?')
  })
})

it('throws past maxRuleIterations, and has no limit without it', async () => {
  const rules = Array.from({ length: 1001 }, () => rule('allow'))
  expect(await reads(await createGuantr(rules))).toBe(true)
  expect(await reads(await createGuantr(rules, { maxRuleIterations: 1001 }))).toBe(true)
  const failed = reads(await createGuantr(rules, { maxRuleIterations: 1000 }))
  await expect(failed).rejects.toThrow(GuantrCircuitBreakerError)
  await expect(failed).rejects.toMatchObject({ action: 'read', resource: 'ticket', limit: 1000 })
  await expect(createGuantr({ maxRuleIterations: Number.NaN })).rejects.toThrow('from 1 up')
})
