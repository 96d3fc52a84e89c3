import type { Checker } from '../core'
import type { UntypedAccess } from '../core/internal'
import type { ServerBridge } from '../shared/bridge'
import type { H3Event } from './nitro'

export interface Identity {
  subject: unknown
  environment: object | undefined
}

export interface RequestState {
  /** Whether the response is made for a guest, because it is cached for everybody. */
  shared: boolean
  private?: boolean
  identity?: Promise<Identity>
  checker?: Promise<Checker<UntypedAccess>>
}

/** Keyed by the event, and not kept in its context, which a cached handler and a nested fetch share. */
const states = new WeakMap<H3Event, RequestState>()

/** An h3 event, or the portable event of `nuxt/server`. */
export type RequestEvent = H3Event | { context: object, req: object, url: URL }

export const h3EventOf = (event: object): H3Event => (event as { '~app'?: H3Event })['~app'] ?? event as H3Event

export const isRead = (event: H3Event): boolean => event.method === 'GET' || event.method === 'HEAD'

/** Marks an event as one that the server's first handler has seen. */
export function openRequest(event: H3Event, { shared, bridge }: { shared: boolean, bridge: ServerBridge }): void {
  states.set(event, { shared })
  Object.assign(event.context, { nuxtCan: bridge, nuxtCanShared: shared })
}

/** Nitro runs a cached handler on an event of its own making, which the first handler never saw. */
export const isCachedHandler = (event: H3Event): boolean => !states.has(event) && !!event.context.cache

export function stateOf(event: H3Event): RequestState {
  if (isCachedHandler(event)) return { shared: true }
  if (!states.has(event)) states.set(event, { shared: !!event.context.nuxtCanShared })
  return states.get(event)!
}

/** Whether this request is a fetch made by a shared render or a cached handler, whose result is cached with it. */
export function isInsideShared(event: H3Event): boolean {
  const parent = (event.node.req as { __unenv__?: H3Event['context'] }).__unenv__
  return !!(parent?.nuxtCanShared || parent?.cache)
}
