import { isCdnHeader } from './route-rules'

const SHARING = /^(?:public|private|s-maxage|proxy-revalidate|stale-while-revalidate|stale-if-error)\b/i
const COMMA_OUTSIDE_QUOTES = /,(?=(?:[^"]*"[^"]*")*[^"]*$)/

/** A `cache-control` value that keeps all but what would let a shared cache store the response. */
export function privately(value: unknown): string {
  const kept = String(value ?? '')
    .split(COMMA_OUTSIDE_QUOTES)
    .map(directive => directive.trim())
    .filter(directive => directive && !SHARING.test(directive))
  return ['private', ...kept].join(', ')
}

export function makeHeadersPrivate(headers: Headers): void {
  for (const name of [...headers.keys()].filter(isCdnHeader)) headers.delete(name)
  headers.set('cache-control', privately(headers.get('cache-control')))
}
