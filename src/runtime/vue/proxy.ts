import { isText } from '../core/values'
import type { CanProxy } from './types'

type Ask = (action: string, resource: string, target?: unknown) => boolean

/** Promises, JSON and Vue probe these keys on any object, and must not get an answer. */
const isName = (key: string | symbol): key is string => isText(key) && !/^(?:then$|toJSON$|__v_)/.test(key)

const answering = (target: object, answer: (key: string) => unknown): object =>
  new Proxy(target, { get: (_, key) => isName(key) ? answer(key) : undefined })

/** Adds `can.post.update` and `can.post(post).update` to the function form. */
export function createCanProxy(ask: Ask): CanProxy {
  return answering(ask, resource => answering(
    (record: unknown) => answering({}, action => ask(action, resource, record)),
    action => ask(action, resource),
  )) as CanProxy
}
