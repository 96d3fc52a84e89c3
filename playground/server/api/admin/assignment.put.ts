import { z } from 'zod'
import { demoAccounts } from '#shared/demo'

const input = z.object({ accountId: z.enum(demoAccounts.map(account => account.id)), roleId: z.string().min(1).max(64), held: z.boolean() })

export default defineEventHandler(async (event) => {
  const { accountId, roleId, held } = await readValidatedBody(event, input.parse)
  await authorize(event, 'update', 'account', { id: accountId })

  const role = await requireRole(roleId)
  await (held ? engine.admin.assignRole(accountId, role.id) : engine.admin.revokeRole(accountId, role.id))
})
