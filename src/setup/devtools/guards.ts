import { readFile } from 'node:fs/promises'
import { relative, resolve } from 'node:path'
import { findPath } from '@nuxt/kit'
import type { Nuxt } from '@nuxt/schema'
import type { FoundGuard, GuardsReply } from '../../runtime/devtools/protocol'
import { requirementsOf } from '../../runtime/shared/requirements'
import { guardedRoutesOf } from '../../runtime/shared/route-rules'
import type { RouteRules } from '../../runtime/shared/route-rules'
import { findGuards } from '../../transform'
import type { PermissionsOption } from '../../transform'
import { positionAt } from '../../transform/errors'
import { findChecks } from './checks'
import { flattenPages } from '../routes'

const SOURCE = /\.(?:vue|html|pug|jade|m?[jt]sx?)$/
const IGNORED = ['**/node_modules', '**/*.{d,test,spec}.*', '{dist,public,static,coverage,test,tests}/**']

const pagesOf = (nuxt: Nuxt): ReturnType<typeof flattenPages> => flattenPages(nuxt.apps.default?.pages ?? [])

/** The source of every layer, and the pages and components that modules bring. */
async function sourceFiles(nuxt: Nuxt): Promise<string[]> {
  const { glob } = await import('tinyglobby')
  const folders = nuxt.options._layers.flatMap(({ config, cwd }) => [config.srcDir ?? '.', config.serverDir ?? 'server', config.dir?.shared ?? 'shared'].map(folder => resolve(cwd, folder)))
  const found = await Promise.all([...new Set(folders)].map(cwd => glob('**/*', { cwd, absolute: true, ignore: IGNORED })))
  const brought = [...pagesOf(nuxt).map(({ page }) => page.file ?? ''), ...nuxt.apps.default?.components.map(({ filePath }) => filePath) ?? []]
  return [...new Set([...found.flat().filter(file => SOURCE.test(file)), ...brought.filter(file => file.endsWith('.vue'))])].sort()
}

/** Reads the files anew each time, so that the list includes the pages that nobody has opened yet. */
export async function listGuards(nuxt: Nuxt, routeRules: Record<string, RouteRules> | undefined, permissions: PermissionsOption | undefined): Promise<Pick<GuardsReply, 'guards' | 'skipped'>> {
  const shown = (file: string): string => relative(nuxt.options.rootDir, file).replaceAll('\\', '/')
  const guards: FoundGuard[] = []
  const skipped: string[] = []
  const sources = new Map<string, string>()

  const configs = (await Promise.all(nuxt.options._layers.map(({ cwd, configFile }) => findPath(configFile ?? 'nuxt.config', { cwd })))).filter(file => file !== null)
  for (const file of new Set([...configs, ...await sourceFiles(nuxt)])) {
    try {
      const source = await readFile(file, 'utf8')
      sources.set(file, source)
      const directives = /\.m?[jt]sx?$/.test(file) ? [] : findGuards(source, file)
      guards.push(...directives.map(({ resource, action, line, column }): FoundGuard => ({ kind: 'v-can', resource, action, strict: false, file: shown(file), line, column })))
      guards.push(...findChecks(source, file, permissions).map(check => ({ ...check, file: shown(file) })))
    }
    catch (error) {
      // Nuxt may still list a page that has just been deleted.
      if ((error as { code?: string }).code !== 'ENOENT') skipped.push(shown(file))
    }
  }

  // Nuxt knows which pages and routes are guarded. The text only says where that is written.
  const placeOf = (file: string, offset: number): Pick<FoundGuard, 'file' | 'line' | 'column'> => ({ file: shown(file), ...positionAt(sources.get(file) ?? '', Math.max(offset, 0)) })
  const canAfter = (file: string, macro: string): number => sources.get(file)?.search(new RegExp(`(?<=${macro}\\([^]*)\\bcan['"]?\\s*:`)) ?? -1

  for (const { page: { file, meta = {}, path } } of pagesOf(nuxt)) {
    if (!file || !('can' in meta)) continue
    try {
      guards.push(...requirementsOf(meta.can, path).map(({ resource, action }): FoundGuard => ({ kind: 'page', resource, action, strict: false, ...placeOf(file, canAfter(file, 'definePageMeta')) })))
    }
    catch {
      skipped.push(shown(file))
    }
  }
  for (const { route, pattern, requirements } of guardedRoutesOf(routeRules)) {
    const inConfig = configs.flatMap(file => ['\'', '"'].map(quote => [file, sources.get(file)?.indexOf(quote + route + quote) ?? -1] as const))
    const inPage = pagesOf(nuxt).flatMap(({ page: { file }, patterns }) =>
      file && patterns.some(own => own.join('/') === pattern.join('/')) ? [[file, canAfter(file, 'defineRouteRules')] as const] : [])
    const written = [...inPage, ...inConfig].find(([, offset]) => offset >= 0)
    const place = written ? placeOf(...written) : { line: 1, column: 1 }
    guards.push(...requirements.map(({ resource, action, some }): FoundGuard => ({ kind: 'route rule', resource, action, strict: !some, route, ...place })))
  }

  const order = ({ resource, action }: FoundGuard): string => `${resource}.${action}`
  return { guards: guards.sort((a, b) => order(a).localeCompare(order(b))), skipped }
}
