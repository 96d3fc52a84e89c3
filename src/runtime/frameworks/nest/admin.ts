import { refuse } from '../../core/internal'
import type { EngineLike } from '../../iam/internal'
import { createAdminApi, notFound } from '../admin'
import type { AdminOptions } from '../admin'
import type { Body } from '../admin/body'
import { belowMount } from '../admin/web'
import type { NestRequest } from './guard'
import { declaredRouteOf, pathOf } from './platforms'

/** What the responses of Express and Fastify both have. */
interface Reply {
  status: (code: number) => unknown
  header: (name: string, value: string) => unknown
  send: (body: string) => unknown
}

/** Nest has usually parsed it already. Fastify always has. */
function bodyOf(req: object): Body {
  const { readableEnded, body } = req as { readableEnded?: boolean, body?: unknown }
  return readableEnded === false ? { stream: req as AsyncIterable<Uint8Array> } : { parsed: body }
}

/** The admin API. Call it with `@Req()` and `@Res()`, in a handler that has `@All('*path')`. */
export function adminHandler<
  TAction extends string,
  TResource extends string,
  TRole extends string,
  TScope extends string,
  Req extends object = NestRequest,
>(
  engine: EngineLike<TAction, TResource, TRole, TScope>,
  options: AdminOptions<Req>,
): (req: Req, res: Reply) => Promise<void> {
  const api = createAdminApi('adminHandler()', engine, options)
  return async (req, res) => {
    const depth = declaredRouteOf(req)?.split('/').filter(Boolean).findIndex(segment => /^\{?\*/.test(segment)) ?? -1
    if (depth < 0) refuse('missing-setup', 'adminHandler()', 'call it from a handler that has @All(\'*path\').')
    const { method, headers: sent } = req as NestRequest
    const url = belowMount(pathOf(req), depth)
    const reply = await api(req, { method, url, header: name => sent[name]?.toString(), body: () => bodyOf(req) })
    const { status, headers, body } = reply ?? notFound()
    res.status(status)
    for (const [name, value] of Object.entries(headers)) res.header(name, value)
    res.send(body)
  }
}
