import { expect, it } from 'vitest'
import { defineAccess, fromSnapshot } from 'nuxt-can/core'

/** A value as a browser gets it. An API has to turn a bigint into text. */
export function afterJson(value) {
  return value === undefined ? value : JSON.parse(JSON.stringify(value, (_, item) => typeof item === 'bigint' ? String(item) : item))
}

export const ALLOW_ALL = { rules: [{ effect: 'allow', action: 'read', resource: 'post' }] }
export const allowWhen = condition => ({ rules: [{ effect: 'allow', action: 'read', resource: 'post', condition }] })
export const denyWhen = condition => ({ rules: [...ALLOW_ALL.rules, { effect: 'deny', action: 'read', resource: 'post', condition }] })

/** Whether the post may be read, on the server and then in a browser, and what `onError` heard. */
export function ask(definition, subject, record, options?) {
  const reports: string[] = []
  const checker = defineAccess({ ...definition, onError: error => reports.push(error.message) }).for(subject, options)
  const server = checker.can('read', 'post', record)
  expect(checker.check('read', 'post', record).allowed).toBe(server)
  expect(checker.explain('read', 'post', record).decision.allowed).toBe(server)
  const browser = fromSnapshot(JSON.parse(JSON.stringify(checker.snapshot()))).can('read', 'post', afterJson(record))
  return { server, browser, reports }
}

/** A lenient policy grants in silence. A strict one refuses, and reports this cause once. */
export function expectSlip(cause, definition, ...question) {
  expect(ask(definition, ...question)).toEqual({ server: true, browser: true, reports: [] })
  expect(ask({ ...definition, strict: true }, ...question)).toEqual({ server: false, browser: false, reports: [expect.stringContaining(cause)] })
}

/** Both modes give this answer, and report nothing. */
export function expectAnswer(allowed, definition, ...question) {
  for (const strict of [false, true]) {
    expect(ask({ ...definition, strict }, ...question)).toEqual({ server: allowed, browser: allowed, reports: [] })
  }
}

/**
 * What holds for every client. `row` loads a locked post by 7, with a total of 10000.00 and a `big` of 2 ** 53 + 1,
 * which opens at 23:00 UTC on 15 June 2026.
 */
export function rowContract(row) {
  it('refuses a deny that compares an integer column with an id in text', async () => {
    expectSlip('"by" is a number, but "$ctx.id" is text', denyWhen({ by: ['eq', '$ctx.id'] }), { id: '7' }, await row())
  })

  it.each([['neq', '$ctx.id'], ['nin', '$ctx.blocked']])('refuses an allow with %s between an integer column and text', async (...test) => {
    expectSlip(`"by" is a number, but "${test[1]}" is`, allowWhen({ by: test }), { id: '7', blocked: ['7'] }, await row())
  })

  it('refuses a guest who differs from the author, and reports nothing', async () => {
    const definition = allowWhen({ by: ['neq', '$ctx.id'] })
    expect(ask(definition, null, await row())).toEqual({ server: true, browser: true, reports: [] })
    expect(ask({ ...definition, strict: true }, null, await row())).toEqual({ server: false, browser: false, reports: [] })
  })

  it('refuses a deny that reads a key which the subject or the environment lacks', async () => {
    expectSlip('"$ctx.banned" is missing from the subject', denyWhen({ '$ctx.banned': ['eq', true] }), { id: 7 }, await row())
    expectSlip('"$env.frozen" is missing from the environment', denyWhen({ '$env.frozen': ['eq', true] }), { id: 7 }, await row())
  })

  it.each([['7', true], ['8', false], [7n, true]])('matches the id %o with as: number: %s', async (id, allowed) => {
    expectAnswer(allowed, allowWhen({ by: ['eq', '$ctx.id', { as: 'number' }] }), { id }, await row())
  })

  it.each([['500.00', false], [9999.99, false], [10000, true], ['10000.000', true], ['90000', true]])('holds a decimal against the cap %o with as: number: %s', async (cap, allowed) => {
    expectAnswer(allowed, allowWhen({ total: ['lte', '$ctx.cap', { as: 'number' }] }), { cap }, await row())
  })

  it.each([['9007199254740993', true], ['9007199254740992', false], [2 ** 53, false]])('compares a bigint with %o exactly with as: number: %s', async (id, allowed) => {
    expectAnswer(allowed, allowWhen({ big: ['eq', '$ctx.id', { as: 'number' }] }), { id }, await row())
  })

  it.each([['2026-06-15T12:00:00Z', false], ['2026-06-15T22:59:59.999Z', false], ['2026-06-15T23:00:00Z', true]])('holds a time against %s with as: date: %s', async (time, allowed) => {
    for (const now of [time, new Date(time)]) {
      expectAnswer(allowed, allowWhen({ opens: ['lte', '$env.now', { as: 'date' }] }), {}, await row(), { environment: { now } })
    }
  })
}
