// eslint-disable-next-line @typescript-eslint/triple-slash-reference -- an ambient module cannot be imported for its types
/// <reference path="./virtual.d.ts" />
import { definition } from '#nuxt-can/server'
import { AccessError } from '../core'
import type { Checker, Snapshot } from '../core'
import type { Environment, UntypedAccess } from '../core/internal'
import { keepPrivate } from './caching'
import type { ServerAccess } from './define'
import { createError } from './nitro'
import type { H3Event } from './nitro'
import { checkPolicyOf } from './policy-check'
import { h3EventOf, isCachedHandler, stateOf } from './request'
import type { Identity, RequestEvent } from './request'

type AnyChecker = Checker<UntypedAccess>

export function serverAccess(): ServerAccess<unknown> {
  if (definition) return definition as ServerAccess<unknown>
  throw new AccessError('missing-setup', 'This needs a policy. '
    + 'Create server/access.ts with: export default defineServerAccess({ policy, subject }).')
}

/** A failure here is a 500 and never a guest. Its cause may hold secrets, so it is logged and not sent. */
async function attempt<T>(step: string, run: () => T | Promise<T>): Promise<T> {
  try {
    return await run()
  }
  catch (cause) {
    console.error(`[nuxt-can] ${step} in server/access.ts failed:`, cause)
    throw createError({ statusCode: 500, statusMessage: 'Internal Server Error', message: 'Access could not be checked.' })
  }
}

async function loadIdentity(event: H3Event, access: ServerAccess<unknown>): Promise<Identity> {
  const { subject: subjectOf, environment: environmentOf } = access
  const subject = stateOf(event).shared ? null : await attempt('subject', () => subjectOf(event)) ?? null
  if (subject !== null) keepPrivate(event)
  const environment = environmentOf && await attempt('environment', () => environmentOf(event))
  return { subject, environment }
}

export function identityOf(event: H3Event): Promise<Identity> {
  const state = stateOf(event)
  state.identity ??= loadIdentity(event, serverAccess())
  return state.identity
}

async function scopeOf(event: H3Event): Promise<string | undefined> {
  const { scope } = serverAccess()
  return (scope && await attempt('scope', () => scope(event))) ?? undefined
}

async function createChecker(event: H3Event, givenScope?: string): Promise<AnyChecker> {
  const { policy } = serverAccess()
  const { subject, environment } = await identityOf(event)
  const scope = givenScope ?? await scopeOf(event)
  return attempt('policy', async () => {
    const checker = typeof policy === 'function'
      ? await policy(subject, { event, scope, environment: environment as Environment })
      : await policy.for(subject, { scope, environment } as object)
    if (typeof (checker as AnyChecker | undefined)?.check !== 'function') throw new TypeError('It must give a checker.')
    if (typeof policy === 'function') checkPolicyOf(checker as object)
    return checker as AnyChecker
  })
}

const IN_CACHED_HANDLER = 'authorize() and getAccess() cannot run in a cached handler: its answer is served to everybody. '
  + 'Guard it with a route rule, which runs before the cache: '
  + `routeRules: { '/api/reports/**': { can: 'report.view' } }.`

export function checkerOf(event: H3Event): Promise<AnyChecker> {
  if (isCachedHandler(event)) throw new AccessError('missing-setup', IN_CACHED_HANDLER)
  const state = stateOf(event)
  state.checker ??= createChecker(event)
  return state.checker
}

/** A scope given here is for display: the request's own checker is not changed by it. */
export async function snapshotFor(event: H3Event, scope?: string): Promise<Snapshot> {
  const usesOwnChecker = scope === undefined && !isCachedHandler(event)
  const checker = usesOwnChecker ? await checkerOf(event) : await createChecker(event, scope)
  return checker.snapshot()
}

/** The checker of this request, made once. Rejects with a 500 if the subject cannot be loaded. */
export async function getAccess(event: RequestEvent): Promise<Checker> {
  const checker: object = await checkerOf(h3EventOf(event))
  return checker as Checker
}
