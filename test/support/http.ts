import { once } from 'node:events'
import { request } from 'node:http'
import type { IncomingHttpHeaders } from 'node:http'

export interface Reply {
  status: number
  headers: IncomingHttpHeaders
  text: string
}

/** Sends the path exactly as written, which `fetch` would normalise, and follows no redirect. */
export function send(url: string, path: string, headers: Record<string, string> = {}, body?: unknown): Promise<Reply> {
  const { hostname, port } = new URL(url)
  const method = body === undefined ? 'GET' : 'POST'
  return new Promise((resolve, reject) => {
    request({ hostname, port, path, method, headers: { ...body !== undefined && { 'content-type': 'application/json' }, ...headers } }, async (response) => {
      resolve({ status: response.statusCode!, headers: response.headers, text: Buffer.concat(await response.toArray()).toString() })
    }).on('error', reject).end(JSON.stringify(body))
  })
}

/** The status of a WebSocket handshake, and the first message if it succeeds. */
export function connect(url: string, path: string, headers: Record<string, string> = {}): Promise<[status?: number, message?: string]> {
  const upgrade = { 'connection': 'Upgrade', 'upgrade': 'websocket', 'sec-websocket-version': '13', 'sec-websocket-key': 'AAAAAAAAAAAAAAAAAAAAAA==' }
  return new Promise((resolve, reject) => request(url + path, { headers: { ...upgrade, ...headers } })
    .on('response', response => resolve([response.resume().statusCode]))
    .on('upgrade', async (_, socket, head) => {
      const frame = head.length ? head : await Promise.race([once(socket, 'data').then(([data]) => data), new Promise(resolve => setTimeout(resolve, 2000, Buffer.alloc(0)))])
      socket.destroy()
      resolve([101, frame.subarray(2).toString()])
    })
    .on('error', reject)
    .end())
}

/** The `[marks]` in a page's markup, which fixtures put in guarded elements. */
export const marks = (html: string): string => html.replace(/<script.*?<\/script>|<style.*?<\/style>|<!--.*?-->/gs, '').match(/\[[\w ,]+\]/g)?.join('') ?? ''
