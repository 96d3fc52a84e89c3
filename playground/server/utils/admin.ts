import type { H3Event } from 'h3'
import { AccessError } from 'nuxt-can/core'
import type { TenantAdmin } from 'nuxt-can/iam'
import { z } from 'zod'
import { demoAccounts } from '#shared/demo'

export const holderInput = z.strictObject({
  accountId: z.enum(demoAccounts.map(account => account.id)),
  roleId: z.string().min(1).max(64),
})

/** The admin of the URL's newsroom. With an actor, it refuses to give more than that user holds there. */
export async function adminOf(event: H3Event): Promise<TenantAdmin> {
  const { user } = await requireUserSession(event)
  return engine.adminFor(await requireNewsroom(event), { actor: user.id })
}

const refusals: Record<string, { statusCode: number, message: string }> = {
  'forbidden': {
    statusCode: 403,
    message: 'You can give or take away only what you hold here yourself, and only for as long as you hold it.',
  },
  'conflict': { statusCode: 409, message: 'Somebody has just changed this role. Try again.' },
  'unknown-role': { statusCode: 404, message: 'This newsroom has no such role.' },
}

/** The engine's messages are for developers, so users get these. */
export function explainRefusal(error: unknown): never {
  const refusal = error instanceof AccessError && refusals[error.code]
  throw refusal ? createError(refusal) : error
}
