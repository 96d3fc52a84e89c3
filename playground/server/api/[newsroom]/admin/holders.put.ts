import { z } from 'zod'

const YEAR_IN_SECONDS = 365 * 24 * 60 * 60
const input = holderInput.extend({ seconds: z.int().min(1).max(YEAR_IN_SECONDS).optional() })

export default defineEventHandler(async (event) => {
  const { accountId, roleId, seconds } = await readValidatedBody(event, input.parse)
  await authorize(event, 'update', 'account', { id: accountId })

  const admin = await adminOf(event)
  const assigned = seconds
    ? admin.assignRole(accountId, roleId, { expiresAt: Date.now() + seconds * 1000 })
    : admin.assignRole(accountId, roleId)
  await assigned.catch(explainRefusal)
})
