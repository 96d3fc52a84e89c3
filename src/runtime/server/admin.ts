import { createAdminApi, failure, notFound } from '../frameworks/admin'
import type { AdminOptions, AdminReply } from '../frameworks/admin'
import type { Engine } from '../iam'
import { nitro } from './nitro'
import type { CommonEvent, Handler, ServerEvent } from './nitro'
import { markEnforced } from './required'

const NOT_A_CATCH_ALL = 'defineAccessAdminHandler() needs a catch-all route. '
  + 'Move it to a file such as server/api/access/[...].ts.'

/** The admin API of an engine, as the default export of a catch-all route such as `server/api/access/[...].ts`. */
export function defineAccessAdminHandler<
  TAction extends string, TResource extends string, TRole extends string, TScope extends string,
>(
  engine: Engine<TAction, TResource, TRole, TScope>,
  options: AdminOptions<ServerEvent>,
): Handler<ServerEvent> {
  const api = createAdminApi('defineAccessAdminHandler()', engine, options as AdminOptions<CommonEvent>)

  async function answer(event: CommonEvent): Promise<AdminReply> {
    const depth = nitro.routeOf(event)?.split('/').findIndex(segment => segment.startsWith('**')) ?? -1
    if (depth < 0) return failure(NOT_A_CATCH_ALL)
    // Not from the route's parameters: h3 has decoded some of their escapes, and an id may hold a "?".
    const url = nitro.rawUrlOf(event).replace(new RegExp(`^(?:/[^/?]*){${depth - 1}}`), '')
    const reply = await api(event, {
      method: event.method,
      url,
      header: name => event.headers.get(name) ?? undefined,
      body: () => nitro.bodyOf(event),
    })
    return reply ?? notFound()
  }

  return nitro.defineHandler(async (event) => {
    markEnforced(event)
    const { status, headers, body } = await answer(event)
    nitro.setResponse(event, status, headers)
    return body
  })
}
