// The errors that a refused request gets.
import { decode, encode } from '../core/internal'
import type { UntypedChecker } from '../core/internal'
import type { EnforcedDecision } from './define'
import { nitro } from './nitro'

const STATUS_MESSAGES: Record<number, string> = { 401: 'Unauthorized', 403: 'Forbidden', 404: 'Not Found' }

/** It says nothing, so that a row which is refused cannot be told from one that is not there. */
export function silentError(statusCode: number): Error {
  const statusMessage = STATUS_MESSAGES[statusCode]!
  return nitro.createError({ statusCode, statusMessage, message: statusMessage })
}

/** For a request that could not be decided. The cause belongs in the log, since it may hold secrets. */
export function internalError(message = 'Access could not be checked.'): Error {
  return nitro.createError({ statusCode: 500, statusMessage: 'Internal Server Error', message })
}

/** The attrs as JSON, if the subject's snapshot has them too. Others were computed for server code, and may be secret. */
function publicAttrs({ attrs }: EnforcedDecision, checker: UntypedChecker): unknown {
  if (!attrs) return undefined
  try {
    const encoded = encode(attrs)
    const text = JSON.stringify(encoded)
    if (!checker.snapshot().rules.some(rule => JSON.stringify((rule as { attrs?: unknown }).attrs) === text)) return undefined
    return JSON.parse(JSON.stringify(decode(encoded), (_, value) => typeof value === 'bigint' ? String(value) : value))
  }
  catch {
    // A checker that cannot make a snapshot has nothing public.
    return undefined
  }
}

export function refusalError(decision: EnforcedDecision, statusCode: number, checker: UntypedChecker): Error {
  const { code, reason, fields } = decision
  const statusMessage = STATUS_MESSAGES[statusCode]!
  if (fields) {
    return nitro.createError({ statusCode, statusMessage, message: `You may not change: ${fields.join(', ')}`, data: { code, fields } })
  }
  const attrs = publicAttrs(decision, checker)
  const data = attrs ? { code, reason, attrs } : { code, reason }
  return nitro.createError({ statusCode, statusMessage, message: reason ?? statusMessage, data })
}
