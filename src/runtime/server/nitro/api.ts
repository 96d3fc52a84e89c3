import type { H3Event } from 'h3'
import type { Body } from '../../frameworks/admin/body'
import type { RouteRules } from '../../shared/route-rules'

/** The Nuxt module adds `event` on Nitro 3, whose events are of another type. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type
export interface ServerTypes {}

/** The event of the app's own Nitro. */
export type ServerEvent = ServerTypes extends { event: infer Event } ? Event : H3Event

/** What the events of both versions have. All else goes through `NitroApi`. */
export interface CommonEvent {
  readonly method: string
  /** With the query. */
  readonly path: string
  readonly headers: Headers
  readonly context: Record<string, unknown>
  readonly waitUntil?: (promise: Promise<unknown>) => void
}

export type Handler<Event = CommonEvent> = (event: Event) => Promise<unknown>

export interface ErrorDetails {
  statusCode: number
  statusMessage?: string
  message: string
  data?: object
}

/** The hooks of a WebSocket handler. */
export interface SocketHooks {
  upgrade?: (request: UpgradeRequest) => unknown
}

/** What an `upgrade` hook is given. */
export interface UpgradeRequest {
  readonly url: string
  readonly headers: Headers
}

export interface MatchedHandler {
  /** Such as `/api/posts/:id`, without the base URL. */
  readonly route: string
  /** As the handler will find them, not yet decoded. */
  readonly params: Record<string, string | undefined>
}

export interface Arrival {
  /** The context that an internal fetch was given. */
  inherited?: Record<string, unknown>
  isUpgrade?: boolean
  /** Whether Nuxt made this request only to take the base URL off its parent. */
  replacesParent?: boolean
}

/** What nuxt-can does in a request. Each version of Nitro calls these, in this order. */
export interface Lifecycle {
  /** Whether `handlerFor` will be asked. */
  readonly readsParams: boolean
  /** Before anything else sees the request. */
  readonly open: (event: CommonEvent, arrival: Arrival) => void
  /** Around all that handles it, so that a fetch made there is known to be nested. */
  readonly within: <T>(event: CommonEvent, handle: () => T) => T
  /** Whether `can` rules have still to be passed. */
  readonly isGuarded: (event: CommonEvent) => boolean
  /** Whether an upgrade ends when a middleware refuses it, on a server that would otherwise run none for it. */
  readonly obeysMiddleware: (event: CommonEvent) => boolean
  /** Throws a refusal. If it gives a body, it has answered the request itself. */
  readonly passGuard: (event: CommonEvent) => Promise<string | undefined>
  /** Before the response goes out. If there is anything to wait for, a promise that rejects with what replaces it. */
  readonly verify: (event: CommonEvent, status: number) => Promise<void> | undefined
  /** Whether a response with these headers must be private. */
  readonly mustBePrivate: (event: CommonEvent, headers: Record<string, string>) => boolean
  /** The same hooks, which take an upgrade through the steps above. `eventOf` has passed the guard. */
  readonly guardSocket: (hooks: SocketHooks, eventOf: (request: UpgradeRequest) => Promise<CommonEvent>) => SocketHooks
}

/** All that differs between Nitro 2 and Nitro 3. */
export interface NitroApi {
  /** Throws if a private part of Nitro that this needs has changed. */
  readonly install: (app: unknown, lifecycle: Lifecycle) => void
  /** On Node, Nitro calls this only once every response has ended. */
  readonly onClose: (app: unknown, run: () => void) => void
  readonly defineHandler: (handler: Handler) => Handler
  readonly createError: (details: ErrorDetails) => Error
  readonly runtimeConfig: () => { app: { baseURL?: string }, nitro?: { routeRules?: Record<string, RouteRules> } }
  readonly routeRulesOf: (event: CommonEvent) => RouteRules

  /** The route of the handler that the request has reached, such as `/api/posts/:id`, without the base URL. */
  readonly routeOf: (event: CommonEvent) => string | undefined
  /** The handler that the router will pick, even before it has run. Undefined for the page renderer. */
  readonly handlerFor: (event: CommonEvent, pathname: string) => MatchedHandler | undefined
  /** The parameters of the handler that the request has reached. */
  readonly paramsOf: (event: CommonEvent) => MatchedHandler['params'] | undefined
  /** Whether the request is for the page renderer. `path` lacks the base URL. */
  readonly isForPage: (event: CommonEvent, path: string) => Promise<boolean>
  /** The path and the query as they were sent, without the base URL. */
  readonly rawUrlOf: (event: CommonEvent) => string
  readonly bodyOf: (event: CommonEvent) => Promise<Body>
  readonly removeRequestHeaders: (event: CommonEvent, names: readonly string[]) => void

  /** Whether this is the event that a cached handler was given. */
  readonly isOfCachedHandler: (event: CommonEvent) => boolean
  /** Whether a request has gone on to a cached handler. */
  readonly hasEnteredCache: (event: CommonEvent) => boolean

  readonly setResponse: (event: CommonEvent, status: number, headers: Record<string, string>) => void
  readonly responseHeadersOf: (event: CommonEvent) => Record<string, string>
  /** From now on, whatever writes the response by itself goes through `verify` and `mustBePrivate` too. */
  readonly watchResponse: (event: CommonEvent) => void
  /** Makes the response `private`, whatever is set on it from now until it is sent. */
  readonly keepPrivate: (event: CommonEvent) => void
  /** For a response that stays open. Where this does not see the client leave, the host cancels the body. */
  readonly onDisconnect: (event: CommonEvent, run: () => void) => void
}
