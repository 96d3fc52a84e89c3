import { once } from 'node:events'
import { get } from 'node:http'
import type { IncomingHttpHeaders, IncomingMessage } from 'node:http'
import { send } from './http.ts'

export interface Stream {
  status: number
  headers: IncomingHttpHeaders
  /** The messages so far, without heartbeats. */
  said: () => string[]
  /** Resolves once the connection has closed. */
  ended: Promise<void>
  leave: () => void
}

/** Opens a stream of `nuxtCan.live`, and waits for its first message. `url` includes the base URL. */
export async function listen(url: string, user?: string, scopes: unknown = [null]): Promise<Stream> {
  const query = new URLSearchParams({ scopes: JSON.stringify(scopes) })
  const headers = { connection: 'keep-alive', ...user && { cookie: `user=${user}` } }
  const request = get(`${url}/_nuxt-can/live?${query}`, { headers, agent: false })
  const [response] = await once(request, 'response') as [IncomingMessage]
  let text = ''
  response.on('data', chunk => text += chunk).on('error', () => {})
  const ended = new Promise<void>(resolve => response.on('close', resolve))
  await Promise.race([new Promise(resolve => response.once('data', resolve)), ended])
  return {
    status: response.statusCode!,
    headers: response.headers,
    said: () => text.split('\n\n').filter(message => message && message !== ':').map(line => line.replace('data: ', '')),
    ended,
    leave: () => request.destroy(),
  }
}

/** Has a server of `test/fixtures/live` make a change. */
export async function change(url: string, ...what: unknown[]): Promise<void> {
  const { text } = await send(url, '/base/api/change', { 'x-change': JSON.stringify(what) })
  if (text !== 'done') throw new Error(text)
}

export const roleWith = (id: string, ...resources: string[]): object =>
  ({ id, name: id, permissions: resources.map(resource => ({ action: 'view', resource })) })
