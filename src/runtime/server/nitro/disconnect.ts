import type { ServerResponse } from 'node:http'

/** h3 1 does not cancel a stream when its client leaves. A host without sockets has only a stand-in for `res`. */
export function onNodeDisconnect(res: ServerResponse | undefined, run: () => void): void {
  if (!res?.socket) return
  // Otherwise the idle connection would hold up a shutdown, after its response has ended.
  res.shouldKeepAlive = false
  if (res.socket.destroyed) run()
  else res.once('close', run)
}
