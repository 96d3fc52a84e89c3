// `fetch` quotes a URL or a header that it refuses, and errors end up in logs. So it must never see one with a secret.
import { refuse } from '../../core/internal'

function parseWebUrl(text: string): URL | undefined {
  try {
    const url = new URL(text)
    return /^https?:$/.test(url.protocol) ? url : undefined
  }
  catch {
    return undefined
  }
}

/** One character a byte, as `btoa` takes them. A URL has already encoded whatever is not ASCII. */
const percentDecoded = (text: string): string =>
  text.replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)))

/** Moves a URL's user and password to the value of an `Authorization` header. */
export function splitCredentials(baseUrl: string): { url: string, authorization?: string } {
  const isPath = /^(?:\/(?!\/)|\.)/.test(baseUrl)
  if (isPath || !baseUrl.includes('@')) return { url: baseUrl }
  const url = parseWebUrl(baseUrl)
  if (!url) {
    const problem = 'expected an http or https URL. If it has a password, encode that with encodeURIComponent.'
    refuse('invalid-input', 'HttpAdapter baseUrl', problem)
  }
  if (!url.username && !url.password) return { url: baseUrl }
  const credentials = percentDecoded(`${url.username}:${url.password}`)
  return { url: url.origin + url.pathname, authorization: `Basic ${btoa(credentials)}` }
}

export function headersOf(given: Record<string, string> | undefined): Headers {
  try {
    return new Headers(given)
  }
  catch {
    throw new Error('a name or a value in the headers option is not valid in HTTP. Does a token hold a line break?')
  }
}
