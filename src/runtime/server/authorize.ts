import { forbiddenFields } from '../core'
import type { Action, Decision, RecordOf, Resource } from '../core'
import { checkKeys } from '../core/internal'
import { meets } from '../shared/requirements'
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

async function runAuditHook(decision: EnforcedDecision, context: DecisionContext<unknown>): Promise<void> {
  // A copy, so that the hook cannot change the answer or the masks.
  const { attrs, ...rest } = decision
  try {
    await serverAccess().onDecision!({ ...structuredClone(rest), ...attrs && { attrs } }, context)
  }
  catch (error) {
    console.error('[nuxt-can] onDecision in server/access.ts failed:', error)
  }
}

function audit(decision: EnforcedDecision, context: DecisionContext<unknown>): void {
  if (!serverAccess().onDecision) return
  const logged = runAuditHook(decision, context)
  context.event.waitUntil?.(logged)
}

function refusalOf({ code, reason, fields }: EnforcedDecision, subject: unknown): Error {
  if (fields) {
    const message = `You may not change: ${fields.join(', ')}`
    return createError({ statusCode: 403, statusMessage: 'Forbidden', message, data: { code, fields } })
  }
  const [statusCode, statusMessage] = subject === null ? [401, 'Unauthorized'] : [403, 'Forbidden']
  return createError({ statusCode, statusMessage, message: reason ?? statusMessage, data: { code, reason } })
}

async function enforce(event: H3Event, action: string, resource: string, decision: EnforcedDecision): Promise<void> {
  const { subject } = await identityOf(event)
  audit(decision, { event, subject, action, resource })
  if (!decision.allowed) throw refusalOf(decision, subject)
}

/** Turns an allow into a refusal if a change lies outside its write mask. */
function withChanges(decision: Decision, changes: unknown): EnforcedDecision {
  const fields = decision.allowed ? forbiddenFields(changes, decision.writeMask) : []
  return fields.length ? { allowed: false, code: 'forbidden-fields', rule: decision.rule, fields } : decision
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
  checkKeys(options, ['changes'], 'invalid-policy', 'The options of authorize()')
  const h3Event = h3EventOf(event)
  const checker = await checkerOf(h3Event)
  const decision = checker.check(action, resource as string, record)
  await enforce(h3Event, action, resource, withChanges(decision, options.changes))
  return decision
}

/** Enforces what route rules ask. */
export async function authorizeAll(event: H3Event, requirements: readonly Requirement[]): Promise<void> {
  const checker = await checkerOf(event)
  for (const requirement of requirements) {
    const { action, resource } = requirement
    const decision = checker.check(action, resource)
    const passesForSome = !decision.allowed && meets(requirement, decision)
    await enforce(event, action, resource, passesForSome ? { allowed: true, code: 'allowed' } : decision)
  }
}
