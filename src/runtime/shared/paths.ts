import type { Requirement } from './requirements'

export const SNAPSHOT_ROUTE = '/_nuxt-can/snapshot'

/** A `can` route rule. In its pattern, `*` is one segment and `**` is the rest of the path. */
export interface GuardedRoute {
  pattern: string[]
  requirements: Requirement[]
}

/** Byte by byte, so that one malformed escape does not hide the others. */
export function decode(text: string): string {
  return text.replace(/(?:%[\da-f]{2})+/gi, escapes =>
    new TextDecoder().decode(Uint8Array.from(escapes.slice(1).split('%'), hex => Number.parseInt(hex, 16))))
}

// Upper case first, since that is how a case-insensitive router compares: it takes µ for μ.
export const fold = (text: string): string => text.toUpperCase().toLowerCase()

export function patternOf(route: string): string[] {
  return route.split('/').filter(Boolean).map(part => part.startsWith('**') ? '**' : part[0] === ':' ? '*' : fold(decode(part)))
}

export function matches(pattern: readonly string[], segments: readonly string[]): boolean {
  const rest = pattern.indexOf('**')
  const fixed = rest < 0 ? pattern : pattern.slice(0, rest)
  return (rest < 0 ? segments.length === fixed.length : segments.length >= fixed.length)
    && fixed.every((part, i) => part === '*' || part === segments[i])
}

function withoutDots(segments: readonly string[]): string[] {
  const kept: string[] = []
  for (const segment of segments) {
    if (segment === '..') kept.pop()
    else if (segment !== '.') kept.push(segment)
  }
  return kept
}

/** Every way in which a router, a file server or a proxy's upstream might split this path. */
export function readingsOf(path: string): string[][] {
  const literal = path.replace(/^\/|\/$/g, '').split('/').map(segment => fold(decode(segment)))
  const texts = [path]
  while (texts.length < 10 && decode(texts.at(-1)!) !== texts.at(-1)) texts.push(decode(texts.at(-1)!))
  const loose = texts.flatMap(text => [text, text.replace(/[#?].*/s, '').replace(/;[^/]*|[\t\n\r]/g, '')]).map(text => fold(text).split(/[/\\]/))
  const compact = [literal, ...loose].map(segments => segments.filter(Boolean))
  return [literal, ...compact, ...compact.map(withoutDots), ...loose.map(segments => withoutDots(segments).filter(Boolean))]
}

/** What all the rules ask that match any reading of any of these paths. */
export function requirementsFor(routes: readonly GuardedRoute[], paths: readonly string[]): Requirement[] {
  if (!routes.length) return []
  const readings = paths.flatMap(readingsOf)
  return routes.filter(({ pattern }) => readings.some(segments => matches(pattern, segments))).flatMap(route => route.requirements)
}
