import { Engine } from 'nuxt-can/iam'
import { expect, it } from 'vitest'
import { expectFormat1, expectTenantsFormat1, fixture, passesContract } from './support.ts'

export const TABLES = ['policies', 'roles', 'assignments', 'attributes', 'tenant_rules', 'expiries'].map(name => `access_${name}`)
export const EMPTY_TABLES = TABLES.map(table => `DELETE FROM ${table};`).join('')

export const role = (id: string, more = {}) => ({ id, name: 'Role', permissions: [{ action: 'read', resource: 'ticket' }], ...more })

/** CJK text that does not compress. Each character has three bytes. */
export function cjk(length: number, seed = 1) {
  return Array.from({ length }, () => String.fromCodePoint(0x4E00 + (seed = seed * 48271 % 2147483647) % 20_000)).join('')
}

/** What every SQL store with all six tables must do. `exec` runs several statements. */
export function passesSqlContract(create, exec) {
  passesContract(create, { extensions: true })
  passesSqlCases(create, exec)
}

export function passesSqlCases(create, exec) {
  it.each([['format-1.sql', expectFormat1], ['tenants-1.sql', expectTenantsFormat1]])('opens %s', async (name, expectStored) => {
    await exec(fixture(name))
    await expectStored(create())
  })

  it('merges 300 attributes at once', async () => {
    const values = ['text', '1', 1.5, null, { a: ['\0', '\uD800', '"\\', '🎫'] }]
    const attributes = Object.fromEntries(Array.from({ length: 300 }, (_, i) => [i % 2 ? `"客\\${i}` : `${i}`, values[i % 5]]))
    await create().setSubjectAttributes('1', { 0: 'old', kept: true })
    await create().setSubjectAttributes('1', attributes)
    expect(await create().getSubjectAttributes('1')).toEqual({ ...attributes, kept: true })
  })

  it('finds the heir of a role with a long id', async () => {
    const [parent, other] = ['a', 'b'].map(end => `${'🎫'.repeat(30)}${end}`)
    await create().forTenant('acme').saveRole(role('heir', { inherits: [parent] }))
    expect([await create().findTenantUsing(parent), await create().findTenantUsing(other)]).toEqual(['acme', null])
  })
}

export function namesKeysTooLongForPostgres(create) {
  const [one, other] = [cjk(512, 1), cjk(512, 2)]
  it.each([
    ['subjectId and roleId', adapter => adapter.assignRole(one, other)],
    ['subjectId and scope and roleId', adapter => adapter.assignRoleUntil({ subjectId: one, roleId: 'r', scope: other, expiresAt: '2999-01-01T00:00:00.000Z' })],
    ['subjectId and attribute name', adapter => adapter.setSubjectAttributes(one, { a: 1, [other]: 1 })],
    ['scope and id', adapter => adapter.forTenant(one).saveRole(role(other))],
    ['scope and id', adapter => adapter.forTenant(one).replaceRole(role(other), null)],
  ])('names %s that overflow a key, and stores nothing', async (names, write) => {
    const adapter = create()
    await expect(write(adapter)).rejects.toMatchObject({ code: 'invalid-input', message: expect.stringContaining(`${names} have 307`) })
    expect(await new Engine({ adapter }).admin.export()).toMatchObject({ assignments: [], attributes: [], tenants: [] })
  })

  it('stores the longest key that it promises, and a longer one that compresses', async () => {
    const held = [{ role: cjk(373, 2), scope: 'abcde' }, { role: '客'.repeat(512), scope: 'eu' }]
    for (const { role, scope } of held) await create().assignRole(one, role, scope)
    expect(await create().getSubjectScopedRoles(one)).toEqual(expect.arrayContaining(held))
  })
}
