// eslint-disable-next-line @typescript-eslint/triple-slash-reference -- an ambient module cannot be imported for its types
/// <reference path="./virtual.d.ts" />
import { definition, live } from '#nuxt-can/server'
import { AccessError } from '../core'
import type { Checker, Snapshot } from '../core'
import { narrowed, onlyProblem } from '../core/internal'
import type { Environment, UntypedChecker } from '../core/internal'
import { MISSING_POLICY_FIX } from '../shared/messages'
import { isShared, keepPrivate } from './caching'
import { withDeclaredNames } from './declared-names'
import type { ServerAccess } from './define'
import { withUserTag } from './live/user-tag'
import { nitro } from './nitro'
import type { CommonEvent, ServerEvent } from './nitro'
import { checkPolicyOf } from './policy-check'
import { internalError } from './refusals'
import { eventOf, stateOf } from './request'
import type { Identity, RequestEvent } from './request'
import { noticingQuestions, requiresAuthorization } from './required'
import { routeScopeOf, settleHandlerScope } from './scope'

export function serverAccess(): ServerAccess<unknown> {
  if (definition) return definition as ServerAccess<unknown>
  throw new AccessError('missing-setup', `This needs a policy. ${MISSING_POLICY_FIX}`)
}

/** A failure here is a 500 and never a guest. Its cause may hold secrets, so it is logged and not sent. */
export async function attempt<T>(step: string, run: () => T | Promise<T>): Promise<T> {
  try {
    return await run()
  }
  catch (cause) {
    console.error(`[nuxt-can] ${step} in server/access.ts failed:`, cause)
    throw internalError()
  }
}

async function loadIdentity(event: CommonEvent, access: ServerAccess<unknown>): Promise<Identity> {
  const { subject: subjectOf } = access
  const subject = isShared(event) ? null : await attempt('subject', () => subjectOf(event as ServerEvent)) ?? null
  if (subject !== null) keepPrivate(event)
  // A guest's response may turn out to need it too.
  else if (!isShared(event)) nitro.watchResponse(stateOf(event).event)
  return { subject }
}

export function identityOf(event: CommonEvent): Promise<Identity> {
  // The request may have a user, who is not what a cached handler answers for.
  if (nitro.isOfCachedHandler(event)) return loadIdentity(event, serverAccess())
  const state = stateOf(event)
  state.identity ??= loadIdentity(event, serverAccess())
  return state.identity
}

async function scopeOf(event: CommonEvent): Promise<string | undefined> {
  const { scope } = serverAccess()
  return (scope && await attempt('scope', () => scope(event as ServerEvent))) ?? undefined
}

async function onlyOf(event: CommonEvent, subject: unknown): Promise<readonly string[] | undefined> {
  return attempt('only', async () => {
    const only = await serverAccess().only?.(event as ServerEvent, subject)
    const problem = onlyProblem(only)
    if (problem) throw new TypeError(problem)
    return only
  })
}

/** What `server/access.ts` says of a request, from which its policy makes a checker. */
export interface PolicyInput {
  readonly subject: unknown
  readonly scope: string | undefined
  readonly environment: Environment | undefined
}

/** Without `knownScope`, it asks `scope()`. */
async function inputIn(event: CommonEvent, knownScope?: string): Promise<PolicyInput> {
  const { environment: environmentOf } = serverAccess()
  const { subject } = await identityOf(event)
  const scope = knownScope ?? await scopeOf(event)
  const environment = await attempt('environment', () => environmentOf?.(event as ServerEvent, { scope, subject }))
  return { subject, scope, environment }
}

export async function policyInputOf(event: CommonEvent, givenScope?: string): Promise<PolicyInput> {
  return inputIn(event, givenScope ?? routeScopeOf(event))
}

/** The checker as the policy gives it, before `only` narrows it. */
export function askPolicy(event: CommonEvent, { subject, scope, environment }: PolicyInput): Promise<UntypedChecker> {
  const { policy } = serverAccess()
  return attempt('policy', async () => {
    const checker = typeof policy === 'function'
      ? await policy(subject, { event: event as ServerEvent, scope, environment })
      : await policy.for(subject, { scope, environment } as object)
    if (typeof (checker as UntypedChecker | undefined)?.check !== 'function') throw new TypeError('It must give a checker.')
    if (typeof policy === 'function') checkPolicyOf(checker as object)
    return checker as UntypedChecker
  })
}

async function checkerFrom(event: CommonEvent, input: PolicyInput): Promise<UntypedChecker> {
  const only = await onlyOf(event, input.subject)
  const checker = await askPolicy(event, input)
  return withDeclaredNames(only ? narrowed(checker, only) : checker)
}

async function createChecker(event: CommonEvent, givenScope?: string): Promise<UntypedChecker> {
  return checkerFrom(event, await policyInputOf(event, givenScope))
}

const IN_CACHED_HANDLER = 'authorize() and getAccess() cannot run in a cached handler: its answer is served to everybody. '
  + 'Guard it with a route rule, which runs before the cache: '
  + `routeRules: { '/api/reports/**': { can: 'report.view' } }.`

function ownChecker(event: CommonEvent): Promise<UntypedChecker> {
  const state = stateOf(event)
  state.checker ??= createChecker(event)
  return state.checker
}

export function expectUncached(event: CommonEvent): void {
  if (nitro.isOfCachedHandler(event)) throw new AccessError('missing-setup', IN_CACHED_HANDLER)
}

export function checkerOf(event: CommonEvent): Promise<UntypedChecker> {
  expectUncached(event)
  settleHandlerScope(event)
  stateOf(event).isCheckerInUse = true
  return ownChecker(event)
}

/** A scope given here is for display: the request's own checker is not changed by it. */
export async function snapshotFor(event: CommonEvent, scope?: string): Promise<Snapshot> {
  const isOwnScope = scope === undefined || scope === stateOf(event).routeScope?.scope
  const usesOwnChecker = isOwnScope && !nitro.isOfCachedHandler(event)
  const checker = usesOwnChecker ? await ownChecker(event) : await createChecker(event, scope)
  const snapshot = checker.snapshot()
  return live ? withUserTag(snapshot, (await identityOf(event)).subject) : snapshot
}

/** For display too: what a route without the tenant's parameter would get. It is written only if a page asks. */
export async function outsideSnapshotFor(event: CommonEvent): Promise<() => Snapshot> {
  const checker = await checkerFrom(event, await inputIn(event))
  return () => checker.snapshot()
}

/** The checker of this request, made once. Rejects with a 500 if the subject cannot be loaded. */
export async function getAccess(given: RequestEvent): Promise<Checker> {
  const event = eventOf(given)
  const made = checkerOf(event)
  const state = stateOf(event)
  state.access ??= requiresAuthorization ? made.then(checker => noticingQuestions(checker, event)) : made
  const checker: object = await state.access
  return checker as Checker
}
