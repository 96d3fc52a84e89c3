import { createAdminApi, failure, notFound } from '../frameworks/admin'
import type { AdminOptions, AdminReply, AdminTenant } from '../frameworks/admin'
import { belowMount } from '../frameworks/admin/web'
import type { EngineLike } from '../iam/internal'
import { nitro } from './nitro'
import type { CommonEvent, Handler, ServerEvent } from './nitro'
import { stateOf } from './request'
import { markEnforced } from './required'
import { routeScopeOf } from './scope'

const NOT_A_CATCH_ALL = 'defineAccessAdminHandler() needs a catch-all route. '
  + 'Move it to a file such as server/api/access/[...].ts.'

const LACKS_TENANT = 'defineAccessAdminHandler() is on a tenant\'s route, where it would let that tenant\'s admin change every tenant. '
  + 'Give it tenant: event => ({ scope, actor }), or move it to a route without the scope\'s parameter.'

/** Otherwise an admin of one tenant, let in by `authorize`, could read another. */
function inCheckedScope(options: AdminOptions<CommonEvent>): AdminOptions<CommonEvent> {
  const tenantOf = options?.tenant
  if (typeof tenantOf !== 'function') return options
  async function tenant(event: CommonEvent): Promise<AdminTenant> {
    const given = await tenantOf!(event)
    const checked = (await stateOf(event).checker)?.scope
    if (checked === undefined || checked === String(given?.scope)) return given
    throw new Error(`Access was checked in the scope ${JSON.stringify(checked)}, but tenant() gave another. Take both from one place.`)
  }
  return { ...options, tenant }
}

/** The admin API of an engine, as the default export of a catch-all route such as `server/api/access/[...].ts`. */
export function defineAccessAdminHandler<
  TAction extends string, TResource extends string, TRole extends string, TScope extends string,
>(
  engine: EngineLike<TAction, TResource, TRole, TScope>,
  options: AdminOptions<ServerEvent>,
): Handler<ServerEvent> {
  const api = createAdminApi('defineAccessAdminHandler()', engine, inCheckedScope(options as AdminOptions<CommonEvent>))

  async function answer(event: CommonEvent): Promise<AdminReply> {
    const depth = nitro.routeOf(event)?.split('/').findIndex(segment => segment.startsWith('**')) ?? -1
    if (depth < 0) return failure(NOT_A_CATCH_ALL)
    if (!options.tenant && routeScopeOf(event) !== undefined) return failure(LACKS_TENANT)
    // Not from the route's parameters: h3 has decoded some of their escapes, and an id may hold a "?".
    const url = belowMount(nitro.rawUrlOf(event), depth - 1)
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
