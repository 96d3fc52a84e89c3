import type { OutgoingHttpHeaders, ServerResponse } from 'node:http'
import { isCdnHeader } from '../shared/route-rules'
import type { H3Event } from './nitro'
import { stateOf } from './request'

const SHARING = /^(?:public|private|s-maxage|proxy-revalidate|stale-while-revalidate|stale-if-error)\b/i

function privately(value: unknown): string {
  const kept = String(value ?? '').split(/,(?=(?:[^"]*"[^"]*")*[^"]*$)/).map(part => part.trim()).filter(part => part && !SHARING.test(part))
  return ['private', ...kept].join(', ')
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
    if (Array.isArray(given)) given.flat().forEach((name, i, flat) => i % 2 || res.appendHeader(name, flat[i + 1]!))
    else Object.entries(given ?? {}).forEach(([name, value]) => value === undefined || setHeader(name, value))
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
