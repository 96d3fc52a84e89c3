import { hasPolicy, streamsPages } from '#nuxt-can/server'
import type { ServerBridge } from '../shared/bridge'
import { outsideSnapshotFor, snapshotFor } from './access'
import { announceSnapshot, isShared, keepPrivate } from './caching'
import { logRefusal } from './refusal-log'
import { eventOf, stateOf } from './request'
import { settleScope } from './scope'

export const bridge: ServerBridge = {
  beginPage(given) {
    const event = eventOf(given)
    stateOf(event).isPage = true
    // The headers leave before it is known whose permissions the page will hold.
    if (streamsPages) keepPrivate(event)
  },
  isShared: event => isShared(eventOf(event)),
  announceSnapshot: event => announceSnapshot(eventOf(event)),
  keepPrivate: event => keepPrivate(eventOf(event)),
  routeScope: event => stateOf(eventOf(event)).routeScope?.scope,
  settleScope: (event, scope) => settleScope(eventOf(event), scope),
  snapshot: hasPolicy ? (event, scope) => snapshotFor(eventOf(event), scope) : undefined,
  outsideSnapshot: hasPolicy ? event => outsideSnapshotFor(eventOf(event)) : undefined,
  logRefusal: import.meta.dev && hasPolicy ? (event, refused) => logRefusal(eventOf(event), refused) : undefined,
}
