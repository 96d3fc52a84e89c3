import type { ServerResponse } from 'node:http'
import type { ErrorDetails } from './api'
import { setGivenHeaders } from './private'
import { headersToDrop } from './replaced'

const SENDERS = ['writeHead', 'flushHeaders', 'write', 'end'] as const

type Sender = typeof SENDERS[number]
type Send = (...args: unknown[]) => unknown

export interface Checks {
  /** A promise if the response has to wait. It rejects with the error that replaces it. */
  readonly verify: (status: number) => Promise<void> | undefined
  /** Runs last, when the headers can still be changed. */
  readonly beforeHeaders: () => void
}

export interface HeldResponse {
  /** Resolves once what was held has been sent or replaced. Undefined if nothing was written. */
  readonly settled: () => Promise<void> | undefined
  /** For a response that has been verified in another way. */
  readonly release: () => void
}

export function headersOf(res: ServerResponse): Record<string, string> {
  return Object.fromEntries(res.getHeaderNames().map(name => [name, String(res.getHeader(name))]))
}

/**
 * Keeps back what a handler writes to the response by itself, as a redirect, a stream or a proxy does, until `verify`
 * has passed. If it fails, the error is sent instead and all that the handler goes on to write is dropped.
 */
export function holdResponse(res: ServerResponse, { verify, beforeHeaders }: Checks): HeldResponse {
  const methods = res as Record<Sender, Send> & ServerResponse
  const original = Object.fromEntries(SENDERS.map(name => [name, methods[name].bind(res)])) as Record<Sender, Send>
  const held: [Sender, unknown[]][] = []
  let mode: 'unverified' | 'holding' | 'verified' | 'sending' | 'dropping' = 'unverified'
  let settled: Promise<void> | undefined

  function send(name: Sender, args: unknown[]): unknown {
    if (mode === 'sending') return original[name](...args)
    mode = 'sending'
    if (name !== 'writeHead') {
      beforeHeaders()
      return original[name](...args)
    }
    const [status, ...rest] = args
    setGivenHeaders(res, rest)
    beforeHeaders()
    return original.writeHead(status, ...rest.filter(part => typeof part === 'string'))
  }

  function sendHeld(): void {
    mode = 'verified'
    for (const [name, args] of held.splice(0)) send(name, args)
  }

  function sendInstead({ statusCode = 500, statusMessage, message, data }: Partial<ErrorDetails>): void {
    for (const name of headersToDrop(res, res.getHeaderNames())) res.removeHeader(name)
    mode = 'verified'
    res.statusMessage = statusMessage ?? ''
    send('writeHead', [statusCode, { 'content-type': 'application/json' }])
    send('end', [JSON.stringify({ error: true, statusCode, statusMessage, message, data })])
    mode = 'dropping'
    // A host without sockets reads the status and the headers later, and the handler must not change them by then.
    Object.defineProperty(res, 'statusCode', { get: () => statusCode, set() {} })
    Object.assign(res, { setHeader: () => res, appendHeader: () => res, removeHeader() {} })
  }

  function intercept(name: Sender, args: unknown[]): unknown {
    if (mode === 'unverified') {
      const waiting = verify(name === 'writeHead' ? args[0] as number : res.statusCode)
      mode = waiting ? 'holding' : 'verified'
      settled = waiting?.then(sendHeld, sendInstead).catch(error => void res.destroy(error))
    }
    if (mode === 'verified' || mode === 'sending') return send(name, args)
    if (mode === 'holding') held.push([name, args])
    return name === 'write' ? true : res
  }

  for (const name of SENDERS) Object.assign(res, { [name]: (...args: unknown[]) => intercept(name, args) })
  return {
    settled: () => settled,
    release() {
      if (mode === 'unverified') mode = 'verified'
    },
  }
}
