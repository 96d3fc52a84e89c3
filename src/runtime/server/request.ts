import { AsyncLocalStorage } from 'node:async_hooks'
import { AccessError } from '../core'
import type { UntypedChecker } from '../core/internal'
import type { Requirement } from '../shared/requirements'
import { baseOf } from '../shared/base'
import { nitro } from './nitro'
import type { CommonEvent, ServerEvent, UpgradeRequest } from './nitro'
import { pathsOf } from './request-paths'

/** One call of `authorize`. */
export interface Authorization {
  /** Resolves when it has been decided, and never rejects. */
  readonly decided: Promise<void>
  isDecided: boolean
  refusal?: Error
  /** The promises made from it that were rejected, and that nothing follows. */
  readonly looseEnds: Set<object>
}

export interface Identity {
  subject: unknown
}

/** What `nuxtCan.scopeParam` finds in a request's route. */
export interface RouteScope {
  scope: string | undefined
  isOfHandler: boolean
}

export interface RequestState {
  /** The event that the request arrived with. */
  readonly event: CommonEvent
  /** The request that fetched this one, inside the server. */
  readonly parent?: RequestState
  /** Without the base URL, and with the query. */
  readonly path: string
  /** Whether the response is made for a guest, because it is cached for everybody. */
  readonly shared: boolean
  private?: boolean
  isPage?: boolean
  /** Whether a page's payload has told the browser to load a snapshot of its own. */
  saysShared?: boolean

  /** What the `can` rules ask, until the request has passed them. */
  requirements?: readonly Requirement[]
  /** Whether anything has checked access, or said that it need not. */
  enforced?: boolean
  readonly authorizations: Authorization[]

  identity?: Promise<Identity>
  routeScope?: RouteScope
  checker?: Promise<UntypedChecker>
  /** Whether anything but a page's snapshot has taken the checker. */
  isCheckerInUse?: boolean
  /** The same checker, as `getAccess` gives it. */
  access?: Promise<UntypedChecker>
}

/** An event of h3, the portable event of `nuxt/server`, or the request of a WebSocket's `upgrade` hook. */
export type RequestEvent = ServerEvent | { context: object, req: object, url: URL } | UpgradeRequest

/** By event, and by context, which the events of one request share. It is not in the context, which is handed on. */
const states = new WeakMap<object, RequestState>()

/** `serverFetch` hands on no context, so a nested request finds its parent here. A host may have no such storage. */
export const currentRequest: AsyncLocalStorage<RequestState> = new AsyncLocalStorage()

const upgradeEvents = new WeakMap<object, CommonEvent>()

export function registerUpgrade(request: UpgradeRequest, event: CommonEvent): void {
  upgradeEvents.set(request, event)
}

export function eventOf(given: object): CommonEvent {
  const event = upgradeEvents.get(given) ?? (given as { '~app'?: CommonEvent } | undefined)?.['~app'] ?? given as CommonEvent
  if (event?.context) return event
  throw new AccessError('invalid-input', 'The first argument must be the event of a handler, or the request of an upgrade hook. '
    + 'The other hooks of a WebSocket have neither: check access in upgrade.')
}

export const isRead = (event: CommonEvent): boolean => event.method === 'GET' || event.method === 'HEAD'

export function keepState(state: RequestState): RequestState {
  states.set(state.event, state).set(state.event.context, state)
  return state
}

export const findState = (event: CommonEvent): RequestState | undefined => states.get(event) ?? states.get(event.context)

/** An event that no request was opened for, as in Nitro's `request` hook, gets a state on first use. */
export function stateOf(event: CommonEvent): RequestState {
  const state = findState(event)
  if (state) return state
  const { path } = pathsOf(event, baseOf(nitro.runtimeConfig()))
  return keepState({ event, path, shared: !!event.context.nuxtCanShared, authorizations: [] })
}

/** The query as the client sent it. */
export const queryOf = (event: CommonEvent): URLSearchParams =>
  new URL(nitro.rawUrlOf(event), 'http://localhost').searchParams
