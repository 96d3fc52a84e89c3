import type { OutgoingHttpHeaders, ServerResponse } from 'node:http'
import { isCdnHeader } from '../shared/route-rules'
import type { H3Event } from './nitro'
import { stateOf } from './request'

const SHARING = /^(?:public|private|s-maxage|proxy-revalidate|stale-while-revalidate|stale-if-error)\b/i

const COMMA_OUTSIDE_QUOTES = /,(?=(?:[^"]*"[^"]*")*[^"]*$)/

/** A `cache-control` value that keeps all but what would let a shared cache store the response. */
function privately(value: unknown): string {
  const kept = String(value ?? '')
    .split(COMMA_OUTSIDE_QUOTES)
    .map(directive => directive.trim())
    .filter(directive => directive && !SHARING.test(directive))
  return ['private', ...kept].join(', ')
}

/** Sets the headers that `writeHead` was given: an object, or a list of names and values, flat or in pairs. */
function setGivenHeaders(res: ServerResponse, given: OutgoingHttpHeaders | string[]): void {
  if (Array.isArray(given)) {
    const flat = given.flat()
    for (let i = 0; i < flat.length; i += 2) res.appendHeader(flat[i]!, flat[i + 1]!)
    return
  }
  for (const [name, value] of Object.entries(given)) {
    if (value !== undefined) res.setHeader(name, value)
  }
}

/** Makes the response `private`, whatever is set on it from now until it is sent. */
export function keepPrivate(event: H3Event): void {
  const state = stateOf(event)
  const { res } = event.node
  if (state.shared || state.private || res.headersSent) return
  state.private = true

  // No hook sees every response: errors, redirects, proxies and streams all skip Nitro's.
  const setHeader = res.setHeader.bind(res)
  const removeHeader = res.removeHeader.bind(res)
  const writeHead = res.writeHead.bind(res)
  const correct = (name: string): void => {
    if (isCdnHeader(name)) removeHeader(name)
    else if (name.toLowerCase() === 'cache-control') setHeader(name, privately(res.getHeader(name)))
  }
  const correctAll = (): void => ['cache-control', ...res.getHeaderNames()].forEach(correct)

  res.setHeader = (name, value) => {
    setHeader(name, value)
    correct(name)
    return res
  }
  res.removeHeader = (name) => {
    removeHeader(name)
    correct(name)
  }
  res.writeHead = ((status: number, ...rest: unknown[]) => {
    const given = rest.find(part => typeof part === 'object') as OutgoingHttpHeaders | string[] | undefined
    setGivenHeaders(res, given ?? {})
    correctAll()
    return typeof rest[0] === 'string' ? writeHead(status, rest[0]) : writeHead(status)
  }) as ServerResponse['writeHead']
  correctAll()
}

/** Takes the credentials off a request, so that all that it fetches is a guest's too. */
export function stripCredentials(event: H3Event): void {
  for (const name of ['cookie', 'authorization']) {
    Reflect.deleteProperty(event.node.req.headers, name)
    event.headers.delete(name)
  }
}
