import { Engine, defineRole } from 'nuxt-can/iam'
import { expect, it } from 'vitest'
import { RowAdapter } from '../../src/runtime/iam/storage/row-adapter.ts'

const role = (id, ...parents) => defineRole(id).inherits(...parents).grantRead('ticket').build()
const NOT_JSON = { format: 1, data: '{oops' }

/** `u1` holds `reader`. `heir` inherits `bad`, whose row is given with any others. */
function setUp(spoilt) {
  const rows = new Map([role('reader'), role('heir', 'bad')].map(one => [one.id, { id: one.id, format: 1, data: JSON.stringify(one) }]))
  for (const [id, row] of Object.entries(spoilt)) rows.set(id, { id, ...row })
  const adapter = new RowAdapter({
    list: kind => kind === 'role' ? [...rows.values()] : [],
    get: (_, id) => rows.get(id),
    put: (_, row) => rows.set(row.id, row),
    remove: (_, id) => rows.delete(id),
    revokeFromAll() {},
    assignments: () => [{ roleId: 'reader', scope: '', format: 1 }],
    attributes: () => [],
  })
  const engine = new Engine({ adapter, hooks: { onError() {} } })
  return { rows, admin: engine.admin, read: () => engine.can('u1', 'read', { type: 'ticket', attributes: {} }) }
}

it('replaces corrupt role rows one by one, and still checks their parents', async () => {
  const { admin, read } = setUp({ bad: NOT_JSON, worse: { format: 1, data: '{"id":"other"}' } })
  await expect(admin.saveRole(role('bad', 'heir'))).rejects.toMatchObject({ issues: [{ code: 'CIRCULAR_INHERIT' }] })
  await expect(admin.saveRole(role('bad', 'gone'))).rejects.toMatchObject({ issues: [{ code: 'DANGLING_INHERIT' }] })
  await admin.saveRole(role('bad', 'reader'))
  expect(await read()).toBe(false)
  await admin.saveRole(role('worse'))
  expect(await read()).toBe(true)
})

it.each([['corrupt-store', NOT_JSON], ['unknown-format', { format: 2, data: '{}' }]])('%s: a role row refuses everybody and blocks other role changes, until it is deleted', async (code, bad) => {
  const { admin, read, rows } = setUp({ bad })
  expect(await read()).toBe(false)
  await expect(admin.deleteRole('reader')).rejects.toMatchObject({ code })
  await expect(admin.saveRole(role('new'))).rejects.toMatchObject({ code })
  expect(rows.size).toBe(3)
  await admin.deleteRole('bad')
  expect(await read()).toBe(true)
})

it('does not overwrite a role that a later release wrote', async () => {
  await expect(setUp({ bad: { format: 2, data: '{}' } }).admin.saveRole(role('bad'))).rejects.toMatchObject({ code: 'unknown-format' })
})
