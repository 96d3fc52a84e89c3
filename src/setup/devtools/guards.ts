import { readFile } from 'node:fs/promises'
import { resolve } from 'node:path'
import { findPath } from '@nuxt/kit'
import type { Nuxt, NuxtPage } from '@nuxt/schema'
import type { FoundGuard, GuardsReply, Place } from '../../runtime/devtools/protocol'
import { requirementsOf } from '../../runtime/shared/requirements'
import { findGuards } from '../../transform'
import { positionAt } from '../../transform/errors'
import { fromRoot } from '../context'
import type { SetupContext } from '../context'
import { flattenPages, guardedRoutesOfBuild } from '../routes'
import type { FlatPage } from '../routes'
import { findChecks } from './checks'

const SOURCE = /\.(?:vue|html|pug|jade|m?[jt]sx?)$/
const SCRIPT = /\.m?[jt]sx?$/
const IGNORED = ['**/node_modules', '**/*.{d,test,spec}.*', '{dist,public,static,coverage,test,tests}/**']

/** The text of each file that could be read, by its path. */
type Sources = Map<string, string>

const pagesOf = (nuxt: Nuxt): FlatPage[] => flattenPages(nuxt.apps.default?.pages ?? [])

async function configFiles(nuxt: Nuxt): Promise<string[]> {
  const searches = nuxt.options._layers.map(({ cwd, configFile }) => findPath(configFile ?? 'nuxt.config', { cwd }))
  const found = await Promise.all(searches)
  return found.filter(file => file !== null)
}

/** The source of every layer, and the pages and components that modules bring. */
async function sourceFiles(nuxt: Nuxt): Promise<string[]> {
  const { glob } = await import('tinyglobby')
  const folders = nuxt.options._layers.flatMap(({ config, cwd }) => {
    const names = [config.srcDir ?? '.', config.serverDir ?? 'server', config.dir?.shared ?? 'shared']
    return names.map(name => resolve(cwd, name))
  })
  const searches = [...new Set(folders)].map(cwd => glob('**/*', { cwd, absolute: true, ignore: IGNORED }))
  const own = (await Promise.all(searches)).flat().filter(file => SOURCE.test(file))

  const pages = pagesOf(nuxt).map(({ page }) => page.file ?? '')
  const components = nuxt.apps.default?.components.map(({ filePath }) => filePath) ?? []
  const brought = [...pages, ...components].filter(file => file.endsWith('.vue'))
  return [...new Set([...own, ...brought])].sort()
}

function directivesIn(source: string, file: string): FoundGuard[] {
  if (SCRIPT.test(file)) return []
  return findGuards(source, file)
    .map(({ resource, action, line, column }) => ({ kind: 'v-can', resource, action, strict: false, file, line, column }))
}

function placeAt(sources: Sources, file: string, offset: number): Place | undefined {
  return offset < 0 ? undefined : { file, ...positionAt(sources.get(file) ?? '', offset) }
}

/** Where `can:` is written in a call of this macro. */
function placeInMacro(sources: Sources, file: string, macro: string): Place | undefined {
  const key = new RegExp(`(?<=${macro}\\([^]*)\\bcan['"]?\\s*:`)
  return placeAt(sources, file, sources.get(file)?.search(key) ?? -1)
}

function placeOfRoute(sources: Sources, config: string, route: string): Place | undefined {
  const source = sources.get(config) ?? ''
  return placeAt(sources, config, source.indexOf(`'${route}'`)) ?? placeAt(sources, config, source.indexOf(`"${route}"`))
}

/** Throws on a `can` that is malformed. */
function pageGuardsOf({ file, meta = {}, path }: NuxtPage, sources: Sources): FoundGuard[] {
  if (!file || !('can' in meta)) return []
  const place = placeInMacro(sources, file, 'definePageMeta') ?? { file, line: 1, column: 1 }
  return requirementsOf(meta.can, path)
    .map(({ resource, action }) => ({ kind: 'page', resource, action, strict: false, ...place }))
}

function routeGuardsOf(context: SetupContext, configs: string[], sources: Sources): FoundGuard[] {
  return guardedRoutesOfBuild(context).flatMap(({ route, pattern, requirements }) => {
    const inPages = pagesOf(context.nuxt)
      .filter(({ patterns }) => patterns.some(own => own.join('/') === pattern.join('/')))
      .map(({ page: { file } }) => file ? placeInMacro(sources, file, 'defineRouteRules') : undefined)
    const inConfigs = configs.map(config => placeOfRoute(sources, config, route))
    const place = [...inPages, ...inConfigs].find(Boolean) ?? { line: 1, column: 1 }
    return requirements
      .map(({ resource, action, some }) => ({ kind: 'route rule', resource, action, strict: !some, route, ...place }))
  })
}

/** i18n makes a page for each locale out of one file, and a rule's key may have several patterns. */
function distinct(guards: FoundGuard[]): FoundGuard[] {
  return [...new Map(guards.map(guard => [JSON.stringify(guard), guard])).values()]
}

function byPermission(a: FoundGuard, b: FoundGuard): number {
  return `${a.resource}.${a.action}`.localeCompare(`${b.resource}.${b.action}`)
}

/** Reads the files anew each time, so that the list includes the pages that nobody has opened yet. */
export async function listGuards(context: SetupContext): Promise<Pick<GuardsReply, 'guards' | 'skipped'>> {
  const { nuxt, options } = context
  const guards: FoundGuard[] = []
  const skipped: string[] = []
  const sources: Sources = new Map()

  const configs = await configFiles(nuxt)
  for (const file of new Set([...configs, ...await sourceFiles(nuxt)])) {
    try {
      const source = await readFile(file, 'utf8')
      sources.set(file, source)
      guards.push(...directivesIn(source, file))
      guards.push(...findChecks(source, file, options.permissions).map(check => ({ ...check, file })))
    }
    catch (error) {
      // Nuxt may still list a page that has just been deleted.
      if ((error as { code?: string }).code !== 'ENOENT') skipped.push(file)
    }
  }

  // Nuxt knows which pages and routes are guarded. The text only says where that is written.
  for (const { page } of pagesOf(nuxt)) {
    try {
      guards.push(...pageGuardsOf(page, sources))
    }
    catch {
      skipped.push(page.file!)
    }
  }
  guards.push(...routeGuardsOf(context, configs, sources))

  return {
    guards: distinct(guards).sort(byPermission).map(guard => ({ ...guard, file: guard.file && fromRoot(nuxt, guard.file) })),
    skipped: [...new Set(skipped)].map(file => fromRoot(nuxt, file)),
  }
}
