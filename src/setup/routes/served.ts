// What Nitro answers before the page renderer is asked.
import { existsSync, readdirSync } from 'node:fs'
import { join, relative } from 'node:path'
import type { Nitro } from 'nitropack/types'
import { patternOf } from '../../runtime/shared/paths'

/** The path of each file in a folder that is served at `baseURL`. */
export function publicPaths(dir: string, baseURL = '/'): string[] {
  if (!existsSync(dir)) return []
  return readdirSync(dir, { recursive: true, withFileTypes: true })
    .filter(entry => !entry.isDirectory())
    .map(file => join(baseURL, relative(dir, join(file.parentPath, file.name))).replaceAll('\\', '/'))
}

/** The patterns of the handlers that answer a GET before the page renderer does. */
export function handlerPatterns(nitro: Nitro): string[][] {
  return [...nitro.scannedHandlers, ...nitro.options.handlers]
    .filter(({ middleware, method }) => !middleware && (!method || method.toLowerCase() === 'get'))
    .flatMap(({ route }) => route && route !== '/**' ? [patternOf(route)] : [])
}

/** The folders of public files in which a missing file is a 404, and never a page. */
export function assetPatterns(nitro: Nitro): string[][] {
  return nitro.options.publicAssets
    .filter(({ baseURL, fallthrough }) => !fallthrough && patternOf(baseURL ?? '/').length)
    .map(({ baseURL }) => [...patternOf(baseURL!), '**'])
}
