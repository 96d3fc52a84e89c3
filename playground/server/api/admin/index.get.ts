import { isDeepStrictEqual } from 'node:util'
import { accounts } from '../../database/schema'
import { grantNames, grants, roles as seeded } from '../../roles'

const rank = (id: string) => seeded.findIndex(role => role.id === id)

// The route rule in nuxt.config.ts guards this.
export default defineEventHandler(async () => {
  const roles = (await engine.admin.listRoles()).sort((a, b) => rank(a.id) - rank(b.id))
  const staff = await db.select({ id: accounts.id, name: accounts.name }).from(accounts)
  return {
    grants: grantNames,
    roles: roles.map(({ id, name, inherits, permissions }) => ({
      id,
      name,
      inherits,
      grants: grantNames.filter(grant => permissions.some(permission => isDeepStrictEqual(permission, grants[grant]))),
    })),
    accounts: await Promise.all(staff.map(async account => ({ ...account, roles: await engine.admin.listSubjectRoles(account.id) }))),
  }
})
