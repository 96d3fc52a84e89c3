import { forbiddenFields } from '../core'
import type { Action, Decision, Resource } from '../core'
import { checkKeys, kindName, movedTenantFields, refuse } from '../core/internal'
import type { CheckedRecord, UntypedChecker } from '../core/internal'
import type { Refused, RefusedFields } from '../shared/bridge'
import { meets } from '../shared/requirements'
import type { Requirement } from '../shared/requirements'
import { checkerOf, expectUncached, identityOf, serverAccess } from './access'
import type { DecisionContext, EnforcedDecision } from './define'
import { nitro } from './nitro'
import type { CommonEvent, ServerEvent } from './nitro'
import { logRefusal } from './refusal-log'
import { refusalError, silentError } from './refusals'
import { eventOf, stateOf } from './request'
import type { RequestEvent } from './request'
import { markEnforced } from './required'
import { track } from './unawaited'

export interface AuthorizeOptions {
  /** What the request wants to write. A field outside the write mask is refused, and so is another tenant. */
  changes?: unknown
  /** Answers 404 alike for a record that is refused and for one that is null or undefined. A refused guest gets 401 for both. */
  notFound?: boolean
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

type Question = Pick<Refused, 'action' | 'resource' | 'given' | 'fields'>

/** A guest who may not have every record could be missing a hidden one, and has to sign in to find out. */
function hiddenStatus(subject: unknown, checker: UntypedChecker, { action, resource }: Question): number {
  return subject === null && !checker.can(action, resource) ? 401 : 404
}

async function enforce(event: CommonEvent, question: Question, decision: EnforcedDecision, { notFound = false } = {}): Promise<void> {
  const { action, resource } = question
  const { subject } = await identityOf(event)
  audit(decision, { event: event as ServerEvent, subject, action, resource })
  if (decision.allowed) return

  const checker = await checkerOf(event)
  const isHidden = notFound && !decision.fields
  const usualStatus = subject === null && !decision.fields ? 401 : 403
  const status = isHidden ? hiddenStatus(subject, checker, question) : usualStatus
  const isMissing = isHidden && question.given?.[0] == null
  if (import.meta.dev && !isMissing) await logRefusal(event, { ...question, status })
  throw isHidden ? silentError(status) : refusalError(decision, status, checker)
}

/** Turns an allow into a refusal if any field of the changes was refused. */
function withFields(decision: Decision, { unmasked, moved }: RefusedFields): EnforcedDecision {
  const fields = [...new Set([...unmasked, ...moved])]
  return fields.length ? { allowed: false, code: 'forbidden-fields', rule: decision.rule, fields } : decision
}

type Rest = [record?: object | null, options?: AuthorizeOptions]

async function decideAndEnforce(event: CommonEvent, action: string, resource: string, rest: Rest): Promise<Decision> {
  const [record, options = {}] = rest
  // A strict policy tells a record that is undefined from none.
  const given: Refused['given'] = rest.length ? [record] : []
  // A misspelt `changes` would skip the write mask.
  checkKeys(options, ['changes', 'notFound'], 'invalid-policy', 'The options of authorize()')
  const { notFound = false } = options
  if (typeof notFound !== 'boolean') refuse('invalid-policy', 'authorize(), notFound', `expected true or false, but got ${kindName(notFound)}.`)
  const checker = await checkerOf(event)
  // With `notFound`, a missing record is no slip, and is refused in a lenient policy too.
  const isMissing = notFound && record == null
  const decision: Decision = isMissing ? { allowed: false, code: 'invalid-record' } : checker.check(action, resource, ...given)
  const changes = decision.allowed ? options.changes : undefined
  const fields = {
    unmasked: forbiddenFields(changes, decision.writeMask),
    moved: movedTenantFields(checker, resource, changes),
  }
  await enforce(event, { action, resource, given, fields }, withFields(decision, fields), { notFound })
  return decision
}

/** Returns the decision if the action is allowed. Otherwise throws a 401 for a guest, and a 403 for a user. */
export function authorize<R extends Resource, A extends Action<R> = Action<R>, const Row = never>(
  event: RequestEvent,
  action: A,
  resource: R,
  ...rest: [record?: CheckedRecord<R, A, Row> | null, options?: AuthorizeOptions]
): Promise<Decision> {
  const own = eventOf(event)
  // At once: without `await`, the handler would otherwise go on to fill the cache.
  expectUncached(own)
  const state = stateOf(own)
  markEnforced(own)
  nitro.watchResponse(state.event)
  const decision = track(decideAndEnforce(own, action, resource, rest as Rest), state.authorizations)
  // Without `await`, the masks would be undefined, which grants every field.
  return Object.assign(decision, { readMask: {}, writeMask: {} })
}

/** Enforces what route rules ask. */
export async function authorizeAll(event: CommonEvent, requirements: readonly Requirement[]): Promise<void> {
  const checker = await checkerOf(event)
  for (const requirement of requirements) {
    const { action, resource } = requirement
    const decision = checker.check(action, resource)
    const passesForSome = !decision.allowed && meets(requirement, decision)
    await enforce(event, requirement, passesForSome ? { allowed: true, code: 'allowed' } : decision)
    // Otherwise it is still for the handler to say which records pass.
    if (!passesForSome) stateOf(event).enforced = true
  }
}
