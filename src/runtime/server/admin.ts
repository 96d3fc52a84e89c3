import { createAdminApi, failure, notFound } from '../frameworks/admin'
import type { AdminOptions, AdminReply } from '../frameworks/admin'
import type { Body } from '../frameworks/admin/body'
import type { Engine } from '../iam'
import {
  defineEventHandler, getRequestHeader, getRequestWebStream, readRawBody, setResponseHeader, setResponseStatus,
} from './nitro'
import type { EventHandler, H3Event } from './nitro'

const NOT_A_CATCH_ALL = 'defineAccessAdminHandler() needs a catch-all route. '
  + 'Move it to a file such as server/api/access/[...].ts.'

/** `readRawBody` has no limit, so it is only for a body that is in memory already. */
async function bodyOf(event: H3Event): Promise<Body> {
  const stream: unknown = getRequestWebStream(event)
  if (Symbol.asyncIterator in Object(stream)) return { stream: stream as AsyncIterable<Uint8Array> }
  return { parsed: await readRawBody(event, false) }
}

/** The admin API of an engine, as the default export of a catch-all route such as `server/api/access/[...].ts`. */
export function defineAccessAdminHandler<
  TAction extends string, TResource extends string, TRole extends string, TScope extends string,
>(
  engine: Engine<TAction, TResource, TRole, TScope>,
  options: AdminOptions<H3Event>,
): EventHandler {
  const api = createAdminApi('defineAccessAdminHandler()', engine, options)

  async function answer(event: H3Event): Promise<AdminReply> {
    const depth = event.context.matchedRoute?.path.split('/').findIndex(segment => segment.startsWith('**')) ?? -1
    if (depth < 0) return failure(NOT_A_CATCH_ALL)
    // Not from the route's parameters: h3 has decoded some of their escapes, and an id may hold a "?".
    const url = event.node.req.url!.replace(new RegExp(`^(?:/[^/?]*){${depth - 1}}`), '')
    const reply = await api(event, {
      method: event.method,
      url,
      header: name => getRequestHeader(event, name),
      body: () => bodyOf(event),
    })
    return reply ?? notFound()
  }

  return defineEventHandler(async (event) => {
    const { status, headers, body } = await answer(event)
    setResponseStatus(event, status)
    for (const [name, value] of Object.entries(headers)) setResponseHeader(event, name, value)
    return body
  })
}
