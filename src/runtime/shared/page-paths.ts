// Paths as vue-router writes them: `/docs/:slug()`, `/:id(\d+)`, `/:rest(.*)*`.
import { patternOf } from './paths'

/** Stands for a segment about which nothing is known. No rule names it, so only a wildcard matches it. */
export const ANY = '…'

/** An escaped character, or a parameter with its name, its regular expression and its modifier. */
const TOKEN = /\\(.)|:(\w+)(\((?:\\.|[^\\)])*\))?([?*+])?/g

export type Params = Record<string, string | undefined>

export const paramNames = (path: string): string[] => [...path.matchAll(TOKEN)].flatMap(([, , name]) => name ?? [])

export const withoutEndSlash = (path: string): string => path.replace(/(?<=.)\/$/, '')

/** Nuxt renders a page's payload at a path below the page's own. */
export const pageOfPayload = (path: string): string => path.replace(/\/_payload\.js(?:on)?$/, '') || '/'

/** The path `to`, with the values that the path `from` was given. Those that share no name pair up in order. */
export function translatePath(from: string, params: Params, to: string): string {
  const given = paramNames(from)
  const wanted = paramNames(to)
  const spare = given.filter(name => !wanted.includes(name))

  function fill(_token: string, escaped?: string, name = '', _regexp?: string, modifier?: string): string {
    if (escaped) return escaped
    const source = given.includes(name) ? name : spare.shift()
    if (source) return params[source] ?? ''
    return modifier === '?' || modifier === '*' ? '' : ANY
  }
  return withoutEndSlash(to.replace(TOKEN, fill).replace(/\/{2,}/g, '/'))
}

// Control characters, since a path holds none.
const ONE = '\x01'
const OPTIONAL = '\x02'
const REST = '\x03'

function markOf(_token: string, escaped?: string, _name?: string, regexp = '', modifier = ''): string {
  if (escaped) return escaped
  const mayHoldSlash = /(?<!\\)\.[*+]|(?<!\[\^\\?)\//.test(regexp)
  if (mayHoldSlash || modifier === '*' || modifier === '+') return REST
  return modifier === '?' ? OPTIONAL : ONE
}

function segmentOf(part: string): string {
  if (part.includes(REST)) return '**'
  return part.includes(ONE) || part.includes(OPTIONAL) ? '*' : patternOf(part)[0]!
}

/** The path as patterns: one with, and one without, each optional parameter. */
export function patternsOfPage(path: string): string[][] {
  let patterns: string[][] = [[]]
  for (const part of path.replace(TOKEN, markOf).split('/').filter(Boolean)) {
    const longer = patterns.map(pattern => pattern.at(-1) === '**' ? pattern : [...pattern, segmentOf(part)])
    patterns = part === OPTIONAL ? [...patterns, ...longer] : longer
  }
  return patterns
}

/** Paths that stand for all that a pattern matches: `**` may be no segment, or more than any page has. */
export function examplesOf(pattern: readonly string[]): string[] {
  const fixed = pattern.filter(part => part !== '**').map(part => part === '*' ? ANY : part)
  const longest = [...fixed, ...Array.from({ length: 12 }, () => ANY)]
  return (pattern.includes('**') ? [fixed, longest] : [fixed]).map(segments => `/${segments.join('/')}`)
}
