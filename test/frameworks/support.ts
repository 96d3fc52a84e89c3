import { once } from 'node:events'
import { createServer, request } from 'node:http'

/** Serves a request listener on a free loopback port. */
export async function listen(listener) {
  const server = createServer(listener)
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const stop = () => server.close().closeAllConnections()
  return { url: `http://127.0.0.1:${server.address().port}`, stop, [Symbol.dispose]: stop }
}

/** Sends `'METHOD /path'` below the URL exactly as written, which `fetch` would normalise. A list of chunks has no declared length. */
export function call(url, line, headers = {}, body?) {
  const { hostname, port, pathname } = new URL(url)
  const [method, path] = line.split(' ')
  return new Promise((resolve, reject) => {
    const outgoing = request({ hostname, port, method, path: pathname.replace(/\/$/, '') + path, headers }, async (response) => {
      resolve({ status: response.statusCode, headers: response.headers, text: Buffer.concat(await response.toArray()).toString() })
    }).on('error', reject)
    if (Array.isArray(body)) body.forEach(chunk => outgoing.write(chunk))
    outgoing.end(Array.isArray(body) ? undefined : body)
  })
}

export const as = user => user ? { authorization: user } : {}
