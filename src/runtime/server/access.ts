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
import { h3EventOf, isCachedHandler, stateOf } from './request'
import type { Identity, RequestEvent } from './request'

type AnyChecker = Checker<UntypedAccess>

export function serverAccess(): ServerAccess<unknown> {
  if (!definition) throw new AccessError('missing-setup', 'This needs a policy. Create server/access.ts with: export default defineServerAccess({ policy, subject }).')
  return definition as ServerAccess<unknown>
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

export function identityOf(event: H3Event): Promise<Identity> {
  const state = stateOf(event)
  const { subject, environment } = serverAccess()
  return state.identity ??= (async () => {
    const asking = state.shared ? null : await attempt('subject', () => subject(event)) ?? null
    if (asking !== null) keepPrivate(event)
    return { subject: asking, environment: environment && await attempt('environment', () => environment(event)) }
  })()
}

async function createChecker(event: H3Event, givenScope?: string): Promise<AnyChecker> {
  const { policy, scope: scopeOf } = serverAccess()
  const { subject, environment } = await identityOf(event)
  const scope = givenScope ?? (scopeOf && await attempt('scope', () => scopeOf(event))) ?? undefined
  return attempt('policy', async () => {
    const checker = typeof policy === 'function' ? await policy(subject, { event, scope, environment: environment as Environment }) : await policy.for(subject, { scope, environment } as object)
    if (typeof (checker as AnyChecker | undefined)?.check !== 'function') throw new TypeError('It must give a checker.')
    return checker as AnyChecker
  })
}

export function checkerOf(event: H3Event): Promise<AnyChecker> {
  if (isCachedHandler(event)) {
    throw new AccessError('missing-setup', 'authorize() and getAccess() cannot run in a cached handler: its answer is served to everybody. '
      + 'Guard it with a route rule, which runs before the cache: routeRules: { \'/api/reports/**\': { can: \'report.view\' } }.')
  }
  return stateOf(event).checker ??= createChecker(event)
}

/** A scope given here is for display: the request's own checker is not changed by it. */
export async function snapshotFor(event: H3Event, scope?: string): Promise<Snapshot> {
  const checker = await (scope === undefined && !isCachedHandler(event) ? checkerOf(event) : createChecker(event, scope))
  return checker.snapshot()
}

/** The checker of this request, made once. Rejects with a 500 if the subject cannot be loaded. */
export async function getAccess(event: RequestEvent): Promise<Checker> {
  return checkerOf(h3EventOf(event)) as unknown as Promise<Checker>
}
