import { withoutQuery } from '../shared/paths'
import type { CommonEvent } from './nitro'

interface RequestPaths {
  /** Without the base URL, and with the query. */
  path: string
  /** What route rules are matched against. */
  pathnames: string[]
}

export function pathsOf(event: CommonEvent, base: string): RequestPaths {
  // A request line may hold a whole URL.
  const full = event.path.replace(/^[a-z]+:\/\/[^/]*/i, '')
  const path = full.startsWith(base) ? full.slice(base.length).replace(/^\/?/, '/') : full
  // With the base `/app`, `/apple` may be read as `/le` or as itself.
  const readings = full.startsWith(`${base}/`) ? [path] : [path, full]
  return { path, pathnames: readings.map(withoutQuery) }
}
