import type { OutgoingHttpHeaders, ServerResponse } from 'node:http'
import { privately } from '../../shared/private-headers'
import { isCdnHeader } from '../../shared/route-rules'

/** Sets the headers that `writeHead` was given: an object, or a list of names and values, flat or in pairs. */
export function setGivenHeaders(res: ServerResponse, rest: readonly unknown[]): void {
  const given = rest.find(part => typeof part === 'object') as OutgoingHttpHeaders | string[] | null | undefined
  if (Array.isArray(given)) {
    const flat = given.flat()
    for (let i = 0; i < flat.length; i += 2) res.appendHeader(flat[i]!, flat[i + 1]!)
    return
  }
  for (const [name, value] of Object.entries(given ?? {})) {
    if (value !== undefined) res.setHeader(name, value)
  }
}

const keptPrivate = new WeakSet<ServerResponse>()

/** No hook of Nitro 2 sees every response: errors, redirects, proxies and streams all skip them. */
export function keepNodeResponsePrivate(res: ServerResponse): void {
  if (keptPrivate.has(res) || res.headersSent) return
  keptPrivate.add(res)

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
    setGivenHeaders(res, rest)
    correctAll()
    return typeof rest[0] === 'string' ? writeHead(status, rest[0]) : writeHead(status)
  }) as ServerResponse['writeHead']
  correctAll()
}
