import { forbiddenFields } from '../core'
import type { Action, Decision, RecordOf, Resource } from '../core'
import { expectKeys } from '../core/internal'
import type { Requirement } from '../shared/requirements'
import { checkerOf, identityOf, serverAccess } from './access'
import type { DecisionContext, EnforcedDecision } from './define'
import { createError } from './nitro'
import type { H3Event } from './nitro'
import { h3EventOf } from './request'
import type { RequestEvent } from './request'

export interface AuthorizeOptions {
  /** What the request wants to write. A field outside the write mask is refused. */
  changes?: unknown
}

function audit(decision: EnforcedDecision, context: DecisionContext<unknown>): void {
  const { onDecision } = serverAccess()
  if (!onDecision) return
  // A copy, so that the hook cannot change the answer or the masks.
  const { attrs, ...rest } = decision
  const logged = (async () => onDecision({ ...structuredClone(rest), ...attrs && { attrs } }, context))()
    .catch(error => console.error('[nuxt-can] onDecision in server/access.ts failed:', error))
  context.event.waitUntil?.(logged)
}

async function enforce(event: H3Event, action: string, resource: string, decision: EnforcedDecision): Promise<void> {
  const { subject } = await identityOf(event)
  audit(decision, { event, subject, action, resource })
  const { allowed, code, reason, fields } = decision
  if (allowed) return
  if (fields) throw createError({ statusCode: 403, statusMessage: 'Forbidden', message: `You may not change: ${fields.join(', ')}`, data: { code, fields } })
  const [statusCode, statusMessage] = subject === null ? [401, 'Unauthorized'] : [403, 'Forbidden']
  throw createError({ statusCode, statusMessage, message: reason ?? statusMessage, data: { code, reason } })
}

/** Returns the decision if the action is allowed. Otherwise throws a 401 for a guest, and a 403 for a user. */
export async function authorize<R extends Resource>(
  event: RequestEvent,
  action: NoInfer<Action<R>>,
  resource: R,
  record?: RecordOf<R> | null,
  options: AuthorizeOptions = {},
): Promise<Decision> {
  // A misspelt `changes` would skip the write mask.
  expectKeys(options as unknown, ['changes'], 'invalid-policy', 'The options of authorize()')
  const h3Event = h3EventOf(event)
  const decision = (await checkerOf(h3Event)).check(action, resource as string, record)
  const fields = decision.allowed ? forbiddenFields(options.changes, decision.writeMask) : []
  await enforce(h3Event, action, resource, fields.length ? { allowed: false, code: 'forbidden-fields', rule: decision.rule, fields } : decision)
  return decision
}

/** Enforces what route rules ask. */
export async function authorizeAll(event: H3Event, requirements: readonly Requirement[]): Promise<void> {
  const checker = await checkerOf(event)
  for (const { action, resource, some } of requirements) {
    const decision = checker.check(action, resource)
    await enforce(event, action, resource, some && decision.code === 'record-required' ? { allowed: true, code: 'allowed' } : decision)
  }
}
