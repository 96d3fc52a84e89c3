// The admin API for frameworks that have the web's `Request` and `Response`.
import type { AdminRequest } from '.'
import { notFound } from './replies'
import type { AdminReply } from './replies'

/** A URL's path and query, without the first `depth` segments. */
export const belowMount = (url: string, depth: number): string => url.replace(new RegExp(`^(?:/[^/?]*){${depth}}`), '')

async function* chunksOf({ body }: Request): AsyncGenerator<Uint8Array> {
  const reader = body?.getReader()
  for (let next = await reader?.read(); next && !next.done; next = await reader!.read()) yield next.value
}

export function webRequest(request: Request, depth: number): AdminRequest {
  const { pathname, search } = new URL(request.url)
  return {
    method: request.method,
    url: belowMount(pathname, depth) + search,
    header: name => request.headers.get(name) ?? undefined,
    body: () => ({ stream: chunksOf(request) }),
  }
}

export const responseOf = ({ status, headers, body }: AdminReply = notFound()): Response =>
  new Response(body, { status, headers })
