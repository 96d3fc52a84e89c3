import { isAbsolute, relative } from 'node:path'
import type { Nuxt } from '@nuxt/schema'
import { patternOf } from '../runtime/shared/paths'
import type { SetupContext } from './context'
import { serverDirsOf } from './server-dirs'

/** A file in `server/api` or `server/routes`, of the app or one of its layers. */
export interface AppHandler {
  /** As Nitro has it, such as `/api/posts/:id`. */
  route: string
  /** In lower case. Absent on a handler for every method. */
  method?: string
  /** An absolute path. */
  file: string
}

function isInside(folder: string, file: string): boolean {
  const path = relative(folder, file)
  return !path.startsWith('..') && !isAbsolute(path)
}

function isOfApp(nuxt: Nuxt, file: string): boolean {
  return serverDirsOf(nuxt).some(folder => isInside(folder, file))
}

/** The handlers that `requireAuthorization` covers. Those that modules add are not among them. */
export function appHandlers({ nuxt, nitro }: SetupContext): AppHandler[] {
  return (nitro()?.scannedHandlers ?? []).flatMap(({ route, method, middleware, handler: file }) => {
    return route && !middleware && isOfApp(nuxt, file) ? [{ route, method: method?.toLowerCase() || undefined, file }] : []
  })
}

/** The patterns in `requireAuthorization.except`. */
export function publicPatterns({ options: { requireAuthorization } }: SetupContext): string[][] {
  return typeof requireAuthorization === 'object' ? (requireAuthorization.except ?? []).map(patternOf) : []
}
