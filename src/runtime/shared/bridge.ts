import type { Snapshot } from '../core'

export interface RefusedFields {
  /** Those that no write mask has. */
  unmasked: readonly string[]
  /** Those that hold the tenant, and that the changes may set to another. */
  moved: readonly string[]
}

/** A 401 or a 403, for the log. */
export interface Refused {
  status: number
  action: string
  resource: string
  /** The record, if one was passed. */
  given?: [record?: object | null]
  /** The fields of `changes` that were refused. */
  fields?: RefusedFields
}

/**
 * What the server lends the app, in `event.context.nuxtCan`. It holds no user's data, since a cached
 * handler and a nested fetch share that context: each function takes the event that is asking.
 */
export interface ServerBridge {
  beginPage: (event: object) => void
  /** Whether the page's snapshot may reach other visitors. The payload must pass the answer on. */
  announceSnapshot: (event: object) => boolean
  /** Whether this response is cached for many users, and so made for a guest. */
  isShared: (event: object) => boolean
  keepPrivate: (event: object) => void
  /** The value of `nuxtCan.scopeParam` that the request's snapshot was made for, if its route has one. */
  routeScope: (event: object) => string | undefined
  /** Takes the value that the app's router found. Throws if access was checked for another. */
  settleScope: (event: object, scope: string | undefined) => void
  /** Absent without `server/access.ts`. */
  snapshot?: (event: object, scope?: string) => Promise<Snapshot>
  /** Prepares the snapshot of `scope()`, whatever tenant the route names. Absent without `server/access.ts`. */
  outsideSnapshot?: (event: object) => Promise<() => Snapshot>
  /** Development only. */
  logRefusal?: (event: object, refused: Refused) => Promise<void>
}
