// The pages that a `can` route rule covers, at all of their paths.
import { ANY, examplesOf, patternsOfPage, translatePath } from '../../runtime/shared/page-paths'
import { isHidden, paramsAt, rulesByPage } from '../../runtime/shared/page-table'
import type { PageRule } from '../../runtime/shared/page-table'
import { matches, overlap, patternOf } from '../../runtime/shared/paths'
import type { SetupContext } from '../context'
import { guardedRoutesOfBuild } from './guards'
import { pageTableOf } from './pages'
import type { BuiltPath } from './pages'
import { assetPatterns, handlerPatterns, publicPaths } from './served'

interface BuiltPage {
  served: BuiltPath[]
  rules: PageRule[]
}

export function coveredPagesOf(context: SetupContext): BuiltPage[] {
  const table = pageTableOf(context.nuxt)
  return [...rulesByPage(table, guardedRoutesOfBuild(context))].map(([number, rules]) => {
    return { served: table.filter(({ page, unserved }) => page === number && !unserved), rules }
  })
}

/** Stands for `**` while a pattern is carried from one path to another. */
const REST = ANY + ANY

/** What a rule, written on the path `from`, covers of the path `to`. */
function carry(pattern: string[], from: BuiltPath, to: BuiltPath): string[][] {
  const example = `/${pattern.join('/')}`.replace('**', REST).replaceAll('*', ANY)
  // A wildcard may stand for a value that the parameter's own regular expression accepts.
  if (!from.regexp.test(example)) return example.includes(ANY) ? patternsOfPage(to.path) : []
  const segments = patternOf(translatePath(from.path, paramsAt(from, example), to.path))
  const rest = segments.findIndex(segment => segment.includes(REST))
  const fixed = (rest < 0 ? segments : segments.slice(0, rest)).map(segment => segment.includes(ANY) ? '*' : segment)
  return [rest < 0 ? fixed : [...fixed, '**']]
}

/** A part of one page's path that is guarded, by a rule on that path or on another. */
export interface CoveredPath {
  entry: BuiltPath
  pattern: string[]
}

export function coveredPathsOf(context: SetupContext): CoveredPath[] {
  const table = pageTableOf(context.nuxt)
  return coveredPagesOf(context).flatMap(({ served, rules }) => rules.flatMap((rule) => {
    const from = table.find(({ page, path }) => page === served[0]?.page && path === rule.path)
    if (!from) return []
    const parts = patternsOfPage(from.path).map(own => overlap(rule.pattern, own)).filter(part => !!part)
    return served.flatMap(entry => parts.flatMap(part => carry(part, from, entry)).map(pattern => ({ entry, pattern })))
  }))
}

/** Where a handler or a file answers, though a covered page such as `/:slug` matches. */
export function notPagesOf(context: SetupContext): string[][] {
  const nitro = context.nitro()
  const covered = coveredPathsOf(context)
  if (!nitro || !covered.length) return []
  const files = nitro.options.publicAssets.flatMap(({ dir, baseURL }) => publicPaths(dir, baseURL)).map(patternOf)
  const assets = assetPatterns(nitro)
  return [...assets, ...handlerPatterns(nitro), ...files.filter(file => !assets.some(folder => matches(folder, file)))]
    .filter(pattern => covered.some(path => overlap(path.pattern, pattern)))
}

/** Returns a test of whether any path of a pattern is guarded. */
export function createGuardTest(context: SetupContext): (pattern: readonly string[]) => boolean {
  const table = pageTableOf(context.nuxt)
  const notPages = notPagesOf(context)
  const guards = guardedRoutesOfBuild(context)
  const covered = coveredPathsOf(context)

  const meets = (pattern: readonly string[], guarded: string[]): string[] | undefined =>
    overlap(pattern, guarded) ?? (pattern.at(-1)?.startsWith('_payload.') ? overlap(pattern.slice(0, -1), guarded) : undefined)
  const servesAt = (entry: BuiltPath, path: string): boolean =>
    !isHidden(table, entry, path) && !notPages.some(pattern => matches(pattern, patternOf(path)))

  return pattern => guards.some(guard => meets(pattern, guard.pattern)) || covered.some((path) => {
    const common = meets(pattern, path.pattern)
    return !!common && examplesOf(common).some(example => servesAt(path.entry, example))
  })
}
