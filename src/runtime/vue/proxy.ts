import { isProbedKey, isText } from '../core/internal'
import type { CanProxy } from './types'

type Ask = (action: string, resource: string, target?: unknown) => boolean

/** The target, with `answer(name)` as the value of each property. */
function withProperties(target: object, answer: (name: string) => unknown): object {
  return new Proxy(target, { get: (_, key) => isText(key) && !isProbedKey(key) ? answer(key) : undefined })
}

/** Adds `can.post.update` and `can.post(post).update` to the function form. */
export function createCanProxy(ask: Ask): CanProxy {
  function resourceProxy(resource: string): object {
    const forRecord = (record: unknown): object => withProperties({}, action => ask(action, resource, record))
    return withProperties(forRecord, action => ask(action, resource))
  }
  return withProperties(ask, resourceProxy) as CanProxy
}
