import type { IncomingHttpHeaders } from 'node:http'

const LOOPBACK = /^(?:(?:.+\.)?localhost|127(?:\.\d+){3}|\[::1\])$/

const parse = (url: string): URL | undefined => URL.canParse(url) ? new URL(url) : undefined

/**
 * Why a request may not see the policy, if it may not. The host is checked because another site can point
 * a name of its own at this machine, and would then be the same origin.
 */
export function refusalOf(headers: IncomingHttpHeaders, allowedHosts: readonly string[]): string | undefined {
  const { host = '', origin, referer, 'sec-fetch-site': site } = headers
  const hostname = parse(`http://${host}`)?.hostname ?? ''
  const listed = (entry: string): boolean =>
    entry.startsWith('.') ? `.${hostname}`.endsWith(entry) : hostname === entry
  if (!hostname || !(LOOPBACK.test(hostname) || allowedHosts.some(listed))) {
    return 'The nuxt-can tab answers on localhost only. To use another host, list its name in vite.server.allowedHosts.'
  }
  const isForeign = (url: string | undefined): boolean => url !== undefined && parse(url)?.host !== host.toLowerCase()
  const isCrossSite = site !== undefined && site !== 'same-origin' && site !== 'none'
  if (isCrossSite || isForeign(origin) || isForeign(referer)) {
    return 'The nuxt-can tab does not answer the pages of other sites. Open it from DevTools or from the address bar.'
  }
}
