import { isList } from '../../core/internal'
import type { ValidationError } from '../../iam'
import { FORMAT, FORMAT_HEADER, messageOf } from '../../iam/internal'
import { INVALID, Rejection } from './problems'

export interface AdminReply {
  status: number
  headers: Record<string, string>
  body: string
}

const HEADERS = {
  'content-type': 'application/json; charset=utf-8',
  'cache-control': 'private, no-store',
  'x-content-type-options': 'nosniff',
  [FORMAT_HEADER]: String(FORMAT),
}

export const reply = (status: number, data: unknown, headers?: Record<string, string>): AdminReply =>
  ({ status, headers: { ...HEADERS, ...headers }, body: JSON.stringify(data) })

export const refusal = (status: number): AdminReply => reply(status, { error: status === 401 ? 'Unauthorized' : 'Forbidden' })

export function failure(error: unknown): AdminReply {
  console.error('[nuxt-can] The admin API failed:', error)
  return reply(500, { error: 'Internal server error' })
}

export const notFound = (): AdminReply => reply(404, { error: 'Not found' })

/** For what the app's own `authorize` or `tenant` threw, as Nuxt's authorize() and most session helpers do. */
export function replyToThrown(error: unknown): AdminReply {
  const status = (error as { statusCode?: unknown } | undefined)?.statusCode
  return status === 401 || status === 403 ? refusal(status) : failure(error)
}

/** The errors whose messages are for the client. */
const STATUSES: Record<string, number> = { 'forbidden': 403, 'conflict': 409, 'missing-setup': 501 }

export function replyToError(error: unknown): AdminReply {
  if (error instanceof Rejection) return reply(error.status, { error: error.message, issues: error.issues })
  // Not `instanceof`, since the engine may come from another bundle.
  if (!(error instanceof Error) || error.name !== 'AccessError') return failure(error)
  const { code, issues } = error as ValidationError
  if (isList(issues)) return reply(400, { error: INVALID, issues })
  return STATUSES[code] ? reply(STATUSES[code], { error: messageOf(error), code }) : failure(error)
}
