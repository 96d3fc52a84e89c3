import type { Requirement } from './requirements'

export const SNAPSHOT_ROUTE = '/_nuxt-can/snapshot'

/** Where Nuxt renders its error page. */
export const ERROR_ROUTE = '/__nuxt_error'

/** A `can` route rule. In its pattern, `*` is one segment and `**` is the rest of the path. */
export interface GuardedRoute {
  pattern: string[]
  requirements: Requirement[]
}

/** With the key under which it was written. */
export interface KeyedRoute extends GuardedRoute {
  route: string
}

export const withoutQuery = (path: string): string => path.split('?')[0]!

const MAX_DECODINGS = 10

function decodeEscapes(escapes: string): string {
  const bytes = Uint8Array.from(escapes.slice(1).split('%'), hex => Number.parseInt(hex, 16))
  return new TextDecoder().decode(bytes)
}

/** Byte by byte, so that one malformed escape does not hide the others. */
export const decode = (text: string): string => text.replace(/(?:%[\da-f]{2})+/gi, decodeEscapes)

// Upper case first, since that is how a case-insensitive router compares: it takes µ for μ.
export const fold = (text: string): string => text.toUpperCase().toLowerCase()

function patternSegment(part: string): string {
  if (part.startsWith('**')) return '**'
  return part.startsWith(':') ? '*' : fold(decode(part))
}

export const patternOf = (route: string): string[] => route.split('/').filter(Boolean).map(patternSegment)

export function matches(pattern: readonly string[], segments: readonly string[]): boolean {
  const rest = pattern.indexOf('**')
  const fixed = rest < 0 ? pattern : pattern.slice(0, rest)
  const lengthFits = rest < 0 ? segments.length === fixed.length : segments.length >= fixed.length
  return lengthFits && fixed.every((part, i) => part === '*' || part === segments[i])
}

/** The pattern of the paths that both patterns match, if there are any. */
export function overlap(a: readonly string[], b: readonly string[]): string[] | undefined {
  const [x, y] = [a[0], b[0]]
  if (x === '**') return [...b]
  if (y === '**') return [...a]
  if (x === undefined || y === undefined) return x === y ? [] : undefined
  if (x !== y && x !== '*' && y !== '*') return undefined
  const rest = overlap(a.slice(1), b.slice(1))
  return rest && [x === '*' ? y : x, ...rest]
}

const withoutEmpty = (segments: readonly string[]): string[] => segments.filter(Boolean)

function withoutDots(segments: readonly string[]): string[] {
  const kept: string[] = []
  for (const segment of segments) {
    if (segment === '..') kept.pop()
    else if (segment !== '.') kept.push(segment)
  }
  return kept
}

/** The path as it is, decoded once, decoded twice, and so on until that changes nothing. */
function decodingsOf(path: string): string[] {
  const texts = [path]
  while (texts.length < MAX_DECODINGS) {
    const decoded = decode(texts.at(-1)!)
    if (decoded === texts.at(-1)) break
    texts.push(decoded)
  }
  return texts
}

/** Without what some servers drop: a query, a fragment, `;parameters`, tabs and line breaks. */
const withoutExtras = (text: string): string => text.replace(/[#?].*/s, '').replace(/;[^/]*|[\t\n\r]/g, '')

/** Every way in which a router, a file server or a proxy's upstream might split this path. */
export function readingsOf(path: string): string[][] {
  const literal = path.replace(/^\/|\/$/g, '').split('/').map(segment => fold(decode(segment)))
  const loose = decodingsOf(path)
    .flatMap(text => [text, withoutExtras(text)])
    .map(text => fold(text).split(/[/\\]/))
  const compact = [literal, ...loose].map(withoutEmpty)
  return [literal, ...compact, ...compact.map(withoutDots), ...loose.map(withoutDots).map(withoutEmpty)]
}

/** What all the rules ask that match any reading of any of these paths. */
export function requirementsFor(routes: readonly GuardedRoute[], paths: readonly string[]): Requirement[] {
  if (!routes.length) return []
  const readings = paths.flatMap(readingsOf)
  return routes
    .filter(({ pattern }) => readings.some(segments => matches(pattern, segments)))
    .flatMap(route => route.requirements)
}
