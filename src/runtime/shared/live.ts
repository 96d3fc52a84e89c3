// What the server and the browser must agree on for `nuxtCan.live`.
import type { Snapshot } from '../core'

/** Its query has `scopes`, a JSON list. It answers 204 where it gives no stream. */
export const LIVE_ROUTE = '/_nuxt-can/live'

/** What a tab gives to `refresh`. Null leaves the scope to the server. */
export type TabScope = string | null

export const MAX_SCOPES = 16

/** The stream's first message. No change from now on is missed. */
export const OPENED = 'data: open\n\n'

/** Its last. The browser opens another stream, for which the server looks at the user afresh, and then refreshes. */
export const CHANGED = 'data: changed\n\n'

/** In milliseconds. Bun cuts a response that is quiet for 10 seconds. */
export const HEARTBEAT = 5000

/** What Vite's development server sends when Nitro has been built again. */
export const DEV_EVENT = 'nuxt-can:server-reloaded'

export interface StreamLimits {
  maxStreams: number
  streamSeconds: number
}

/** Two users can have the same rules, so a signed-in user's snapshot has a hash that tells them apart. */
export interface TaggedSnapshot extends Snapshot {
  user?: string
}
