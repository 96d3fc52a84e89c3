import type { CommonEvent, SocketHooks, UpgradeRequest } from './nitro'
import { registerUpgrade, stateOf } from './request'
import { settleGivenScope } from './scope'
import { verify } from './verify'

/** An `upgrade` hook refuses by throwing a `Response`. Any other error would leave the client waiting. */
function asResponse(error: unknown): unknown {
  const { statusCode, statusMessage, response } = Object(error) as { statusCode?: number, statusMessage?: string, response?: unknown }
  if (error instanceof Response || response) return error
  if (!statusCode) console.error(error)
  return new Response(statusMessage ?? null, { status: statusCode ?? 500 })
}

export function guardSocket(hooks: SocketHooks, eventOf: (request: UpgradeRequest) => Promise<CommonEvent>): SocketHooks {
  async function upgrade(request: UpgradeRequest): Promise<unknown> {
    try {
      const event = await eventOf(request)
      // Nitro 2 finds a socket by the path as it was sent, and a handler by the decoded one.
      settleGivenScope(event)
      registerUpgrade(request, event)
      const result = await hooks.upgrade?.(request)
      // A hook refuses by throwing, so `return access.can(…)` would let everybody in.
      if (result === false && stateOf(event).access) throw new Response('Forbidden', { status: 403 })
      await verify(event, result instanceof Response ? result.status : 101)
      return result
    }
    catch (error) {
      throw asResponse(error)
    }
  }
  return { ...hooks, upgrade }
}
