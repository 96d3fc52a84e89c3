import { expect, it } from 'vitest'
import { fromSnapshot } from 'nuxt-can/core'
import { captureConsole } from '../support/quiet.ts'
import first from './fixtures/snapshot-1.json'
import second from './fixtures/snapshot-2.json'

captureConsole()
const own = { by: 7n, locked: false, opens: new Date(0) }
const unselected = { by: 7, opens: '2020-01-01T00:00:00Z' }

it('opens a snapshot of format 1', () => {
  const access = fromSnapshot(first)
  expect([own, { ...own, by: 8 }, { ...own, locked: true }, unselected].map(post => access.check('edit', 'post', post).code)).toEqual(['allowed', 'no-rule', 'denied', 'allowed'])
  expect([access.scope, access.can('read', 'post', undefined), access.snapshot()]).toEqual(['acme', true, first])
})

it('opens a snapshot of format 2, which is strict', () => {
  const access = fromSnapshot(second)
  expect([own, { ...own, by: '7' }, { ...own, locked: true }, unselected].map(post => access.check('edit', 'post', post).code)).toEqual(['allowed', 'no-rule', 'denied', 'undecided'])
  expect(['99.00', '10000.00'].map(total => access.can('pay', 'post', { total }))).toEqual([true, false])
  expect([access.can('read', 'post'), access.check('read', 'post', undefined).code, access.snapshot()]).toEqual([true, 'invalid-record', second])
})

it.each([{ ...second, strict: undefined }, { ...second, version: 1 }, { ...second, version: 3 }])('refuses a snapshot whose version and mode disagree: %#', (snapshot) => {
  expect(() => fromSnapshot(snapshot)).toThrow(expect.objectContaining({ code: 'invalid-snapshot' }))
})
