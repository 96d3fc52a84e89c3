import { ASK, STORE } from '../../iam/internal'
import type { Ask, Store } from '../../iam/internal'
import { environmentOf, expectAttributes, isNobody } from './inputs'
import type { Client } from './inputs'
import { createNameCheck } from './names'
import type { Awaitable, CommonOptions, Demand } from './types'

export interface Asking {
  readonly [ASK]: Ask
  readonly [STORE]: Store
}

/** The refusals that an app's own options may throw, as session helpers and loaders do. */
const THROWN_STATUSES = [401, 403, 404] as const

/** A failure's `answer` is the status to send: 500, or the one that was thrown. */
export type Verdict
  = | { status: 200 }
    | { status: 401 }
    | { status: 403 }
    | { status: 500, error: Error, answer: 500 | typeof THROWN_STATUSES[number] }

export const statusOf = (verdict: Exclude<Verdict, { status: 200 }>): keyof typeof MESSAGES =>
  verdict.status === 500 ? verdict.answer : verdict.status

/** All that a refused client is told. */
export const MESSAGES = { 401: 'Unauthorized', 403: 'Forbidden', 404: 'Not found', 500: 'Internal server error' } as const

/** What a framework knows of a request, where the options are silent. */
export interface Defaults<Req> {
  userId?: (request: Req) => unknown
  client: (request: Req) => Client
  /** Whether the framework threw this to steer itself, and must get it back. */
  isSignal?: (thrown: unknown) => boolean
}

interface Options<Req> extends CommonOptions<Req> {
  getUserId?: (request: Req) => unknown
  onError?: unknown
}

export type Judge<Req> = (request: Req, demands: () => Awaitable<readonly Demand[]>) => Promise<Verdict>

/** Frameworks read anything else as "carry on", as Express does with `next(undefined)`. */
function errorOf(thrown: unknown): Error {
  return thrown instanceof Error ? thrown : new Error('Something other than an error was thrown.', { cause: thrown })
}

/** The one guard behind every framework. Nothing is loaded for a request that has no user. */
export function createJudge<Req>(engine: Asking, options: Options<Req>, defaults: Defaults<Req>): Judge<Req> {
  const { getUserId = defaults.userId, getEnvironment, getScope, onError } = options
  const isRightName = createNameCheck()

  return async (request, demandsOf) => {
    try {
      const userId = await getUserId?.(request)
      if (isNobody(userId)) return { status: 401 }
      const demands = await demandsOf()
      const environment = environmentOf(await getEnvironment?.(request), defaults.client(request))
      for (const { action, resource, scope, passedOver } of demands) {
        if (!action || !resource) return { status: 403 }
        expectAttributes(resource.attributes)
        const tenant = scope ?? await getScope?.(request) ?? undefined
        const decision = await engine[ASK](userId, action, resource, environment, tenant).catch(errorOf)
        // The engine has reported this one itself.
        if (decision instanceof Error) return { status: 500, error: decision, answer: 500 }
        if (!decision.allowed) return { status: 403 }
        if (passedOver && !isRightName(await engine[STORE].catalog(tenant), resource.type, passedOver)) return { status: 403 }
      }
      return { status: 200 }
    }
    catch (thrown) {
      if (defaults.isSignal?.(thrown)) throw thrown
      const { status, statusCode } = (thrown ?? {}) as Record<string, unknown>
      const answer = THROWN_STATUSES.find(known => known === (status ?? statusCode)) ?? 500
      if (!onError && answer === 500) console.error('[nuxt-can] A guard could not read the request:', thrown)
      return { status: 500, error: errorOf(thrown), answer }
    }
  }
}
