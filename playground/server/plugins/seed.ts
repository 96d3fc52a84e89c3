import { demoAccounts, demoPassword } from '#shared/demo'
import { accounts, posts } from '../database/schema'
import { stories } from '../database/stories'
import { policies, roles } from '../roles'

async function seed(): Promise<void> {
  for (const policy of policies) await engine.admin.savePolicy(policy)
  for (const role of roles) await engine.admin.saveRole(role)
  for (const { id, name } of demoAccounts) {
    await db.insert(accounts).values({ id, name, passwordHash: await hashPassword(demoPassword) })
    // Each demo account is named after its role.
    await engine.admin.assignRole(id, id)
  }
  await db.insert(posts).values(stories)
}

export default defineNitroPlugin((nitro) => {
  // Nitro does not wait for a plugin, so requests do.
  const seeded = seed()
  nitro.hooks.hook('request', () => seeded)
})
