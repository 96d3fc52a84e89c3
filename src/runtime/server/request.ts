import type { Checker } from '../core'
import type { UntypedAccess } from '../core/internal'
import type { Requirement } from '../shared/requirements'
import { baseOf } from './base'
import { nitro } from './nitro'
import type { CommonEvent, ServerEvent, UpgradeRequest } from './nitro'
import { pathsOf } from './request-paths'
import type { Authorization } from './unawaited'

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
  checker?: Promise<Checker<UntypedAccess>>
  /** Whether anything but a page's snapshot has taken the checker. */
  isCheckerInUse?: boolean
  /** The same checker, as `getAccess` gives it. */
  access?: Promise<Checker<UntypedAccess>>
}

/** An event of h3, the portable event of `nuxt/server`, or the request of a WebSocket's `upgrade` hook. */
export type RequestEvent = ServerEvent | { context: object, req: object, url: URL } | UpgradeRequest

/** By event, and by context, which the events of one request share. It is not in the context, which is handed on. */
const states = new WeakMap<object, RequestState>()

const upgradeEvents = new WeakMap<object, CommonEvent>()

export function registerUpgrade(request: UpgradeRequest, event: CommonEvent): void {
  upgradeEvents.set(request, event)
}

export function eventOf(given: object): CommonEvent {
  return upgradeEvents.get(given) ?? (given as { '~app'?: CommonEvent })['~app'] ?? given as CommonEvent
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
