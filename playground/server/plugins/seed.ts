import { demoAccounts, demoPassword } from '#shared/demo'
import { accounts, posts } from '../database/schema'
import { stories } from '../database/stories'
import { policies } from '../rules/policies'
import { courierRoles, gazetteRoles, sharedRoles } from '../rules/roles'

const WEEK = 7 * 24 * 60 * 60 * 1000

async function seed(): Promise<void> {
  for (const { id, name } of demoAccounts) {
    await db.insert(accounts).values({ id, name, passwordHash: await hashPassword(demoPassword) })
  }
  await db.insert(posts).values(stories)
  await engine.admin.import({
    policies,
    roles: sharedRoles,
    tenants: [{ scope: 'courier', roles: courierRoles }, { scope: 'gazette', roles: gazetteRoles }],
    // Each has a scope: a role that is assigned without one counts in every newsroom.
    assignments: [
      { scope: 'courier', subjectId: 'ada', roleId: 'admin' },
      { scope: 'courier', subjectId: 'ben', roleId: 'editor' },
      { scope: 'courier', subjectId: 'cleo', roleId: 'author' },
      { scope: 'courier', subjectId: 'dan', roleId: 'columnist' },
      { scope: 'gazette', subjectId: 'ada', roleId: 'author' },
      { scope: 'gazette', subjectId: 'cleo', roleId: 'admin' },
      { scope: 'gazette', subjectId: 'dan', roleId: 'editor', expiresAt: Date.now() + WEEK },
    ],
  })
}

export default defineNitroPlugin((nitro) => {
  // Nitro does not wait for a plugin, so requests do.
  const seeded = seed()
  nitro.hooks.hook('request', () => seeded)
})
